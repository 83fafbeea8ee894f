import fs from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { jest } from '@jest/globals';
import { ActionsCache } from '../../src/caches/actions/actions-cache.js';
import { buildWith } from '../../src/commands/build.js';
import { planWith } from '../../src/commands/plan.js';
import { CacheFault } from '../../src/github/cache-transport.js';
import { sha256, tarOf } from '../support/archives.js';
import { until } from '../support/processes.js';
import { serveFiles } from '../support/servers.js';
import { conf, imports, temporaryFolder, TestProject, withStatus } from '../support/project.js';

const FILES = {
  'a.bst': imports('a'),
  'a/usr/bin/a': 'a'.repeat(5000),
  'b.bst': imports('b'),
  'b/usr/include/b': 'b'.repeat(5000),
  'image.bst': { kind: 'compose', 'build-depends': ['a.bst', 'b.bst'], config: { exclude: ['devel'] } },
};

/** Entries as folders, with the service's rules: a key is written once, and a prefix finds the newest. */
class FolderService {
  entries = new Map();
  /** The keys that look-ups do not show yet. While it is set, each new key joins it. */
  lagging = undefined;

  async restore(prefix, folder) {
    const [key, stored] = [...this.entries].findLast(([each]) => this.shows(each) && each.startsWith(prefix)) ?? [];
    if (stored) fs.cpSync(stored, folder, { recursive: true });
    return key;
  }

  async save(key, folder) {
    if (this.entries.has(key)) return false;
    this.lagging?.add(key);
    this.entries.set(key, temporaryFolder());
    fs.cpSync(folder, this.entries.get(key), { recursive: true });
    return true;
  }

  async exists(key) {
    return this.shows(key);
  }

  shows(key) {
    return this.entries.get(key) !== undefined && !this.lagging?.has(key);
  }

  async settle() {
    await setTimeout(20);
  }

  keys(part) {
    return [...this.entries.keys()].filter((key) => key.includes(part));
  }
}

/** A job on a new machine. */
function job(transport, { files = {}, targets = ['image.bst'], command = buildWith, options, ...settings } = {}) {
  const openCache = (store, warn) =>
    new ActionsCache(
      store,
      { transport, workingFolder: temporaryFolder(), refs: ['main'], budget: Infinity, ...settings },
      warn,
    );
  return command(new TestProject({ ...FILES, ...files }).options({ targets, ...options }), { openCache });
}

let service;
beforeEach(() => {
  service = new FolderService();
});

test('a second job restores the target alone, with its facts, and saves nothing', async () => {
  const first = await job(service);
  expect([service.keys('pack').length, service.keys('index').length]).toEqual([1, 1]);
  const second = await job(service);
  expect(second.elements.map(({ status }) => status)).toEqual(['unneeded', 'unneeded', 'restored']);
  const { artifactDigest, domains } = first.elements[2];
  expect(second.elements[2]).toMatchObject({ artifactDigest, domains });
  expect(service.entries.size).toBe(2);
});

const blobsOf = (key) => path.join(service.entries.get(key), 'entry/blobs');

test('what was restored is not sent again as a part of an image', async () => {
  await job(service, { targets: ['a.bst'] });
  expect(withStatus(await job(service), 'restored')).toEqual(['a.bst']);
  expect(
    service.keys('pack').filter((key) => fs.readFileSync(blobsOf(key)).includes(FILES['a/usr/bin/a'])),
  ).toHaveLength(1);
  expect(withStatus(await job(service), 'restored')).toEqual(['image.bst']);
});

test.each([
  ['evicted', (key) => service.entries.delete(key)],
  [
    'damaged',
    (key) =>
      fs.writeFileSync(blobsOf(key), fs.readFileSync(blobsOf(key), 'latin1').replaceAll('aaaa', 'aaab'), 'latin1'),
  ],
  ['cut short', (key) => fs.truncateSync(blobsOf(key), 100)],
])('a pack that is %s is only a miss, and the cache heals', async (_, harm) => {
  const first = await job(service);
  service.keys('pack').forEach(harm);
  const second = await job(service);
  expect(second.elements[2]).toMatchObject({ status: 'built', artifactDigest: first.elements[2].artifactDigest });
  expect(withStatus(await job(service), 'built')).toEqual([]);
});

