// One job's calls of `ActionsCache`, without a build around them.
import fs from 'node:fs';
import { jest } from '@jest/globals';
import { ActionsCache } from '../../src/caches/actions/actions-cache.js';
import { Journal } from '../../src/caches/actions/pending-save.js';
import { CacheFault } from '../../src/github/cache-transport.js';
import { sourcesTreeKey } from '../../src/sources/gather.js';
import { Store } from '../../src/store/store.js';
import { FolderCache } from '../support/folder-cache.js';
import { temporaryFolder } from '../support/project.js';
import { storePerTest, STRONG, WEAK } from '../support/stores.js';

const fixture = storePerTest();
const ELEMENT = { name: 'e.bst', buildDependencies: [], runtimeDependencies: [] };
const [NAME, OTHER] = [...'cd'].map((digit) => digit.repeat(64));
const NOTHING = { artifacts: 0, sources: 0, bytes: 0 };
let transport, now, stores;

beforeEach(() => {
  [transport, now, stores] = [new FolderCache(), 1e12, []];
  jest.spyOn(Date, 'now').mockImplementation(() => now);
});
afterEach(async () => {
  jest.restoreAllMocks();
  for (const store of stores) await store.close();
});

function open(settings, store = fixture.store) {
  const usual = { transport, workingFolder: temporaryFolder(), refs: ['main'], budget: Infinity };
  return new ActionsCache(store, { ...usual, ...settings }, () => {});
}
const onNewMachine = (settings) => open(settings, stores[stores.push(new Store(temporaryFolder())) - 1]);
const built = (more) => fixture.create({ facts: { buildSeconds: 8, builtAt: 5 }, ...more }).register();
const callsFor = (spy, kind) => spy.mock.calls.filter(([key]) => key.includes(kind)).length;
async function saved(artifact, settings) {
  const cache = open(settings);
  await cache.push(ELEMENT, artifact, true);
  return (await cache.finish())[0];
}

test('a job that looks nothing up makes no call, and leaves no working folder', async () => {
  const [restore, workingFolder] = [jest.spyOn(transport, 'restore'), temporaryFolder()];
  expect(await open().finish()).toEqual([{ name: 'Actions cache', restored: NOTHING, saved: NOTHING }]);
  expect(restore).not.toHaveBeenCalled();
  await saved(built(), { workingFolder });
  expect(fs.readdirSync(workingFolder)).toEqual([]);
});

test('an artifact is listed under its keys and names, with its time, its summary and a first rating', async () => {
  const artifact = built({ reuse: { build: NAME, jobs: [], blobs: [] } });
  const { bytes } = (await saved(artifact)).saved;
  const { listings, timings } = transport.readIndex();
  const timing = { element: 'test/e.bst', seconds: 8, builtAt: 5 };
  expect([Object.keys(listings), timings]).toEqual([[STRONG, WEAK, NAME], [{ ...timing, bytes }]]);
  expect(listings[NAME]).toMatchObject({ timing, bytes, wantedAt: now });
  expect(listings[NAME].rating).toEqual({ worth: 8 / bytes });
  const cache = onNewMachine();
  expect([await cache.summary(ELEMENT, STRONG), await cache.summary(ELEMENT, OTHER)]).toEqual([
    artifact.summary(),
    undefined,
  ]);
  expect((await cache.pullByName(ELEMENT, NAME)).digest).toEqual(artifact.digest);
  expect(await cache.pullByName(ELEMENT, WEAK)).toBeUndefined();
  await cache.finish();
});

test('an unchecked artifact without a time has no summary, a guessed worth, and serves only unchecked elements', async () => {
  const { bytes } = (await saved(built({ isUnchecked: true, facts: {} }))).saved;
  const { listings, timings } = transport.readIndex();
  expect([listings[STRONG].summary, listings[STRONG].rating.worth, timings]).toEqual([undefined, 60 / bytes, []]);
  const found = [false, true].map((isUnchecked) => onNewMachine().pull({ ...ELEMENT, isUnchecked }, STRONG));
  expect((await Promise.all(found)).map(Boolean)).toEqual([false, true]);
});

test('a listing of an artifact with other keys is a miss', async () => {
  await saved(built());
  transport.editIndex(({ listings }) => (listings[OTHER] = listings[STRONG]));
  expect(await onNewMachine().pull(ELEMENT, OTHER)).toBeUndefined();
});

test("the latest build time counts, from whichever ref's index", async () => {
  await saved(built());
  await saved(built({ strong: OTHER, facts: { buildSeconds: 3, builtAt: 9 } }), { refs: ['topic'] });
  for (const refs of [
    ['main', 'topic'],
    ['topic', 'main'],
  ])
    expect([...(await open({ refs }).buildSeconds())]).toEqual([['test/e.bst', 3]]);
});

