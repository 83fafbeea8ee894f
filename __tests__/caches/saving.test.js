import fs from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { jest } from '@jest/globals';
import { RetryingTransport } from '../../src/caches/actions/retrying-transport.js';
import { CacheFault } from '../../src/github/cache-transport.js';
import { sha256 } from '../support/archives.js';
import { FolderCache } from '../support/folder-cache.js';
import { BUSYBOX, conf, imports, runs, TestProject, withStatus } from '../support/project.js';

const SIZE = 50_000;
const after = (...names) => ({ 'build-depends': [...names].map((name) => `${name}.bst`) });
/** An element with one file of `SIZE` bytes. */
const sized = (name, more) => ({ [`${name}.bst`]: imports(name, more), [`${name}/${name}`]: name.repeat(SIZE) });
const TWO = { ...sized('a'), ...sized('b') };
const BOTH = ['a.bst', 'b.bst'];
const holds = (folder, name) => fs.readFileSync(`${folder}/entry/blobs`).includes(name.repeat(SIZE));

let cache;
beforeEach(() => {
  cache = new FolderCache();
});
afterEach(() => jest.restoreAllMocks());

async function started(files, targets, options) {
  const events = [];
  const onEvent = ({ type, activity, element }) => type === 'started' && events.push(`${activity} ${element}`);
  await cache.build(files, targets, { options: { ...options, onEvent } });
  return events;
}

test('nothing is restored that no cache has, and nothing is fetched that the store has', async () => {
  const project = new TestProject(TWO);
  expect(await started(project, ['a.bst'])).toEqual(['fetching a.bst', 'building a.bst']);
  project.write({ 'a.bst': imports('a', { config: { target: '/moved' } }) });
  expect(await started(project, ['a.bst'])).toEqual(['building a.bst']);
});

test('a pack is downloaded once for all its artifacts, and the report counts the traffic', async () => {
  const { saved } = (await cache.build(TWO, BOTH)).caches[0];
  const restore = jest.spyOn(cache, 'restore');
  const { restored } = (await cache.build(TWO, BOTH)).caches[0];
  expect(restore.mock.calls.filter(([key]) => key.includes('pack'))).toHaveLength(1);
  const bytes = fs.statSync(`${cache.entries.get(cache.keys('pack')[0])}/entry/blobs`).size;
  expect([saved, restored]).toEqual(Array(2).fill({ artifacts: 2, sources: 0, bytes }));
});

test('non-strict mode finds a restored artifact in the store by its weak key', async () => {
  const files = { ...sized('a'), ...sized('b', after('a')) };
  await cache.build(files, ['b.bst']);
  const project = new TestProject(files);
  await cache.build(project, ['b.bst']);
  expect((await project.write({ 'a/a': 'changed' }).element('b.bst', { strict: false })).state).toBe('cached');
});

test("a target's worth is a share of its build time for each of its bytes", async () => {
  // On the real clock, an import can take 0 ms.
  let now = Date.now();
  jest.spyOn(Date, 'now').mockImplementation(() => now++);
  await cache.build(TWO, ['a.bst']);
  const [{ rating, bytes, timing }] = Object.values(cache.readIndex().listings);
  const share = (rating.worth * bytes) / timing.seconds;
  expect([rating.isTarget, share > 0.1, share <= 1]).toEqual([true, true, true]);
});

test('a pack that fails costs only its own artifact, and the warning says what follows', async () => {
  const save = cache.save.bind(cache);
  let noteArrival;
  const arrived = new Promise((resolve) => (noteArrival = resolve));
  cache.save = async (key, folder) => {
    if (!key.includes('pack') || !holds(folder, 'b')) return save(key, folder).finally(noteArrival);
    await arrived;
    throw new CacheFault('cut');
  };
  // Under so small a budget, artifacts share no pack.
  expect(await cache.build(TWO, BOTH, { budget: 10 * SIZE })).toMatchObject({
    caches: [{ unsaved: ['b.bst'], note: 'not saved to after a fault: cut' }],
    warnings: [{ message: expect.stringContaining('cut'), hint: expect.stringContaining('the build goes on') }],
  });
  expect(withStatus(await cache.build(TWO, BOTH, { readOnly: 'asked' }), 'restored')).toEqual(['a.bst']);
});

