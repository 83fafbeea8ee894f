// Pushes through a proxy that gives docker-registry the habits and faults of other registries.
import { randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { publish } from '../../src/index.js';
import { BlobUploader } from '../../src/network/blob-upload.js';
import { parseImageName } from '../../src/network/image-name.js';
import { Repository } from '../../src/network/registry.js';
import { ServerHealth } from '../../src/network/retries.js';
import { RemoteRepository } from '../../src/publish/image/remote-repository.js';
import { sha256 } from '../support/archives.js';
import { digestAt } from '../support/images.js';
import { imports, TestProject } from '../support/project.js';
import { repositories, withTokens } from '../support/registry.js';
import { serve } from '../support/servers.js';

const MIB = 2 ** 20;
const LARGE = randomBytes(40 * MIB);
const NETWORK = { retries: 2, stallSeconds: 10 };

let newRepository;
beforeAll(async () => (newRepository = await repositories()));

const nameOf = ({ cacheRegistry }) => cacheRegistry.replace('http://', '');
const small = new TestProject({ 'a.bst': imports('files'), 'files/a': 'a' });
const large = new TestProject({ 'a.bst': imports('files'), 'files/a': LARGE });

const refuse = (request, response, status, code, message, headers) =>
  request
    .resume()
    .on('end', () => response.writeHead(status, headers).end(JSON.stringify({ errors: [{ code, message }] })));

/** Pushes the tag `v1` through a proxy. `isThere` says whether the registry behind it has the reported image. */
async function pushBehind(project, intercept, more) {
  const repository = newRepository();
  const front = await repository.behind(intercept);
  const report = await publish(project.options({ target: 'a.bst', image: `${nameOf(front)}:v1`, ...more }));
  const digest = report.published.places[0]?.location.split('@')[1];
  return {
    ...report,
    requests: front.requests,
    isThere: digest !== undefined && digestAt(`${nameOf(repository)}:v1`) === digest,
  };
}

/** Has a fault happen to the nth request that fits. */
function atNth(number, pattern, fault) {
  let count = 0;
  return (request, response) =>
    pattern.test(`${request.method} ${request.url}`) && ++count === number && (fault(request, response), true);
}

const lengthOf = ({ headers }) => Number(headers['content-length'] ?? 0);
const reset = (request) => request.socket.resetAndDestroy();

test.each([
  ['refuses HEAD', (request, response) => request.method === 'HEAD' && response.writeHead(403).end()],
  [
    'takes no chunks',
    (request, response) => request.method === 'PATCH' && refuse(request, response, 405, 'UNSUPPORTED', 'no'),
  ],
  [
    'takes only a first chunk',
    atNth(2, /^PATCH/, (request, response) => refuse(request, response, 416, 'RANGE', 'no')),
  ],
  [
    'limits a request to 5 MiB',
    (request, response) => lengthOf(request) > 5 * MIB && refuse(request, response, 413, 'SIZE', 'no'),
  ],
  [
    'forgets an upload',
    atNth(3, /^PATCH/, (request, response) => refuse(request, response, 404, 'BLOB_UPLOAD_UNKNOWN', 'gone')),
  ],
])('a large layer reaches a registry that %s', async (_, intercept) => {
  expect(await pushBehind(large, intercept)).toMatchObject({ errors: [], isThere: true });
});

test('an upload that is cut goes on after its last whole chunk', async () => {
  const { errors, isThere, requests } = await pushBehind(large, atNth(3, /^PATCH/, reset));
  expect([errors, isThere, requests.filter((line) => line.startsWith('PATCH')).length]).toEqual([[], true, 4]);
});

test('it goes on within a chunk where the registry keeps that, however often it is cut', async () => {
  const parts = [];
  const kept = () => parts.reduce((total, { length }) => total + length, 0);
  const address = await serve(async (request, response) => {
    const answer = (status) =>
      response.writeHead(status, { location: '/upload', range: `0-${Math.max(kept() - 1, 0)}` }).end();
    const body = await buffer(request);
    if (request.method !== 'PATCH') return answer({ HEAD: 404, POST: 202, GET: 204, PUT: 201 }[request.method]);
    if (!request.headers['content-range'].startsWith(`${kept()}-`)) return answer(416);
    parts.push(body.subarray(0, 7 * MIB));
    return body.length > 7 * MIB ? reset(request) : answer(202);
  });
  const uploader = new BlobUploader(
    new Repository(`${address}a`, NETWORK),
    { ...NETWORK, retries: 1 },
    new ServerHealth(),
  );
  const open = async () => (start, end) => [LARGE.subarray(start, end)];
  await uploader.upload({ digest: `sha256:${sha256(LARGE)}`, size: LARGE.length, open });
  expect([parts.length, sha256(Buffer.concat(parts))]).toEqual([6, sha256(LARGE)]);
});

test.each(['GET .*/manifests', 'HEAD', 'POST', 'PUT .*/blobs', 'PUT .*/manifests'])(
  'a reset of %s is tried again',
  async (call) => {
    expect(await pushBehind(small, atNth(1, new RegExp(`^${call}`), reset))).toMatchObject({
      errors: [],
      isThere: true,
    });
  },
);

test('a registry that asks for a pause gets it', async () => {
  const times = [];
  const throttle = atNth(1, /^POST/, (request, response) =>
    refuse(request, response, 429, 'TOOMANYREQUESTS', 'slow', { 'retry-after': '2' }),
  );
  const intercept = (request, response) => (
    request.method === 'POST' && times.push(Date.now()),
    throttle(request, response)
  );
  expect(await pushBehind(small, intercept)).toMatchObject({ errors: [], isThere: true });
  expect(times[1] - times[0]).toBeGreaterThan(1900);
});

test('tokens that expire during a large upload are renewed', async () => {
  const front = await withTokens(newRepository(), 2);
  const registryLogin = { user: 'writer', password: 'secret' };
  expect(
    (await publish(large.options({ target: 'a.bst', image: `${nameOf(front)}:v1`, registryLogin }))).errors,
  ).toEqual([]);
});

test('a refusal of the tag with the key costs only a notice', async () => {
  const intercept = (request, response) =>
    request.url.includes('/bst-') && refuse(request, response, 403, 'DENIED', 'not this tag');
  expect(await pushBehind(small, intercept)).toMatchObject({
    errors: [],
    warnings: [{ severity: 'notice', message: expect.stringContaining('not this tag') }],
    isThere: true,
  });
});

test.each([
  [
    'POST',
    JSON.stringify({ errors: [{ code: 'DENIED', message: 'over quota', detail: '5 GB' }] }),
    'DENIED: over quota: 5 GB',
  ],
  ['PUT .*/blobs', '<html><head><title>Blocked by policy</title></head></html>', 'Blocked by policy'],
  ['PUT .*/manifests', 'the tag\nis locked', 'the tag is locked'],
])('the reason for refusing %s is passed on, and nothing is reported as published', async (call, body, reason) => {
  const intercept = (request, response) =>
    new RegExp(`^${call}`).test(`${request.method} ${request.url}`) && response.writeHead(403).end(body);
  expect(await pushBehind(small, intercept)).toMatchObject({
    errors: [{ code: 'publish-failed', message: expect.stringContaining(`HTTP status 403 (${reason})`) }],
    published: { places: [] },
  });
});

test('a refused tag does not keep the image from the next', async () => {
  const repository = newRepository();
  const front = await repository.behind(
    (request, response) => request.url.endsWith('/v1') && refuse(request, response, 400, 'TAG_INVALID', 'no'),
  );
  const { errors, published } = await publish(
    small.options({ target: 'a.bst', image: `${nameOf(front)}:v1,${nameOf(front)}:v2` }),
  );
  expect([errors.length, published.places.map(({ tag }) => tag)]).toEqual([1, ['v2']]);
});

test('a registry with the referrers API gets no list of referrers', async () => {
  const intercept = (request, response) =>
    request.url.includes('/manifests/sha256:') && void response.setHeader('oci-subject', 'sha256:any');
  const { errors, published, requests } = await pushBehind(small, intercept, { attachSbom: true });
  expect([errors, published.places[0].sbom]).toEqual([[], expect.stringContaining('@sha256:')]);
  expect(requests.filter((line) => line.includes('/sha256-'))).toEqual([]);
});

test("a layer past the limit of GitHub's registry is refused", () => {
  const repository = new RemoteRepository(parseImageName('ghcr.io/a/b'), NETWORK, {
    registryLogin: { user: 'a', password: 'b' },
  });
  expect(() => repository.refuseIfTooLarge({ digest: 'sha256:a', size: 11e9 })).toThrow('takes at most 10.7 GB');
  expect(() => repository.refuseIfTooLarge({ digest: 'sha256:a', size: 9e9 })).not.toThrow();
});

test.each(['/manifests/bst-', '/tags/list'])('a registry that fails for %s still gets the image', async (part) => {
  const intercept = (request, response) =>
    request.url.includes(part) && refuse(request, response, 500, 'UNKNOWN', 'oops');
  expect(await pushBehind(small, intercept, { networkRetries: 0 })).toMatchObject({ errors: [], isThere: true });
});

test('the reason for refusing a login is passed on', async () => {
  const intercept = (request, response) =>
    refuse(request, response, 401, 'UNAUTHORIZED', 'expired', { 'www-authenticate': 'Basic' });
  const { errors } = await pushBehind(small, intercept, { registryLogin: { user: 'a', password: 'b' } });
  expect(errors).toMatchObject([{ message: expect.stringContaining('UNAUTHORIZED: expired') }]);
});

test('an upload that is cut starts again if the registry will not say how far it got', async () => {
  const cut = atNth(2, /^PATCH/, reset);
  const isStatus = ({ method, url }) => method === 'GET' && url.includes('/uploads/');
  const intercept = (request, response) =>
    cut(request, response) || (isStatus(request) && response.writeHead(403).end());
  expect(await pushBehind(large, intercept)).toMatchObject({ errors: [], isThere: true });
});

test('a layer that is too large as a whole is sent once', async () => {
  const intercept = (request, response) =>
    request.url.includes('digest=') && refuse(request, response, 413, 'SIZE_INVALID', 'too large');
  const { errors, requests } = await pushBehind(large, intercept);
  expect([errors.length, requests.filter((line) => line.startsWith('PATCH')).length]).toEqual([1, 3]);
});