test('a push says whether it will be saved, and only a queued one is in the journal', async () => {
  const [artifact, journal] = [built(), new Journal(`${fixture.folder}/journal`)];
  expect(await open({ journal, readOnly: 'asked' }).push(ELEMENT, artifact, true)).toBe(false);
  expect(await open({ journal, onlyNew: true }).push(ELEMENT, artifact, false)).toBe(false);
  const cache = open({ journal });
  expect(await cache.push(ELEMENT, artifact, false)).toBe(true);
  await cache.flush();
  expect(await cache.push(ELEMENT, artifact, false)).toBe(true);
  expect(journal.read()).toMatchObject([{ name: 'e.bst' }]);
  await cache.finish();
  expect([journal.read(), transport.keys('index').length]).toEqual([[], 1]);
});

test('while saves are paused, a push says so, and is saved by a batch after the pause', async () => {
  jest.spyOn(transport, 'save').mockRejectedValueOnce(new CacheFault('down'));
  const cache = open();
  await cache.push(ELEMENT, built(), true);
  await cache.flush();
  expect(await cache.push(ELEMENT, built({ strong: OTHER }), true)).toBe(false);
  now += 60_000;
  const [use] = await cache.finish();
  expect([use.saved.artifacts, use.unsaved]).toEqual([2, undefined]);
});

test('an artifact whose index could not be written is named as not saved', async () => {
  const save = transport.save.bind(transport);
  transport.save = (key, folder) =>
    key.includes('index') ? Promise.reject(new CacheFault('down')) : save(key, folder);
  expect(await saved(built())).toMatchObject({ saved: { artifacts: 0 }, unsaved: ['e.bst'] });
});

test('an artifact that needs an old pack and a new one is not listed if the new one fails', async () => {
  const cache = open();
  const files = fixture.treeOf({ large: 'x'.repeat(10_000) });
  await cache.push(ELEMENT, built({ files }), true);
  await cache.flush();
  jest.spyOn(transport, 'save').mockRejectedValueOnce(new CacheFault('down'));
  await cache.push({ ...ELEMENT, name: 'second.bst' }, built({ files, strong: OTHER }), true);
  expect([(await cache.finish())[0].unsaved, await cache.has(ELEMENT, OTHER)]).toEqual([['second.bst'], false]);
});

test('a job that has changed nothing writes no index, though the budget is nearly full', async () => {
  const { bytes } = (await saved(built())).saved;
  const cache = open({ budget: bytes });
  await cache.has(ELEMENT, STRONG);
  await cache.finish();
  expect(transport.keys('index')).toHaveLength(1);
});

test("a job does not bring back listings that another job has trimmed, or undo that job's own", async () => {
  await saved(built());
  const cache = open();
  await cache.push(ELEMENT, built({ keys: { strong: OTHER, strict: OTHER, weak: OTHER } }), true);
  transport.editIndex(({ listings }) => {
    delete listings[STRONG];
    listings[WEAK].bytes = 1;
  });
  await cache.finish();
  const { listings } = transport.readIndex();
  expect([Object.keys(listings), listings[WEAK].bytes]).toEqual([[WEAK, OTHER], 1]);
});

test('an artifact that has left the store is not uploaded', async () => {
  const [cache, artifact] = [open(), built()];
  await cache.push(ELEMENT, artifact, true);
  artifact.unregister();
  await cache.finish();
  expect(transport.keys('')).toEqual([]);
});

test('a disk that is full in one batch does not stop the next', async () => {
  jest.spyOn(transport, 'save').mockRejectedValueOnce(Object.assign(new Error('full'), { code: 'ENOSPC' }));
  const cache = open();
  await cache.push(ELEMENT, built(), true);
  await cache.flush();
  const [use] = await cache.finish();
  expect([use.saved.artifacts, use.note]).toEqual([1, undefined]);
});

describe('beyond the budget', () => {
  test('only the build time is saved, and the note says what to do', async () => {
    const { note, unsaved } = await saved(built(), { budget: 10 });
    expect([note, unsaved]).toEqual([
      expect.stringMatching(/^1 result did not fit in the budget of 10 B.*cache-budget/),
      undefined,
    ]);
    expect([transport.keys('pack'), transport.readIndex().timings.length]).toEqual([[], 1]);
  });

  test('an artifact is uploaded all the same once the run needs its room', async () => {
    const cache = open({ budget: 10 });
    await cache.push(ELEMENT, built(), true);
    await cache.flush(new Set([OTHER]));
    expect([transport.keys(''), await cache.has(ELEMENT, STRONG)]).toEqual([[], false]);
    await cache.flush(new Set([STRONG]));
    expect([await cache.has(ELEMENT, STRONG), transport.readIndex().listings]).toEqual([true, {}]);
    await cache.finish();
  });
});

