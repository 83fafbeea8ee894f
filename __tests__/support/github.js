import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { serve } from './servers.js';

const MAIN = 'refs/heads/main';
const AZURE_HOST = 'fake.blob.core.windows.net';
const TAKEN = { message: 'Validation Failed', errors: [{ code: 'already_exists' }] };
const IMMUTABLE = { message: 'Cannot upload assets to an immutable release.' };
const PER_MINUTE = { CreateCacheEntry: 200, GetCacheEntryDownloadURL: 1500 };

const json = (response, status, body, headers) =>
  response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));

/**
 * GitHub's results service, which no program here stands in for whole: the cache's protocol v2 with its rate limits and
 * branch scopes, and workflow artifacts. `fault(call, response)` may answer a call first, and says whether it did.
 * A look-up shows an entry only after `lagMs`. An entry whose `bytes` are removed is found, and gone at its download.
 * With `likeAzure`, downloads come from a host name of Azure's, which makes GitHub's library start them with HEAD.
 */
export async function resultsService({ likeAzure = false } = {}) {
  const service = { entries: [], artifacts: [], calls: [], throttled: 0, lagMs: 0, fault: undefined, job };
  const blobs = [];
  const addressOf = (blob) => `${address}account/container/${blobs.indexOf(blob)}?sig=signed-secret`;
  const downloadOf = (blob) => (likeAzure ? addressOf(blob).replace('127.0.0.1', AZURE_HOST) : addressOf(blob));
  const newBlob = (list, facts) => {
    const blob = { ...facts, blocks: new Map() };
    for (const each of [list, blobs]) each.push(blob);
    return addressOf(blob);
  };
  const entryOf = ({ key, version }, scope) =>
    service.entries.find((each) => each.key === key && each.version === version && each.scope === scope);

  const methods = {
    CreateCacheEntry: (request, [scope]) =>
      entryOf(request, scope)
        ? {
            status: 409,
            code: 'already_exists',
            msg: 'cache entry with the same key, version, and scope already exists',
          }
        : { ok: true, signed_upload_url: newBlob(service.entries, { ...request, scope }) },
    FinalizeCacheEntryUpload(request, [scope]) {
      const entry = entryOf(request, scope);
      entry.finishedAt = performance.now();
      return { ok: entry.bytes.length === Number(request.size_bytes), entry_id: String(blobs.indexOf(entry) + 1) };
    },
    GetCacheEntryDownloadURL({ key, restore_keys: prefixes = [], version }, scopes) {
      const shownUntil = performance.now() - service.lagMs;
      const ready = service.entries.filter((each) => each.finishedAt <= shownUntil && each.version === version);
      const inScope = (scope) => {
        const own = ready.filter((each) => each.scope === scope).sort((a, b) => b.finishedAt - a.finishedAt);
        const byPrefix = own.filter((each) => [key, ...prefixes].some((prefix) => each.key.startsWith(prefix)));
        return own.find((each) => each.key === key) ?? byPrefix;
      };
      const [entry] = scopes.flatMap(inScope);
      return entry ? { ok: true, signed_download_url: downloadOf(entry), matched_key: entry.key } : { ok: false };
    },
    CreateArtifact: (request) => ({ ok: true, signed_upload_url: newBlob(service.artifacts, request) }),
    FinalizeArtifact: () => ({ ok: true, artifact_id: String(service.artifacts.length) }),
  };

  function transfer(blob, { searchParams }, body, response) {
    if (!body && !blob.bytes) return response.writeHead(404, { 'x-ms-error-code': 'BlobNotFound' }).end();
    if (!body) return response.writeHead(200, { 'content-length': blob.bytes.length, etag: '"1"' }).end(blob.bytes);
    const listed = () => [...String(body).matchAll(/<Latest>(.*?)</g)].map(([, id]) => blob.blocks.get(id));
    if (searchParams.get('comp') === 'block') blob.blocks.set(searchParams.get('blockid'), body);
    else blob.bytes = searchParams.get('comp') === 'blocklist' ? Buffer.concat(listed()) : body;
    return response.writeHead(201).end();
  }

  const address = await serve(async (request, response) => {
    const [url, body] = [new URL(request.url, address), await buffer(request)];
    const last = url.pathname.split('/').at(-1);
    const blob = blobs[Number(last)];
    const fields = blob ?? JSON.parse(body);
    const call = {
      name: blob ? request.method : last,
      key: fields.key ?? '',
      at: Date.now(),
      bytes: blob?.bytes?.length,
    };
    service.calls.push(call);
    if (service.fault?.(call, response)) return undefined;
    if (blob) return transfer(blob, url, request.method === 'PUT' ? body : undefined, response);
    if (service.calls.filter(({ name, at }) => name === last && at > call.at - 60_000).length > PER_MINUTE[last]) {
      service.throttled++;
      return throttle(response, 60);
    }
    const { scopes } = JSON.parse(Buffer.from(request.headers.authorization.split('.')[1], 'base64url'));
    const { status = 200, ...answer } = methods[last](fields, scopes);
    return json(response, status, answer);
  });

  /** The environment of a job on a ref. */
  function job(ref = MAIN) {
    const claims = { scp: 'Actions.Results:run:job', scopes: [ref, MAIN] };
    return {
      ACTIONS_CACHE_SERVICE_V2: 'true',
      ACTIONS_RESULTS_URL: address,
      ACTIONS_RUNTIME_TOKEN: `e30.${Buffer.from(JSON.stringify(claims)).toString('base64url')}.signature`,
      GITHUB_REF: ref,
      ...(likeAzure && { NODE_OPTIONS: `--import=${new URL('loopback-names.js', import.meta.url)}` }),
      ...(ref.startsWith('refs/pull/') && { GITHUB_EVENT_NAME: 'pull_request', GITHUB_BASE_REF: 'main' }),
    };
  }
  return service;
}

