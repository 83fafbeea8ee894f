import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { jest } from '@jest/globals';
import { removeBuildTree, removeBuildTrees, withBuildTree } from '../../src/store/build-trees.js';
import { Eviction } from '../../src/store/eviction.js';
import { findFailedTree, removeFailedTree, saveFailedTree } from '../../src/store/failed-trees.js';
import { filesIn } from '../../src/store/files.js';
import { Store } from '../../src/store/store.js';
import { storePerTest } from '../support/stores.js';

const fixture = storePerTest();
const GIB = 2 ** 30;
const evictionWith = (limits, warn = () => {}) => new Eviction(fixture.store, limits, warn);
const pretendDisk = (free, total) =>
  jest.spyOn(fs, 'statfsSync').mockReturnValue({ bsize: 2, bavail: free / 2, blocks: total / 2 });
afterEach(() => jest.restoreAllMocks());

/** Stores 10 kB of sources under a hexadecimal digit. Later digits count as used later. */
function addSources(digit) {
  const { store, treeOf } = fixture;
  const file = filesIn(store.blobs).file(digit.repeat(10_000), true);
  store.writeRef('sources', digit.repeat(64), store.saveTree(treeOf({ file })));
  fs.utimesSync(store.refFile('sources', digit.repeat(64)), 0, parseInt(digit, 16));
  return file.digest;
}
const addUnleased = (digits) => fixture.store.leases.without(() => [...digits].map(addSources));
const stored = () =>
  fixture.store
    .keysOf('sources')
    .map((key) => key[0])
    .sort()
    .join('');

describe('the capacity of a store', () => {
  test.each([
    ['leaves a twentieth of a small disk', {}, 20 * GIB, 9 * GIB],
    ['leaves 2 GiB of a large disk', {}, 1000 * GIB, 8 * GIB],
    ['leaves the reserve that is set', { reserve: { share: 0.25 } }, 20 * GIB, 5 * GIB],
    ['is the quota, if that is less', { quota: { bytes: GIB } }, 20 * GIB, GIB],
  ])('with 10 GiB free %s', (_, limits, total, capacity) => {
    pretendDisk(10 * GIB, total);
    expect(evictionWith(limits).capacity).toBe(capacity);
  });

  test('includes what it holds', () => {
    fixture.store.blobs.addBytes(Buffer.alloc(100));
    pretendDisk(1000, 2000);
    expect(evictionWith({ reserve: { bytes: 300 } }).capacity).toBe(800);
  });
});