describe('a restore', () => {
  let restore, artifact;
  beforeEach(async () => {
    await saved((artifact = built()));
    restore = jest.spyOn(transport, 'restore');
  });

  test('reads the index once, and again only after a fault and its pause', async () => {
    restore.mockRejectedValueOnce(new CacheFault('down'));
    const cache = onNewMachine();
    expect([await cache.has(ELEMENT, STRONG), await cache.buildSeconds()]).toEqual([false, new Map()]);
    now += 60_000;
    expect([await cache.has(ELEMENT, STRONG), await cache.has(ELEMENT, WEAK)]).toEqual([true, true]);
    expect(callsFor(restore, 'index')).toBe(3);
  });

  test('that meets a fault is a miss during the pause, and succeeds after it', async () => {
    const cache = onNewMachine();
    await cache.has(ELEMENT, STRONG);
    restore.mockRejectedValueOnce(new CacheFault('down'));
    expect([await cache.pull(ELEMENT, STRONG), await cache.has(ELEMENT, STRONG)]).toEqual([undefined, false]);
    now += 60_000;
    expect((await cache.pull(ELEMENT, STRONG)).digest).toEqual(artifact.digest);
  });

  test('that is cancelled throws, and passes the signal and the size on', async () => {
    const stop = new AbortController();
    const cache = onNewMachine({ signal: stop.signal });
    await cache.has(ELEMENT, STRONG);
    stop.abort();
    restore.mockRejectedValueOnce(new Error('cancelled'));
    await expect(cache.pull(ELEMENT, STRONG)).rejects.toThrow('cancelled');
    expect(restore.mock.lastCall[2]).toEqual({
      bytes: transport.readIndex().listings[STRONG].bytes,
      signal: stop.signal,
    });
  });

  test('downloads a pack again only once the store has evicted a blob of it', async () => {
    const cache = onNewMachine();
    await Promise.all([cache.pull(ELEMENT, STRONG), cache.pull(ELEMENT, WEAK)]);
    await cache.pull(ELEMENT, STRONG);
    expect(callsFor(restore, 'pack')).toBe(1);
    stores[0].blobs.remove(artifact.logs[0], false);
    const again = await Promise.all([cache.pull(ELEMENT, STRONG), cache.pull(ELEMENT, WEAK)]);
    expect([again.map(Boolean), callsFor(restore, 'pack')]).toEqual([[true, true], 2]);
  });

  test('of an evicted pack is tried once, counts no bytes, and takes its listings out of the index', async () => {
    transport.entries.delete(transport.keys('pack')[0]);
    const cache = onNewMachine();
    expect([await cache.pull(ELEMENT, STRONG), await cache.pull(ELEMENT, WEAK)]).toEqual([undefined, undefined]);
    const [{ restored }] = await cache.finish();
    expect([restored, callsFor(restore, 'pack'), transport.readIndex().listings]).toEqual([NOTHING, 1, {}]);
  });

  test.each([true, false])('is preceded by one check of each pack if a plan asks for it: %s', async (confirmsPacks) => {
    const [exists, cache] = [jest.spyOn(transport, 'exists'), onNewMachine({ confirmsPacks })];
    expect([await cache.has(ELEMENT, STRONG), await cache.has(ELEMENT, WEAK)]).toEqual([true, true]);
    expect(exists).toHaveBeenCalledTimes(Number(confirmsPacks));
  });
});

test("only a junction's sources are saved and restored, and they are kept first", async () => {
  const tree = fixture.treeOf({ 'project.conf': 'name: sub' });
  const [junction, other] = ['junction', 'manual'].map((kind) => ({ kind, sources: [] }));
  fixture.store.writeRef('sources', sourcesTreeKey([]), fixture.store.saveTree(tree));
  for (const [element, sources] of [
    [other, 0],
    [junction, 1],
  ]) {
    const saving = open();
    await saving.pushSources(element, tree);
    expect((await saving.finish())[0].saved).toMatchObject({ artifacts: 0, sources });
  }
  expect(Object.values(transport.readIndex().listings)).toMatchObject([{ rating: { isTarget: true } }]);
  const cache = onNewMachine();
  await cache.pullSources(other);
  expect(stores[0].keysOf('sources')).toEqual([]);
  await cache.pullSources(junction);
  expect(stores[0].peekRef('sources', sourcesTreeKey([]))).toEqual(tree.digest);
  expect((await cache.finish())[0].restored).toMatchObject({ artifacts: 0, sources: 1 });
});
