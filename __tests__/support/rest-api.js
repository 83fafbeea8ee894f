import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import { load } from 'js-yaml';
import { git, temporaryFolder } from './project.js';
import { serve } from './servers.js';
import { TOOLS } from './tools-folder.js';

// OpenAPI lets `nullable` stand without a type, and JSON Schema has no such word.
const DESCRIPTION = JSON.parse(fs.readFileSync(path.join(TOOLS, 'github/api.github.com.json'), 'utf8'), (_, node) => {
  if (node?.nullable !== true) return node;
  delete node.nullable;
  return { anyOf: [{ type: 'null' }, node] };
});
const ajv = addFormats(new Ajv({ strict: false, logger: false, inlineRefs: false, validateSchema: false })).addSchema(
  { components: { schemas: DESCRIPTION.components.schemas } },
  'github',
);
const resolved = (node) =>
  node.$ref
    ? node.$ref
        .split('/')
        .slice(1)
        .reduce((parent, key) => parent[key], DESCRIPTION)
    : node;

function faultsOf(schema, value) {
  const validate = ajv.compile(JSON.parse(JSON.stringify(schema).replaceAll('"#/components', '"github#/components')));
  return validate(value) ? [] : [ajv.errorsText(validate.errors)];
}

const OPERATIONS = Object.entries(DESCRIPTION.paths).flatMap(([template, methods]) =>
  Object.entries(methods).map(([method, operation]) => ({
    ...operation,
    method: method.toUpperCase(),
    pattern: new RegExp(
      `^${template.replace(/\{([\w-]+)\}/g, (_, name) => `(?<${name.replaceAll('-', '_')}>[^/]+)`)}$`,
    ),
  })),
);

function requestFaults({ parameters = [], requestBody }, query, body) {
  const known = parameters.map(resolved).filter((each) => each.in === 'query');
  const { schema } = requestBody?.content['application/json'] ?? {};
  return [
    ...[...query].flatMap(([name, value]) => {
      const parameter = known.find((each) => each.name === name);
      return parameter
        ? faultsOf(parameter.schema, /^\d+$/.test(value) ? Number(value) : value)
        : `no parameter ${name}`;
    }),
    ...Object.keys(body ?? {})
      .filter((key) => !schema?.properties[key])
      .map((key) => `no field ${key}`),
    ...(schema ? faultsOf(schema, body) : []),
  ];
}

/** The description's own example of an answer, with these fields in it. */
function answerOf(operation, fields) {
  const [status, response] = Object.entries(operation.responses)[0];
  const { schema, examples } = resolved(response).content['application/json'];
  const example = resolved(Object.values(examples)[0]).value;
  const over = (base, own) => ({ ...base, ...own, ...(own.user && { user: { ...base.user, ...own.user } }) });
  const body = Array.isArray(fields) ? fields.map((each) => over(example[0], each)) : over(example, fields);
  return { status: Number(status), body, faults: faultsOf(schema, body) };
}

const BOT = { login: 'github-actions[bot]', type: 'Bot' };
const AUTHORS = { 'token job': BOT, 'token personal': { login: 'owner', type: 'User' } };
/** For each group of operations, the permission that the job's token needs. */
const PERMISSIONS = { git: 'contents', pulls: 'pull-requests', issues: 'pull-requests' };
const WRITES_PER_MINUTE = 80;

/** The permissions that an example workflow gives its jobs. */
export function permissionsOf(example) {
  return load(fs.readFileSync(new URL(`../../examples/workflows/${example}`, import.meta.url), 'utf8')).permissions;
}

/**
 * GitHub's REST API for `o/r`, routed by the published OpenAPI description. What departs from that, in a request or an
 * answer, is listed in `faults`. The git calls work on the real repository `origin`. The token `personal` may write, and
 * `job` has `permissions`. More than 80 calls a minute that create content are refused, and count as a fault.
 */