test('a damaged blob that a save meets is repaired', async () => {
  const project = new TestProject(TWO);
  await project.build('a.bst');
  const hash = sha256('a'.repeat(SIZE));
  fs.writeFileSync(`${project.store}/blobs/${hash.slice(0, 2)}/${hash.slice(2)}`, 'x'.repeat(SIZE));
  const { errors, warnings } = await cache.build(project, ['a.bst']);
  expect([...errors, ...warnings].map(({ code }) => code)).toEqual(['store-repaired']);
});

test('at the end of a run, no room is held back for a target that has failed', async () => {
  const files = { ...TWO, ...sized('c', { ...after('a', 'b'), config: { source: '/absent' } }) };
  const { caches, errors } = await cache.build(files, ['c.bst'], { budget: 2.5 * SIZE });
  expect([errors.length, caches[0].saved.artifacts]).toEqual([1, 2]);
});

test.each([
  ['evicted', (key) => cache.entries.delete(key)],
  ['cut short', (key) => fs.truncateSync(`${cache.entries.get(key)}/entry/blobs`, 100)],
])('the report says that a pack was %s', async (_, harm) => {
  await cache.build(TWO, ['a.bst']);
  cache.keys('pack').forEach(harm);
  const { caches } = await cache.build(TWO, ['a.bst'], { readOnly: 'asked' });
  expect(caches[0].note).toBe('asked; could not restore 1 pack, evicted or damaged');
});

test('a pull request saves only what it has built', async () => {
  const project = new TestProject(TWO);
  await project.build('a.bst');
  await cache.build(project, BOTH, { onlyNew: true });
  expect(withStatus(await cache.build(TWO, BOTH, { readOnly: 'asked' }), 'restored')).toEqual(['b.bst']);
});

describe('with too little room for all artifacts', () => {
  const files = { ...TWO, 'image.bst': { kind: 'compose', ...after('a', 'b') } };

  test('a dependency whose restore was put off, and whose pack is gone by then, is built', async () => {
    for (const target of BOTH) await cache.build(files, [target]);
    for (const key of cache.keys('pack')) if (holds(cache.entries.get(key), 'b')) cache.entries.delete(key);
    const project = new TestProject(files, { cache: { quota: 1.5 * SIZE } });
    const report = await cache.build(project, ['image.bst'], { options: { fetchers: 1 } });
    expect([report.errors, withStatus(report, 'built')]).toEqual([[], ['b.bst', 'image.bst']]);
  });

  test('a dependency whose restore was put off is reported as restored', async () => {
    await cache.build(TWO, BOTH);
    const project = new TestProject(files, { cache: { quota: 1.5 * SIZE } });
    expect(withStatus(await cache.build(project, ['image.bst'], { options: { fetchers: 1 } }), 'restored')).toEqual(
      BOTH,
    );
  });

  test('results are saved before the run ends, so that the store can evict them', async () => {
    const names = [...'abcd'];
    const chain = Object.assign(
      {},
      ...names.map((name, index) => sized(name, index > 0 ? after(names[index - 1]) : {})),
    );
    const project = new TestProject(chain, { cache: { quota: 2.5 * SIZE } });
    const report = await cache.build(project, ['d.bst'], { options: { builders: 1, fetchers: 1 } });
    expect([report.errors, report.caches[0].saved.artifacts]).toEqual([[], 4]);
    expect(cache.keys('pack').length).toBeGreaterThan(1);
  });
});