describe('an eviction', () => {
  test('takes nothing within the quota, and beyond it the oldest, with their executable blobs', async () => {
    const blobs = addUnleased('abcd');
    await evictionWith({ quota: { bytes: 41_000 } }).makeRoom();
    expect(stored()).toBe('abcd');
    const eviction = evictionWith({ quota: { bytes: 35_000 } });
    await eviction.makeRoom();
    expect([stored(), eviction.evictedCount]).toEqual(['cd', 2]);
    expect(blobs.map((blob) => fixture.store.blobs.has(blob))).toEqual([false, false, true, true]);
    expect(Math.floor(fixture.store.usage.bytes() / 1000)).toBe(20);
    expect([...'ad'].map((digit) => fixture.store.claimRef('sources', digit.repeat(64)))).toEqual([false, true]);
  });

  test("takes a failed build's tree first, however new it is", async () => {
    const { store, treeOf } = fixture;
    addUnleased('ab');
    store.leases.without(() => saveFailedTree(store, 'e', { root: treeOf({ file: 'f'.repeat(10_000) }) }));
    await evictionWith({ quota: { bytes: 28_000 } }).makeRoom();
    expect([stored(), findFailedTree(store, 'e')]).toEqual(['ab', undefined]);
  });

  test('drops a ref that cannot be followed', async () => {
    const { store } = fixture;
    store.leases.without(() =>
      store.writeRef('artifacts', 'a'.repeat(64), store.blobs.addBytes(Buffer.from('no record'))),
    );
    await evictionWith({}).sweep();
    expect(store.keysOf('artifacts')).toEqual([]);
  });

  test('makes room on the disk for work to come', async () => {
    addUnleased('abcd');
    pretendDisk(10_000, GIB);
    await evictionWith({ reserve: { bytes: 0 }, lowWatermark: 1 }).makeRoom(15_000);
    expect(stored()).toBe('bcd');
  });

  test('spares what a task holds until the task ends, and warns once', async () => {
    const warn = jest.fn();
    const eviction = evictionWith({ quota: { bytes: 100 } }, warn);
    await fixture.store.leases.during(async () => {
      addSources('a');
      for (const digit of 'bc') {
        await fixture.store.leases.during(async () => addSources(digit));
        await eviction.makeRoom();
        expect(stored()).toBe('a');
      }
    });
    await eviction.makeRoom();
    expect([stored(), warn.mock.calls]).toMatchObject(['', [[{ code: 'store-full' }]]]);
  });

  test('of loose blobs spares those with a ref or a lease', async () => {
    const { blobs, leases } = fixture.store;
    const all = [
      ...addUnleased('a'),
      blobs.addBytes(Buffer.from('leased')),
      leases.without(() => blobs.addBytes(Buffer.from('loose'))),
    ];
    await evictionWith({ quota: { bytes: 1 } }).sweep();
    expect(all.map((blob) => blobs.has(blob))).toEqual([true, true, false]);
  });

  test('for a full disk takes all that has no lease, and the kept build trees', async () => {
    addUnleased('a');
    addSources('b');
    await withBuildTree(fixture.store, 'e', async () => {});
    await evictionWith({}).clear('unneeded');
    expect([stored(), await removeBuildTree(fixture.store, 'e')]).toEqual(['b', false]);
  });
});

describe('a lease', () => {
  test.each(['resolve', 'reject'])('lasts until background work has ended with %s', async (ending) => {
    const { leases } = fixture.store;
    let settle;
    const work = new Promise((resolve, reject) => (settle = { resolve, reject }));
    await leases.during(async () => {
      leases.hold('blob');
      leases.extendUntil(work);
    });
    expect(leases.isHeld('blob')).toBe(true);
    settle[ending]();
    await Promise.allSettled([work]);
    expect(leases.isHeld('blob')).toBe(false);
  });

  test('that is emptied frees only what no other lease has', async () => {
    const { leases } = fixture.store;
    const ids = ['own', 'shared', 'run'];
    await leases.during(async () => {
      leases.hold('shared');
      await leases.during(async () => {
        for (const id of [...ids, ...ids]) leases.hold(id);
        leases.forWholeRun(() => leases.hold('run'));
        leases.releaseHeld();
        expect(ids.filter((id) => leases.isHeld(id))).toEqual(['shared', 'run']);
      });
    });
    leases.releaseHeld();
    expect(ids.filter((id) => leases.isHeld(id))).toEqual(['run']);
  });

  test('that ends during an eviction lasts to the end of the eviction', async () => {
    const { leases } = fixture.store;
    await leases.whileFrozen(async () => {
      await leases.during(async () => leases.hold('blob'));
      expect(leases.isHeld('blob')).toBe(true);
    });
    expect(leases.isHeld('blob')).toBe(false);
  });
});