export const throttle = (response, seconds) =>
  json(response, 429, { code: 'resource_exhausted', msg: 'rate limit exceeded' }, { 'retry-after': seconds });

/** The part of GitHub's REST API that releases need, for the repository `o/r` and the token `may-write`. */
export async function releasesApi() {
  const [releases, assets] = [[], []];
  let lastId = 0;
  const routes = {
    'GET releases/tags/(.+)': ([tag]) => releases.find((each) => each.tag_name === tag && !each.draft),
    'GET releases': () => releases,
    'POST releases': (_, body) => add(JSON.parse(body)),
    'PATCH releases/(\\d+)'([id], body) {
      api.beforePublishing?.();
      const release = releaseOf(id);
      const isTaken = releases.some(({ tag_name, draft }) => tag_name === release.tag_name && !draft);
      return isTaken ? TAKEN : Object.assign(release, JSON.parse(body));
    },
    'GET releases/(\\d+)': ([id]) => releaseOf(id),
    'DELETE releases/(\\d+)'([id]) {
      assets.splice(0, Infinity, ...assets.filter(({ release }) => release !== id));
      return releases.splice(releases.indexOf(releaseOf(id)), 1)[0];
    },
    'GET releases/assets/(\\d+)': ([id]) => shown(assets[positionOf(id)]),
    'GET releases/(\\d+)/assets': ([id]) => assets.filter(({ release }) => release === id).map(shown),
    'POST releases/(\\d+)/uploads'([release], bytes, query) {
      api.beforeUploading?.(release, query.get('name'));
      if (api.isImmutable && !releaseOf(release).draft) return IMMUTABLE;
      if (assets.some((each) => each.release === release && each.name === query.get('name'))) return TAKEN;
      assets.push({ id: ++lastId, release, bytes, ...Object.fromEntries(query) });
      return shown(assets.at(-1));
    },
    'PATCH releases/assets/(\\d+)': ([id], body) => shown(Object.assign(assets[positionOf(id)], JSON.parse(body))),
    'DELETE releases/assets/(\\d+)': ([id]) => shown(assets.splice(positionOf(id), 1)[0]),
  };
  const positionOf = (id) => assets.findIndex((each) => each.id === Number(id));
  const releaseOf = (id) => releases.find((each) => each.id === Number(id));
  const shown = ({ id, name, bytes, release, state = 'uploaded' }) => ({
    id,
    state,
    name,
    digest: `sha256:${createHash('sha256').update(bytes).digest('hex')}`,
    browser_download_url: `${address}download/${releaseOf(release).draft ? 'untagged' : releaseOf(release).tag_name}/${name}`,
  });
  function add(fields) {
    const id = ++lastId;
    releases.push({ id, upload_url: `${address}repos/o/r/releases/${id}/uploads{?name,label}`, ...fields });
    return releases.at(-1);
  }
  const address = await serve(async (request, response) => {
    const [url, body] = [new URL(request.url, address), await buffer(request)];
    if (request.method !== 'GET' && request.headers.authorization !== 'token may-write')
      return json(response, 403, { message: 'Resource not accessible by integration' });
    const line = `${request.method} ${decodeURIComponent(url.pathname).replace('/repos/o/r/', '')}`;
    const fault = api.faultFor?.(line);
    if (fault === 'reset') return request.socket.resetAndDestroy();
    if (typeof fault === 'number') return json(response, fault, { message: 'Try again' });
    const [answer] = Object.entries(routes).flatMap(([route, handle]) => {
      const match = new RegExp(`^${route}$`).exec(line);
      return match ? [handle(match.slice(1), body, url.searchParams)] : [];
    });
    if (fault === 'lost answer') return request.socket.resetAndDestroy();
    if (answer === TAKEN || answer === IMMUTABLE) return json(response, 422, answer);
    return json(response, answer ? 200 : 404, answer ?? { message: 'Not Found' });
  });
  const api = { releases, assets, add, env: { GITHUB_API_URL: address.slice(0, -1), GITHUB_REPOSITORY: 'o/r' } };
  return api;
}