describe('early cutoff on a new machine', () => {
  const RANDOM = 'dd if=/dev/urandom of=random bs=16 count=1 2>/dev/null';
  const statuses = ({ elements }) => Object.fromEntries(elements.map(({ name, status }) => [name, status]));

  test('reuses a build without restoring its dependencies, and builds once an input differs', async () => {
    const version = (text, note) => ({
      ...sized('a'),
      'b.bst': imports('b', after(note)),
      'b/b': text,
      [`${note}.bst`]: { kind: 'stack' },
      'image.bst': { kind: 'compose', ...after('a', 'b') },
    });
    await cache.build(version('same', 'one'), ['image.bst']);
    expect(statuses(await cache.build(version('same', 'two'), ['image.bst']))).toMatchObject({
      'a.bst': 'unneeded',
      'image.bst': 'reused',
    });
    expect(statuses(await cache.build(version('other', 'two'), ['image.bst']))).toMatchObject({
      'a.bst': 'restored',
      'image.bst': 'built',
    });
  });

  test('gives a reused build the public data that the earlier one had added', async () => {
    const version = (note) => ({
      ...BUSYBOX,
      [`${note}.bst`]: { kind: 'stack' },
      'a/a': 'a',
      'a.bst': imports('a', { ...after(note), public: { bst: { 'integration-commands': ['echo >/mark'] } } }),
      'part.bst': { kind: 'filter', ...after('a'), config: { 'pass-integration': true } },
      'user.bst': runs('cp /mark .', after('part')),
    });
    await cache.build(version('one'), ['part.bst']);
    await cache.build(version('two'), ['a.bst']);
    const project = new TestProject(version('two'));
    expect(statuses(await cache.build(project, ['part.bst']))['part.bst']).toBe('reused');
    expect(await project.files('user.bst')).toEqual({ mark: '\n' });
  });

  /** A kind that integrates, runs `first` on the whole root, and collects what `second` puts in /out. */
  const TWO_JOBS = `export default {
    configure: ({ config, environment, buildDependencies: staged }) => ({
      key: [config.string('first'), config.string('second'), config.string('note')],
      runsCommands: true,
      async assemble(workshop) {
        const run = (root, name, collect) => workshop.run({
          root, collect, writable: ['/'], workingDirectory: '/', commands: [{ text: config.string(name), environment }],
        });
        const root = await workshop.integrate(workshop.stage(staged), staged);
        return { files: await run(await run(root, 'first', '/'), 'second', '/out') };
      },
    }),
  };`;

  test("reuses a plugin's jobs one by one, and counts it as reused only if none of its own had to run", async () => {
    const build = async (change) => {
      const config = { first: RANDOM, second: 'mkdir out; mv random out', note: '', ...change };
      const files = {
        ...BUSYBOX,
        'project.conf': conf({ plugins: [{ origin: 'local', path: '.', elements: ['jobs'] }] }),
        'jobs.mjs': TWO_JOBS,
        'base.bst': imports('busybox', {
          public: { bst: { 'integration-commands': [`${RANDOM}; mv random integrated`] } },
        }),
        'e.bst': { kind: 'jobs', ...after('base'), config },
      };
      const { elements, errors, warnings } = await cache.build(files, ['e.bst']);
      expect([errors, warnings]).toEqual([[], []]);
      return elements[1];
    };
    const { key, artifactDigest } = await build();
    const reused = await build({ note: 'no job sees this' });
    expect(reused).toMatchObject({ status: 'reused', reusedFrom: key, artifactDigest });
    expect(reused.savedSeconds).toBeGreaterThan(0);
    expect(await build({ second: 'mkdir out; cp random out' })).toMatchObject({ status: 'built', artifactDigest });
  });
});

test('a stopped run does not wait out an outage', async () => {
  const stop = new AbortController();
  const transport = new RetryingTransport(cache, 60, stop.signal);
  await transport.exists('key');
  const exists = jest.spyOn(cache, 'exists').mockRejectedValue(new CacheFault('away'));
  const outcome = transport.exists('key').catch(({ message }) => message);
  await setImmediate();
  stop.abort();
  expect([await Promise.race([outcome, setImmediate('waiting')]), exists.mock.calls.length]).toEqual(['away', 1]);
});