test("parallel jobs keep each other's entries, and step over a number that was never finished", async () => {
  await job(service, { files: { 'c.bst': imports('a') }, targets: ['c.bst'] });
  service.entries.set(service.keys('index')[0].replace(/1$/, '2'), undefined);
  await Promise.all(['a.bst', 'b.bst'].map((target) => job(service, { targets: [target] })));
  expect(withStatus(await job(service), 'restored')).toEqual(['a.bst', 'b.bst']);
});

test("a pull request reads the default branch's index beside its own", async () => {
  await job(service, { targets: ['a.bst'], refs: ['pull', 'main'] });
  await job(service, { targets: ['b.bst'] });
  expect(withStatus(await job(service, { refs: ['pull', 'main'] }), 'restored')).toEqual(['a.bst', 'b.bst']);
});

test('what a composite changed is not saved', async () => {
  await job(service, { files: { 'composites.yml': { enabled: true, composites: { a: 'a' } } } });
  expect(withStatus(await job(service), 'restored')).toEqual(['b.bst']);
});

test('a read-only cache saves nothing, and says why', async () => {
  expect((await job(service, { readOnly: 'asked' })).caches).toMatchObject([
    { note: 'asked', saved: { artifacts: 0 } },
  ]);
  expect(service.entries.size).toBe(0);
});

test.each(['restore', 'save'])('a fault in %s costs one warning and one call, not the build', async (method) => {
  let calls = 0;
  service[method] = async () => {
    calls++;
    throw new CacheFault('rate limited');
  };
  const report = await job(service);
  expect(report).toMatchObject({
    outcome: 'success',
    warnings: [{ code: 'cache-unavailable' }],
    caches: [{ note: expect.stringContaining('rate limited') }],
  });
  expect(calls).toBe(1);
});

test("a fault in a job's first call to the service does not turn its restores into builds", async () => {
  await job(service);
  const restore = service.restore;
  service.restore = async () => {
    service.restore = restore;
    throw new CacheFault('read ECONNRESET');
  };
  const report = await job(service, { outageSeconds: 60 });
  expect([report.warnings, withStatus(report, 'restored')]).toEqual([[], ['image.bst']]);
});

describe('an outage of a service that has answered', () => {
  /** Fails the first `count` calls of `method` for a pack. */
  function failPacks(method, count, message = 'socket hang up') {
    const real = service[method].bind(service);
    const seen = { faults: 0 };
    service[method] = async (key, ...rest) => {
      if (!key.includes('pack') || seen.faults === count) return real(key, ...rest);
      seen.faults++;
      throw new CacheFault(message);
    };
    return seen;
  }

  test.each(['save', 'restore'])('is waited out in a %s', async (method) => {
    const seen = failPacks(method, 2);
    const reports = [await job(service, { outageSeconds: 60 }), await job(service, { outageSeconds: 60 })];
    expect([seen.faults, reports.flatMap(({ warnings }) => warnings)]).toEqual([2, []]);
    expect(withStatus(reports[1], 'restored')).toEqual(['image.bst']);
  });

  test('is given up on after the time-out', async () => {
    await job(service);
    failPacks('restore', Infinity);
    const report = await job(service, { outageSeconds: 0.2 });
    expect(report).toMatchObject({ outcome: 'success', warnings: [{ code: 'cache-unavailable' }] });
  });

  test('is not waited for if the service refuses the call', async () => {
    await job(service);
    const seen = failPacks('restore', Infinity, 'the server responded with 429');
    await job(service, { outageSeconds: 60 });
    expect(seen.faults).toBe(1);
  });
});