describe('runs that share a store', () => {
  const runFolders = () => fs.readdirSync(`${fixture.store.folder}/tmp`);

  test('wait at their start for one that is evicting', async () => {
    const [other, events] = [new Store(fixture.store.folder), []];
    let joined;
    const neededRefs = async () => {
      joined = other.scratch.join().then(() => events.push('joined'));
      await setTimeout(50);
      events.push('evicting');
      return new Map();
    };
    await Object.assign(evictionWith({}), { build: { neededRefs } }).sweep();
    await joined;
    await other.close();
    expect(events).toEqual(['evicting', 'joined']);
  });

  test("remove a silent run's folder, and spare a recent one and other programs' files", async () => {
    const names = [
      'compositor-00000000-1-recent',
      'compositor-00000000-2-silent',
      'not-compositor-00000000-3-silent',
      'compositor-00000000-4-silent.bak',
    ];
    for (const name of names) {
      const folder = `${fixture.store.folder}/tmp/${name}`;
      fs.mkdirSync(folder, { recursive: true });
      fs.utimesSync(folder, 0, Date.now() / 1000 - 3600 * (name.endsWith('recent') ? 5 : 7));
    }
    await fixture.store.scratch.join();
    await fixture.store.close();
    expect(runFolders()).toEqual([names[0], names[3], names[2]]);
  });

  test('know a silent run of another container to be alive by its socket', async () => {
    const other = new Store(fixture.store.folder);
    other.scratch.newPath();
    const [tmp, name] = [`${other.folder}/tmp`, 'compositor-00000000-1-silent'];
    fs.renameSync(`${tmp}/${runFolders()[0]}`, `${tmp}/${name}`);
    fs.utimesSync(`${tmp}/${name}`, 0, 0);
    await fixture.store.scratch.join();
    expect(runFolders()).toContain(name);
    await other.close();
    expect(runFolders()).not.toContain(name);
  });

  test('leave no file open', async () => {
    const openFiles = () =>
      fs.readdirSync('/proc/self/fd').filter((name) => {
        const link = `/proc/self/fd/${name}`;
        return fs.existsSync(link) && fs.readlinkSync(link).startsWith(fixture.folder);
      });
    const other = new Store(fixture.store.folder);
    addSources('a');
    await other.scratch.join();
    await other.close();
    await fixture.store.close();
    expect([openFiles(), runFolders()]).toEqual([[], []]);
  });
});

test('a kept build tree comes back to its element, until it has been idle too long or its build throws', async () => {
  const visit = (identity) =>
    withBuildTree(fixture.store, identity, async (folder) => {
      fs.appendFileSync(`${folder}/visits`, 'x');
      return fs.statSync(`${folder}/visits`).size;
    });
  expect([await visit('a'), await visit('b'), await visit('a')]).toEqual([1, 1, 2]);
  await removeBuildTrees(fixture.store, 3_600_000);
  expect(await visit('a')).toBe(3);
  await expect(withBuildTree(fixture.store, 'a', () => Promise.reject(new Error('cut')))).rejects.toThrow('cut');
  expect([await visit('a'), await removeBuildTree(fixture.store, 'b'), await visit('b')]).toEqual([1, true, 1]);
});

test("a failed build's tree outlives a sweep, and is found only while all of it is there", async () => {
  const { store, treeOf } = fixture;
  const entries = { 'dir/file': 'text', other: 'other', link: { type: 'symlink', target: 'dir' } };
  store.leases.without(() => {
    for (const identity of 'ab') saveFailedTree(store, identity, { key: identity, root: treeOf(entries) });
  });
  await evictionWith({}).sweep();
  removeFailedTree(store, 'b');
  const { key, root } = findFailedTree(store, 'a');
  expect([key, findFailedTree(store, 'b')]).toEqual(['a', undefined]);
  store.blobs.remove(filesIn(store.blobs).at(root, 'dir/file').digest, false);
  expect(findFailedTree(store, 'a')).toBeUndefined();
});

test("a failed build's tree in a later format is not read", () => {
  const { store, treeOf } = fixture;
  saveFailedTree(store, 'e', { root: treeOf({ file: 'text' }) });
  const [key] = store.keysOf('failed-trees');
  const record = JSON.parse(store.blobs.read(store.peekRef('failed-trees', key)));
  store.writeRef('failed-trees', key, store.blobs.addBytes(Buffer.from(JSON.stringify({ ...record, version: 2 }))));
  expect([record.version, findFailedTree(store, 'e')]).toEqual([1, undefined]);
});
