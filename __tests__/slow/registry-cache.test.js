import { randomBytes, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { affected, checkout, plan, pullArtifacts, pushArtifacts, showArtifacts } from '../../src/index.js';
import { Session } from '../../src/session/session.js';
import { sha256, tarOf } from '../support/archives.js';
import { resultsService } from '../support/github.js';
import { action, cli } from '../support/processes.js';
import {
  BUSYBOX,
  commit,
  conf,
  imports,
  runs,
  temporaryFolder,
  TestProject,
  withStatus,
  writeFiles,
} from '../support/project.js';
import { flipLastByte, isWrite, repositories, withTokens } from '../support/registry.js';
import { serve, serveFiles } from '../support/servers.js';

const MIB = 2 ** 20;
let newRepository, repository, cacheRegistry, files;

beforeAll(async () => {
  newRepository = await repositories();
});

beforeEach(() => {
  repository = newRepository();
  ({ cacheRegistry } = repository);
  // The registry keeps a layer once for all its repositories, so no two tests have the same content.
  files = { 'a.bst': imports('a'), 'a/file': randomUUID(), 'b.bst': imports('b'), 'b/file': randomUUID() };
});

/** A build on a new machine. */
async function job(targets, more = {}, changes = {}) {
  const project = new TestProject({ ...files, ...changes });
  const report = await project.build(targets, { cacheRegistry, ...more });
  expect(report.errors).toEqual([]);
  const [built, restored] = ['built', 'restored'].map((status) => withStatus(report, status));
  return { project, report, built, restored, warnings: report.warnings, use: report.caches.at(-1) };
}

const tagOf = ({ report }) => `compositor-v1-artifact-${report.elements.at(-1).key}`;

describe('commands', () => {
  test('`artifact push`, `show`, `pull` and `checkout` use it', async () => {
    const { project } = await job('a.bst', { cacheRegistry: undefined });
    const on = (machine, more) => machine.options({ cacheRegistry, targets: ['a.bst'], ...more });
    expect(await pushArtifacts(on(project))).toMatchObject({ errors: [], artifacts: [{ status: 'pushed' }] });
    expect((await showArtifacts(on(new TestProject(files)))).artifacts).toMatchObject([{ state: 'available' }]);
    expect((await pullArtifacts(on(new TestProject(files)))).artifacts).toMatchObject([{ status: 'pulled' }]);
    const destination = temporaryFolder();
    await checkout(on(new TestProject(files), { target: 'a.bst', destination }));
    expect(fs.readFileSync(path.join(destination, 'file'), 'utf8')).toBe(files['a/file']);
    expect(
      (await pushArtifacts(on(project, { cacheRegistry: `url=${cacheRegistry},push=false` }))).errors,
    ).toMatchObject([{ code: 'no-remote', message: expect.stringContaining('push=false') }]);
  });

  test('`affected` knows what it has', async () => {
    const changes = { 'a/file': 'new a', 'b/file': 'new b' };
    await job('a.bst', {}, changes);
    const project = new TestProject(files);
    const base = commit(project.directory, {});
    const { elements } = await affected(project.write(changes).options({ cacheRegistry, base }));
    expect(elements).toMatchObject([
      { name: 'a.bst', isCached: true },
      { name: 'b.bst', isCached: false },
    ]);
  });

  test('`plan` leaves out what it has, and has the build times of jobs that ended together', async () => {
    const names = ['a', 'b', 'c'];
    const elements = (command) => Object.fromEntries(names.map((name) => [`${name}.bst`, runs(`${command} ${name}`)]));
    await Promise.all(names.map((name) => job(`${name}.bst`, {}, { ...BUSYBOX, ...elements('touch') })));
    const front = await repository.behind();
    const project = new TestProject({ ...BUSYBOX, ...elements('mkdir') });
    const { stages, guesses } = await plan(project.options({ cacheRegistry: front.cacheRegistry, shards: 1 }));
    expect([stages[0][0].elements.toSorted(), guesses.elements]).toEqual([['a.bst', 'b.bst', 'c.bst'], 0]);
    expect(front.requests.filter((request) => request.startsWith('GET'))).toHaveLength(2);
  });

  test('a non-strict build finds an artifact by its weak key', async () => {
    const top = { 'b.bst': imports('b', { 'build-depends': ['a.bst'] }) };
    await job('b.bst', {}, top);
    expect(await job('b.bst', { strict: false }, { ...top, 'a/file': 'changed' })).toMatchObject({
      built: [],
      restored: ['b.bst'],
    });
  });

  test("a junction's sources come from it", async () => {
    const archive = await tarOf([
      { name: 'top/project.conf', text: 'name: sub\nmin-version: 2.0\n' },
      { name: 'top/empty.bst', text: 'kind: stack\n' },
    ]);
    const asked = [];
    const changes = {
      'project.conf': conf({ aliases: { up: await serveFiles({ 'sub.tar': archive }, asked) } }),
      'sub.bst': { kind: 'junction', sources: [{ kind: 'tar', url: 'up:sub.tar', ref: sha256(archive) }] },
    };
    expect((await job('sub.bst:empty.bst', {}, changes)).use.saved.sources).toBe(1);
    expect((await job('sub.bst:empty.bst', {}, changes)).use.restored).toMatchObject({ sources: 1, artifacts: 1 });
    expect(asked).toHaveLength(1);
  });

  test('what a run has saved can be restored again after an eviction, though another job has moved its tag', async () => {
    const changes = { ...BUSYBOX, 'a.bst': runs('dd if=/dev/urandom of=random count=1') };
    const [{ project }, other] = await Promise.all(
      [1, 2].map(() => job('a.bst', { cacheRegistry: undefined }, changes)),
    );
    await new Session(project.options({ cacheRegistry }), () => undefined).run(async (session) => {
      const { graph, artifacts, caches, store } = await session.load({ targets: ['a.bst'] });
      const [element] = graph.targets;
      const artifact = artifacts.get(element);
      const keys = [artifact.keys.strong];
      expect(await caches.find(element, keys)).toBeUndefined();
      await caches.pushToServers(element, artifact, true);
      expect(await caches.find(element, keys)).toBe(keys[0]);
      await pushArtifacts(other.project.options({ cacheRegistry, targets: ['a.bst'] }));
      const file = artifact.files.entries.get('random').digest;
      for (let round = 0; round < 2; round++) {
        fs.rmSync(store.blobs.pathOf(file));
        expect((await caches.pull(element, keys)).digest).toEqual(artifact.digest);
        expect(store.blobs.has(file)).toBe(true);
      }
    });
  });
});

describe('layers', () => {
  test('a large file is cut into parts, and is not sent again with another artifact', async () => {
    const large = Buffer.concat([randomBytes(MIB), Buffer.alloc(40 * MIB, 'x'), randomBytes(MIB)]);
    const changes = { 'a/large': large, 'b/large': large };
    const first = await job('a.bst', {}, changes);
    const { layers } = await repository.manifest(tagOf(first));
    expect(layers.filter(({ mediaType }) => mediaType.includes('.part.'))).toHaveLength(2);
    expect(first.use.saved.bytes).toBeLessThan(3 * MIB);
    expect((await job('b.bst', {}, changes)).use.saved.bytes).toBeLessThan(MIB / 10);
    const { project, restored } = await job('b.bst', {}, changes);
    const destination = temporaryFolder();
    await checkout(project.options({ target: 'b.bst', destination }));
    expect([restored, fs.readFileSync(path.join(destination, 'large')).equals(large)]).toEqual([['b.bst'], true]);
  });

  test('a build with a new key and the same files sends none of them', async () => {
    const changes = { 'a/random': randomBytes(MIB) };
    await job('a.bst', {}, changes);
    const second = await job('a.bst', {}, { ...changes, 'a.bst': imports('a', { public: { other: 'key' } }) });
    expect(second.built).toEqual(['a.bst']);
    expect(second.use.saved.bytes).toBeLessThan(MIB / 10);
  });

  test.each([
    ['damaged', flipLastByte],
    ['missing', fs.rmSync],
  ])('a %s layer is a miss, and the build that follows repairs it', async (_, harm) => {
    harm(repository.layerFile((await repository.manifest(tagOf(await job('a.bst')))).layers[0]));
    expect(await job('a.bst')).toMatchObject({
      built: ['a.bst'],
      warnings: [],
      use: { note: 'passed over 1 tag with a missing or damaged layer' },
    });
    expect((await job('a.bst')).restored).toEqual(['a.bst']);
  });

  test.each([
    ['of another artifact', (_, other) => other],
    ['that lacks a layer', (own) => ({ ...own, layers: own.layers.slice(1) })],
    ['of another format', (own) => ({ ...own, config: { ...own.config, mediaType: 'application/vnd.other.v2+json' } })],
  ])('a manifest %s is a miss', async (_, change) => {
    const tags = [tagOf(await job('a.bst')), tagOf(await job('b.bst'))];
    const manifest = change(...(await Promise.all(tags.map(repository.manifest))));
    expect((await repository.putManifest(tags[0], JSON.stringify(manifest))).status).toBe(201);
    expect(await job('a.bst')).toMatchObject({ built: ['a.bst'], warnings: [] });
  });
});

describe('logins', () => {
  test('a token that expires is replaced', async () => {
    const { cacheRegistry, requests } = await withTokens(repository, 5);
    const cacheRegistryLogin = { user: 'writer', password: 'secret' };
    const { warnings, use } = await job('a.bst', { cacheRegistry, cacheRegistryLogin });
    expect([warnings, use.saved.artifacts]).toEqual([[], 1]);
    expect(requests.filter((request) => request.includes('/token')).length).toBeGreaterThan(2);
  });

  test('a login that may only pull gives one warning, and reads go on', async () => {
    await job('a.bst');
    const { cacheRegistry } = await withTokens(repository);
    const changes = { 'c.bst': imports('c'), 'c/file': 'c' };
    expect(await job(['a.bst', 'b.bst', 'c.bst'], { cacheRegistry }, changes)).toMatchObject({
      restored: ['a.bst'],
      warnings: [{ code: 'cache-unavailable', hint: 'give a login that may push to it' }],
      use: { unsaved: ['b.bst', 'c.bst'] },
    });
  });

  test("the Action's inputs, the CLI's variables and `docker login` each give one", async () => {
    const folder = writeFiles(temporaryFolder(), {
      users: 'user:$2b$04$.CX3kGH6IStemu2PwFKOu.jIdYEYOQ83wZPVwRsaGEEilUWMUctPy\n',
    });
    const { cacheRegistry } = (await repositories({ auth: { htpasswd: { realm: 'r', path: `${folder}/users` } } }))();
    const inputs = { 'cache-registry': cacheRegistry, 'registry-username': 'user', 'registry-password': 'pass word' };
    expect((await action(new TestProject(files), inputs)).commands).toEqual(['::add-mask::pass word']);
    const auths = { [new URL(cacheRegistry).host]: { auth: btoa('user:pass word') } };
    const restoredWith = async (variables) => {
      const env = { PATH: process.env.PATH, HOME: temporaryFolder(), ...variables };
      const { stdout } = await cli(new TestProject(files), ['--cache-registry', cacheRegistry, 'build', '--json'], {
        env,
      });
      return withStatus(JSON.parse(stdout), 'restored').length;
    };
    expect([
      await restoredWith({ COMPOSITOR_REGISTRY_USERNAME: 'user', COMPOSITOR_REGISTRY_PASSWORD: 'pass word' }),
      await restoredWith({ DOCKER_CONFIG: writeFiles(folder, { 'config.json': JSON.stringify({ auths }) }) }),
      await restoredWith({}),
    ]).toEqual([2, 2, 0]);
  });
});

describe('on a runner', () => {
  test('a pull request only reads, and the Actions cache gets only what the registry does not serve', async () => {
    const service = await resultsService();
    const run = async (targets, env) =>
      (await action(new TestProject(files), { targets, 'cache-registry': cacheRegistry }, { ...service.job(), ...env }))
        .report.caches;
    expect(await run('a.bst')).toMatchObject([{ saved: { artifacts: 0 } }, { saved: { artifacts: 1 } }]);
    const tags = await repository.tags();
    expect(await run('a.bst b.bst', { GITHUB_REF: 'refs/pull/1/merge' })).toMatchObject([
      { saved: { artifacts: 1 } },
      { restored: { artifacts: 1 }, note: 'pull requests only read' },
    ]);
    expect(await repository.tags()).toEqual(tags);
  });
});

describe('faults', () => {
  test('a short outage and a 429 are waited out', async () => {
    await job('a.bst');
    const seen = new Map();
    const { cacheRegistry } = await repository.behind((request, response) => {
      const count = (seen.get(request.method) ?? 0) + 1;
      seen.set(request.method, count);
      if (count === 1) return request.socket.destroy();
      if (count === 2) return response.writeHead(503).end();
      return count === 3 && request.method === 'GET' && response.writeHead(429, { 'retry-after': '1' }).end();
    });
    expect(await job(['a.bst', 'b.bst'], { cacheRegistry })).toMatchObject({
      restored: ['a.bst'],
      warnings: [],
      use: { saved: { artifacts: 1 } },
    });
  });

  test('a registry that asks for a longer wait than the network timeout is not called again', async () => {
    const { cacheRegistry, requests } = await repository.behind((_, response) =>
      response.writeHead(429, { 'retry-after': '3600' }).end(),
    );
    expect(await job('a.bst', { cacheRegistry })).toMatchObject({
      built: ['a.bst'],
      warnings: [{ code: 'cache-unavailable', message: expect.stringContaining('429') }],
      use: { unsaved: ['a.bst'] },
    });
    // One read, and one save.
    expect(requests).toHaveLength(2);
  });

  test('a registry that stays down gives one warning, and the report lists what it lacks', async () => {
    const { cacheRegistry } = await repository.behind(({ socket }) => socket.destroy());
    expect(await job(['a.bst', 'b.bst'], { cacheRegistry, networkTimeout: 0.2 })).toMatchObject({
      built: ['a.bst', 'b.bst'],
      warnings: [{ code: 'cache-unavailable' }],
      use: { unsaved: ['a.bst', 'b.bst'] },
    });
  });

  test('a run that is stopped lists what it has not saved', async () => {
    const stop = new AbortController();
    const address = await serve((request, response) => {
      if (request.method === 'POST') stop.abort();
      else response.writeHead(404).end();
    });
    const project = new TestProject({ 'a.bst': imports('a'), 'a/file': 'a' });
    const report = await project.build('a.bst', { cacheRegistry: `${address}owner/cache`, signal: stop.signal });
    expect(report).toMatchObject({ errors: [{ code: 'interrupted' }], caches: [{ unsaved: ['a.bst'] }] });
  });

  test('what could not be saved is sent once the registry is back', async () => {
    let isDown = true;
    const front = await repository.behind(
      (request, response) => isDown && isWrite(request) && response.writeHead(500).end(),
    );
    const { project } = await job('a.bst', { cacheRegistry: undefined });
    const options = project.options({ cacheRegistry: front.cacheRegistry, networkTimeout: 0.5 });
    const [use] = await new Session(options, () => undefined).run(async (session) => {
      const { graph, artifacts, caches } = await session.load({ targets: ['a.bst'] });
      expect(await caches.pushToServers(graph.targets[0], artifacts.get(graph.targets[0]), true)).toBe(false);
      isDown = false;
      return caches.finish();
    });
    expect([use.saved.artifacts, use.unsaved, (await job('a.bst')).restored]).toEqual([1, undefined, ['a.bst']]);
  });
});