test('the packs that arrived before a fault are not lost', async () => {
  const save = service.save.bind(service);
  service.save = async (key, folder) => {
    if (!key.includes('pack') || fs.statSync(path.join(folder, 'entry/blobs')).size < 2 ** 20) return save(key, folder);
    await until(() => service.entries.size > 0);
    throw new CacheFault('cut');
  };
  const files = { 'b/usr/include/b': Buffer.alloc(30 * 2 ** 20) };
  expect((await job(service, { files, targets: ['a.bst', 'b.bst'] })).warnings).toMatchObject([
    { code: 'cache-unavailable' },
  ]);
  expect(withStatus(await job(service, { files, readOnly: 'asked' }), 'restored')).toEqual(['a.bst']);
});

test('within a budget the target is kept before what it was built from, and the rest is counted', async () => {
  const files = { 'b/usr/include/b': 'b'.repeat(20_000), 'a/usr/include/a': 'h'.repeat(20_000) };
  const { caches } = await job(service, { files, budget: 30_000 });
  expect(caches[0].note).toMatch(/^2 results did not fit in the budget of 30.0 kB: .* raise `cache-budget`/);
  expect(withStatus(await job(service, { files, readOnly: 'asked' }), 'restored')).toEqual(['image.bst']);
});

test('what no run wants any more makes room in the budget', async () => {
  const version = (letter) => ({
    files: { 'a/usr/bin/a': letter.repeat(50_000) },
    targets: ['a.bst'],
    budget: 140_000,
  });
  for (const letter of 'xyz') await job(service, version(letter));
  const statusOf = async (letter) => (await job(service, { ...version(letter), readOnly: 'asked' })).elements[0].status;
  expect(await Promise.all([...'xyz'].map(statusOf))).toEqual(['built', 'restored', 'restored']);
});

test("a junction's sources come from the cache when their server has lost them", async () => {
  const archive = await tarOf([
    { name: 'top/project.conf', text: 'name: sub\nmin-version: 2.0\n' },
    { name: 'top/x.bst', text: 'kind: stack\n' },
  ]);
  const upstream = { 'sub.tar': archive };
  const source = { kind: 'tar', url: `${await serveFiles(upstream)}sub.tar`, ref: sha256(archive) };
  const settings = { files: { 'sub.bst': { kind: 'junction', sources: [source] } }, targets: ['sub.bst:x.bst'] };
  expect((await job(service, settings)).caches).toMatchObject([{ saved: { sources: 1 } }]);
  delete upstream['sub.tar'];
  expect(await job(service, settings)).toMatchObject({
    errors: [],
    caches: [{ restored: { sources: 1, artifacts: 1 } }],
  });
});

test('a run that only restores keeps its entries from going first', async () => {
  const version = (letter) => ({
    files: { 'a/usr/bin/a': letter.repeat(50_000) },
    targets: ['a.bst'],
    budget: 140_000,
  });
  for (const letter of 'xyxz') await job(service, version(letter));
  const statusOf = async (letter) => (await job(service, { ...version(letter), readOnly: 'asked' })).elements[0].status;
  expect(await Promise.all([...'xyz'].map(statusOf))).toEqual(['restored', 'built', 'restored']);
});

test('a target takes the room of the dependencies that were saved before it', async () => {
  const files = { 'a/usr/bin/a': 'a'.repeat(50_000), 'b/usr/include/b': 'b'.repeat(50_000), 'c/c': 'c'.repeat(50_000) };
  const settings = {
    files: { ...files, 'c.bst': imports('c', { 'build-depends': ['a.bst', 'b.bst'] }) },
    budget: 140_000,
  };
  await job(service, { ...settings, targets: ['a.bst', 'b.bst'] });
  await job(service, { ...settings, targets: ['c.bst'] });
  expect(withStatus(await job(service, { ...settings, targets: ['c.bst'] }), 'restored')).toEqual(['c.bst']);
});

test('a server that lets several jobs upload one key loses none of their entries', async () => {
  const save = service.save.bind(service);
  service.save = async (key, folder) => {
    if (service.entries.has(key)) return false;
    await setTimeout(5);
    service.entries.delete(key);
    return save(key, folder);
  };
  service.settle = () => setTimeout(300);
  await Promise.all(['a.bst', 'b.bst'].map((target) => job(service, { targets: [target] })));
  expect(withStatus(await job(service), 'restored')).toEqual(['a.bst', 'b.bst']);
});