export async function restApi(origin, permissions) {
  const api = { comments: [], pulls: [], calls: [], faults: [], permissions, intercept: undefined };
  const writeTimes = [];
  const plumbing = (args, input, env) =>
    execFileSync('git', args, { cwd: origin, input, env: { ...process.env, ...env }, encoding: 'utf8' }).trim();
  const added = (list, fields) =>
    list[list.push({ ...fields, html_url: `https://example.com/${list.length + 1}` }) - 1];
  const refOf = (ref) => {
    const sha = git(origin, 'for-each-ref', '--format=%(objectname)', ref);
    return sha ? { ref, object: { type: 'commit', sha, url: address } } : undefined;
  };
  const setRef = (ref, sha) => git(origin, 'update-ref', ref, sha) || refOf(ref);
  const commitOf = (sha) => ({ sha, tree: { sha: git(origin, 'rev-parse', `${sha}^{tree}`), url: address } });

  const handlers = {
    'users/get-authenticated': ({ user }) => (user === BOT ? undefined : user),
    'issues/list-comments': () => api.comments,
    'issues/create-comment': ({ body, user }) => added(api.comments, { id: api.comments.length + 1, body, user }),
    'issues/update-comment': ({ comment_id: id, body }) => Object.assign(api.comments[id - 1], { body }),
    'pulls/list': ({ head }) => api.pulls.filter(({ branch }) => `o:${branch}` === head),
    // The description's own examples of labels and teams do not fit its schemas.
    'pulls/create': ({ head, base, title, body }) =>
      added(api.pulls, {
        number: api.pulls.length + 1,
        branch: head,
        into: base,
        labels: [],
        requested_teams: [],
        title,
        body,
      }),
    'pulls/update': ({ pull_number: number, title, body }) => Object.assign(api.pulls[number - 1], { title, body }),
    'git/create-blob': ({ content, encoding }) => ({
      sha: plumbing(['hash-object', '-w', '--stdin'], Buffer.from(content, encoding)),
    }),
    'git/create-tree'({ base_tree: base, tree }) {
      const env = { GIT_INDEX_FILE: path.join(temporaryFolder(), 'index') };
      const shaOf = ({ sha, content }) => sha ?? plumbing(['hash-object', '-w', '--stdin'], content);
      if (tree.some((each) => 'sha' in each && 'content' in each)) api.faults.push('an entry has a sha and content');
      plumbing(['read-tree', base], '', env);
      plumbing(
        ['update-index', '--index-info'],
        tree.map((each) => `${each.mode} ${shaOf(each)}\t${each.path}\n`).join(''),
        env,
      );
      return { sha: plumbing(['write-tree'], '', env) };
    },
    'git/get-commit': ({ commit_sha: sha }) => commitOf(sha),
    'git/create-commit': ({ tree, parents: [parent], message }) =>
      commitOf(git(origin, 'commit-tree', tree, '-p', parent, '-m', message)),
    'git/get-ref': ({ ref }) => refOf(`refs/${decodeURIComponent(ref)}`),
    'git/create-ref': ({ ref, sha }) => setRef(ref, sha),
    'git/update-ref': ({ ref, sha, force }) => (force ? setRef(`refs/${decodeURIComponent(ref)}`, sha) : undefined),
  };

  const address = await serve(async (request, response) => {
    const [url, sent] = [new URL(request.url, address), await text(request)];
    const reply = (status, json, headers) =>
      response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(json));
    const operation = OPERATIONS.find(
      ({ method, pattern, operationId }) =>
        method === request.method && handlers[operationId] && pattern.test(url.pathname),
    );
    if (!operation)
      return reply(404, { message: String(api.faults.push(`no operation for ${request.method} ${url.pathname}`)) });
    const body = sent ? JSON.parse(sent) : undefined;
    api.calls.push(operation.operationId);
    api.faults.push(...requestFaults(operation, url.searchParams, body));
    if (api.intercept?.(reply)) return undefined;
    const user = AUTHORS[request.headers.authorization];
    const isWrite = request.method !== 'GET';
    const scope = PERMISSIONS[operation.operationId.split('/')[0]];
    const level = user === BOT && scope ? api.permissions[scope] : user ? 'write' : 'read';
    if (level !== 'write' && (isWrite || level !== 'read'))
      return reply(403, { message: 'Resource not accessible by integration' });
    if (isWrite && writeTimes.push(Date.now()) && writeTimes.at(-1 - WRITES_PER_MINUTE) > Date.now() - 60_000) {
      api.faults.push('too many calls that create content');
      return reply(403, { message: 'You have exceeded a secondary rate limit.' }, { 'retry-after': 3600 });
    }
    const query = Object.fromEntries(url.searchParams);
    const all = handlers[operation.operationId]({
      ...operation.pattern.exec(url.pathname).groups,
      ...query,
      ...body,
      user,
    });
    if (!all) return reply(404, { message: 'Not Found' });
    const [page, size] = [Number(query.page ?? 1), Math.min(100, query.per_page ?? 30)];
    const answer = answerOf(operation, Array.isArray(all) ? all.slice((page - 1) * size, page * size) : all);
    api.faults.push(...answer.faults.map((fault) => `${operation.operationId}: ${fault}`));
    url.searchParams.set('page', page + 1);
    return reply(answer.status, answer.body, all.length > page * size ? { link: `<${url}>; rel="next"` } : {});
  });
  return Object.assign(api, { env: { GITHUB_API_URL: address.slice(0, -1), GITHUB_REPOSITORY: 'o/r' } });
}
