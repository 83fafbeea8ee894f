import { text } from 'node:stream/consumers';
import { parseChallenges } from '../../src/network/challenge.js';
import { parseImageName } from '../../src/network/image-name.js';
import { Repository } from '../../src/network/registry.js';
import { storedLogin } from '../../src/network/stored-logins.js';
import { cli } from '../support/processes.js';
import { executable, imports, temporaryFolder, TestProject, writeFiles } from '../support/project.js';
import { serve } from '../support/servers.js';

const NETWORK = { retries: 0, stallSeconds: 10 };

test.each([
  [
    'Bearer realm="https://a/t",service="s",scope="repository:a:pull,push"',
    { realm: 'https://a/t', service: 's', scope: 'repository:a:pull,push' },
  ],
  ['bearer Realm=https://a/t, SERVICE = "a \\"b\\""', { realm: 'https://a/t', service: 'a "b"' }],
  ['Negotiate, Basic realm="other", Bearer realm="t"', { realm: 't' }],
])('the challenge %s', (header, fields) => {
  expect(Object.fromEntries(parseChallenges(header).find(({ scheme }) => scheme === 'bearer').fields)).toEqual(fields);
});

describe('a stored login', () => {
  const original = { ...process.env };
  afterEach(() => {
    for (const name of ['DOCKER_CONFIG', 'REGISTRY_AUTH_FILE']) delete process.env[name];
    Object.assign(process.env, original);
  });
  const auth = (login) => ({ auth: btoa(login) });
  const LOGIN = { user: 'u', password: 'p:q' };

  test.each([
    ['h.example/a/b', { auths: { 'h.example': auth('u:p:q') } }, LOGIN],
    ['h.example/a/b', { auths: { 'https://H.example/v2/': auth('u:p:q') } }, LOGIN],
    ['h.example/a/b', { auths: { 'h.example': { username: 'u', password: 'p:q' } } }, LOGIN],
    [
      'h.example/a/b',
      { auths: { 'h.example': auth('x:y'), 'h.example/a': auth('u:p:q'), 'h.example/a/c': auth('x:y') } },
      LOGIN,
    ],
    ['h.example/ab', { auths: { 'h.example/a': auth('x:y'), 'h.example:5000': auth('x:y') } }, undefined],
    ['docker.io/a/b', { auths: { 'https://index.docker.io/v1/': auth('u:p:q') } }, LOGIN],
    [
      'h.example/a',
      { auths: { 'h.example': { ...auth('u:'), identitytoken: 't' } } },
      { user: 'u', password: 't', tokenType: 'identity' },
    ],
    ['h.example/a', { auths: { 'h.example': auth('u:p:q') }, credsStore: 'not-installed' }, LOGIN],
  ])('for %s in %j', (name, config, expected) => {
    const folder = writeFiles(temporaryFolder(), { 'config.json': `\uFEFF${JSON.stringify(config)}` });
    process.env.DOCKER_CONFIG = folder;
    expect(storedLogin(parseImageName(name))).toEqual(expected);
    Object.assign(process.env, { DOCKER_CONFIG: temporaryFolder(), REGISTRY_AUTH_FILE: `${folder}/config.json` });
    expect(storedLogin(parseImageName(name))).toEqual(expected);
  });

  test('comes from a credential helper, and a given login reaches only the first registry', async () => {
    const seen = [];
    const registry = async () => {
      const address = await serve(({ headers }, response) => {
        if (headers.authorization) seen.push(`${headers.host} ${atob(headers.authorization.slice(6))}`);
        response.writeHead(headers.authorization ? 403 : 401, { 'www-authenticate': 'Basic realm="r"' }).end();
      });
      return new URL(address).host;
    };
    const [first, second] = [await registry(), await registry()];
    const folder = writeFiles(temporaryFolder(), {
      'config.json': JSON.stringify({ credHelpers: { [second]: 'test' } }),
      'docker-credential-test': executable(
        `#!/bin/sh\necho "{\\"Username\\": \\"$1\\", \\"Secret\\": \\"$(cat)\\"}"\n`,
      ),
    });
    const login = { COMPOSITOR_REGISTRY_USERNAME: 'given', COMPOSITOR_REGISTRY_PASSWORD: 'secret' };
    const env = { ...process.env, ...login, DOCKER_CONFIG: folder, PATH: `${folder}:${process.env.PATH}` };
    const project = new TestProject({ 'a.bst': imports('files'), 'files/a': '' });
    await cli(project, ['publish', 'a.bst', '--image', `${first}/a`, '--image', `${second}/a`], { env });
    expect([...new Set(seen)]).toEqual([`${first} given:secret`, `${second} get:${second}`]);
  });
});

describe('the token server', () => {
  /** A registry that wants the token `good`, and whose token server answers with `grant`. */
  async function statusWith(grant, login, challenge = 'realm="/token",service="s"') {
    const address = await serve(async (request, response) => {
      const url = new URL(request.url, address);
      if (url.pathname === '/token') {
        const [status, body] = grant(
          request.method === 'POST' ? new URLSearchParams(await text(request)) : url.searchParams,
          request,
        );
        return response.writeHead(status).end(JSON.stringify(body));
      }
      const isGood = request.headers.authorization === 'Bearer good';
      return response.writeHead(isGood ? 200 : 401, { 'www-authenticate': `Bearer ${challenge}` }).end();
    });
    return (await new Repository(`${address}a/b`, NETWORK, { login, toPush: true }).call('tags/list', [200])).status;
  }
  const IDENTITY = { user: 'u', password: 'refresh', tokenType: 'identity' };

  test('trades an identity token by OAuth', async () => {
    const grant = (form) => [
      200,
      { access_token: form.get('refresh_token') === 'refresh' && form.get('service') === 's' && 'good' },
    ];
    expect(await statusWith(grant, IDENTITY)).toBe(200);
  });

  test('takes it as a password if it has no OAuth', async () => {
    const grant = (_, { headers }) =>
      headers.authorization === `Basic ${btoa('u:refresh')}` ? [200, { token: 'good' }] : [404, {}];
    expect(await statusWith(grant, IDENTITY)).toBe(200);
  });

  test('is asked for a scope that the registry names in its own way', async () => {
    const grant = (query) => [
      200,
      { token: query.getAll('scope').join(' ') === 'aws repository:a/b:pull,push' && 'good' },
    ];
    expect(await statusWith(grant, undefined, 'realm="/token",scope="aws"')).toBe(200);
  });

  test('has its reason passed on', async () => {
    await expect(statusWith(() => [401, { details: 'the password has expired' }])).rejects.toThrow(
      'the password has expired',
    );
  });
});