describe('while look-ups lag', () => {
  const NAMES = ['x', 'y', 'z'].map((name) => `${name}.bst`);
  const files = Object.fromEntries(NAMES.map((name) => [name, imports('a', { config: { target: name } })]));

  test.each([0, 1])("jobs keep each other's entries, after %i earlier indexes", async (earlier) => {
    if (earlier) await job(service, { targets: ['b.bst'] });
    service.lagging = new Set();
    for (const target of NAMES) await job(service, { files, targets: [target] });
    service.lagging = undefined;
    expect(withStatus(await job(service, { files, targets: NAMES }), 'restored')).toEqual(NAMES);
  });

  test('an index that is still invisible is named by each later one, until one has merged it', async () => {
    service.lagging = new Set();
    await job(service, { files, targets: ['x.bst'] });
    const slowest = new Set(service.lagging);
    await job(service, { files, targets: ['y.bst'] });
    service.lagging = new Set(slowest);
    await job(service, { files, targets: ['z.bst'] });
    service.lagging = undefined;
    await job(service, { targets: ['b.bst'] });
    service.entries.delete(service.keys('index')[0]);
    expect(withStatus(await job(service, { files, targets: NAMES }), 'restored')).toEqual(NAMES);
  });
});

test('a plan does not count on a pack that was evicted, and tells the jobs after it', async () => {
  const plan = async (settings) => {
    const report = await job(service, { command: planWith, options: { shards: 1 }, ...settings });
    return report.plan.stages.flat().flatMap(({ elements }) => elements);
  };
  await job(service);
  expect(await plan({ confirmsPacks: true })).toEqual([]);
  for (const key of service.keys('pack')) service.entries.delete(key);
  expect(await plan({ confirmsPacks: true })).toContain('image.bst');
  expect(await plan()).toContain('image.bst');
});

test('build times outlast the artifacts that did not fit', async () => {
  await job(service, { budget: 100 });
  const { plan } = await job(service, { command: planWith, options: { shards: 1 } });
  expect([service.keys('pack'), plan.guesses.elements]).toEqual([[], 0]);
});

test('a job with other options does not take its keys for replacements of ours', async () => {
  const options = { word: { type: 'enum', description: 'Word', values: ['x', 'y'], default: 'x', variable: 'word' } };
  const build = (word, letter) =>
    job(service, {
      files: {
        'project.conf': conf({ options }),
        'a.bst': imports('a', { config: { target: '/%{word}' } }),
        'a/usr/bin/a': letter.repeat(50_000),
      },
      targets: ['a.bst'],
      options: { options: { word } },
      budget: 140_000,
    });
  await build('x', 'a');
  for (const letter of 'bcd') await build('y', letter);
  expect(withStatus(await build('x', 'a'), 'restored')).toEqual(['a.bst']);
});

describe('a save that fails', () => {
  let isAway;
  beforeEach(() => {
    const save = service.save.bind(service);
    isAway = true;
    service.save = (...args) => (isAway ? Promise.reject(new CacheFault('away')) : save(...args));
  });
  afterEach(() => jest.restoreAllMocks());

  test('names what is not saved', async () => {
    expect((await job(service)).caches[0].unsaved.sort()).toEqual(['a.bst', 'b.bst', 'image.bst']);
  });

  test('is made up for once the service is back', async () => {
    const command = (options, { openCache }) =>
      buildWith(options, {
        openCache(...args) {
          const cache = openCache(...args);
          const finish = cache.finish.bind(cache);
          cache.finish = async () => {
            await cache.flush();
            isAway = false;
            jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 61_000);
            return finish();
          };
          return cache;
        },
      });
    const { caches, warnings } = await job(service, { command });
    expect([caches[0].unsaved, warnings.length]).toEqual([undefined, 1]);
    expect(withStatus(await job(service), 'restored')).toEqual(['image.bst']);
  });
});
