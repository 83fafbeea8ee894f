// When an eviction runs, and what it asks of a running build.
import fs from 'node:fs';
import { jest } from '@jest/globals';
import { withBuildTree } from '../../src/store/build-trees.js';
import { hashOfText } from '../../src/store/digest.js';
import { Eviction } from '../../src/store/eviction.js';
import { saveFailedTree } from '../../src/store/failed-trees.js';
import { collectGarbage } from '../../src/store/garbage-collection.js';
import { blobsIn, refsIn } from '../../src/store/inventory.js';
import { capacityFor, describeSpace, diskAt } from '../../src/store/limits.js';
import { repair } from '../../src/store/repair.js';
import { storePerTest } from '../support/stores.js';

const fixture = storePerTest();
const pretendDisk = (free, total = 1e6) =>
  jest.spyOn(fs, 'statfsSync').mockReturnValue({ bsize: 1, bavail: free, blocks: total });
afterEach(() => jest.restoreAllMocks());

describe('with a running build', () => {
  const RESERVE = 1000;
  let used, now, calls, eviction, leases, warnings;
  /** What each collection leaves in the store, and how long it takes. */
  let leaves, takesMs;

  beforeEach(() => {
    [used, now, calls, leaves, takesMs, warnings] = [200, 0, [], [], 0, []];
    ({ leases } = fixture.store);
    pretendDisk(100_000);
    jest.spyOn(performance, 'now').mockImplementation(() => now);
    jest.spyOn(fixture.store.usage, 'bytes').mockImplementation(() => used);
    const limits = { quota: { bytes: 100 }, reserve: { bytes: RESERVE } };
    eviction = new Eviction(fixture.store, limits, (warning) => warnings.push(warning));
    eviction.build = {
      releaseBlobs: async (level) => calls.push(`release ${level}`),
      async neededRefs(level) {
        calls.push(level);
        [used, now] = [leaves.shift() ?? used, now + takesMs];
        return new Map();
      },
    };
  });

  const callsOf = async (work) => {
    await work;
    return calls.splice(0);
  };
  const endLease = () => leases.during(async () => {});
  const BOTH = ['unneeded', 'release restorable', 'restorable'];

  test.each([
    [100, [], []],
    [101, [90], ['unneeded']],
    [101, [91, 50], BOTH],
  ])('%i of 100 bytes, which collections bring to %j, lead to %j', async (before, after, expected) => {
    [used, leaves] = [before, after];
    expect([await callsOf(eviction.makeRoom()), warnings]).toEqual([expected, []]);
  });

  test('an empty store is not collected, however short the disk is', async () => {
    used = 0;
    expect(await callsOf(eviction.makeRoom(1e9))).toEqual([]);
  });

  test('room that is only expected to be short gives no warning', async () => {
    used = 50;
    expect([await callsOf(eviction.makeRoom(1e9)), warnings]).toEqual([BOTH, []]);
  });

  test('an eviction that fell short is repeated only after a lease has ended, and warns once', async () => {
    await eviction.makeRoom();
    calls.length = 0;
    expect(await callsOf(eviction.makeRoom())).toEqual([]);
    await endLease();
    expect(await callsOf(eviction.makeRoom())).toEqual(BOTH);
    expect(warnings).toMatchObject([
      {
        code: 'store-full',
        message: expect.stringContaining('beyond its limits'),
        hint: expect.stringContaining('cache.quota'),
      },
    ]);
  });

  test('an eviction that fell short is repeated if a lease ended while it ran', async () => {
    const { neededRefs } = eviction.build;
    jest.spyOn(eviction.build, 'neededRefs').mockImplementation((level) => endLease().then(() => neededRefs(level)));
    await callsOf(eviction.makeRoom());
    expect(await callsOf(eviction.makeRoom())).toEqual(BOTH);
  });

  test('an eviction that made room does not hold up the next', async () => {
    leaves = [50];
    await callsOf(eviction.makeRoom());
    used = 200;
    expect(await callsOf(eviction.makeRoom())).toEqual(BOTH);
  });

  test.each([
    ['was quick is repeated at once', 249, () => {}, BOTH],
    ['was slow waits ten times as long', 250, () => (now += 4999), []],
    ['was slow is repeated after that', 250, () => (now += 5000), BOTH],
    ['was slow is repeated at once if the disk is nearly full', 250, () => pretendDisk(RESERVE / 2 - 1), BOTH],
  ])('an eviction that fell short and %s', async (_, milliseconds, meanwhile, expected) => {
    [now, takesMs] = [100_000, milliseconds];
    await callsOf(eviction.makeRoom());
    await endLease();
    meanwhile();
    expect(await callsOf(eviction.makeRoom())).toEqual(expected);
  });

  test('after the build, a slow eviction is repeated at once', async () => {
    takesMs = 1000;
    await eviction.makeRoom();
    await endLease();
    eviction.build = undefined;
    const collection = jest.spyOn(fixture.store.scratch, 'runExclusively');
    await eviction.finishRun();
    expect(collection).toHaveBeenCalledTimes(1);
  });

  test('nothing is released while another process uses the store', async () => {
    jest.spyOn(fixture.store.scratch, 'runExclusively').mockResolvedValue(false);
    expect([await callsOf(eviction.makeRoom()), warnings]).toEqual([[], []]);
  });

  test('a full disk and a sweep each say what may go', async () => {
    expect(await callsOf(eviction.clear('rebuildable'))).toEqual(['release rebuildable', 'rebuildable']);
    expect(await callsOf(eviction.sweep())).toEqual(['unneeded']);
  });

  test('an eviction that throws does not stop the next', async () => {
    jest.spyOn(eviction.build, 'neededRefs').mockRejectedValueOnce(new Error('broken'));
    await expect(eviction.sweep()).rejects.toThrow('broken');
    expect(await callsOf(eviction.sweep())).toEqual(['unneeded']);
  });
});

test.each([
  [29, 100_000, 1],
  [31, 100_000, 0],
  [1, 100, 0],
])('of a build tree that is idle for %i days, with %i bytes free, %i stay after a run', async (days, free, kept) => {
  const { store } = fixture;
  await withBuildTree(store, 'test/e.bst', async () => {});
  const trees = () => fs.readdirSync(`${store.folder}/build-trees`);
  fs.utimesSync(`${store.folder}/build-trees/${trees()[0]}`, 0, Date.now() / 1000 - days * 86_400);
  pretendDisk(free);
  await new Eviction(store, { reserve: { bytes: 1000 } }, () => {}).finishRun();
  expect(trees()).toHaveLength(kept);
});

describe('a collection', () => {
  const keyOf = (digit) => digit.repeat(64);
  /** Adds sources of about 10 kB under each hexadecimal digit. Later digits count as used later. */
  function addSources(digits, textOf = (digit) => digit.repeat(10_000)) {
    const { store, treeOf } = fixture;
    for (const digit of digits) {
      store.leases.without(() => store.writeRef('sources', keyOf(digit), store.saveTree(treeOf({ f: textOf(digit) }))));
      fs.utimesSync(store.refFile('sources', keyOf(digit)), 0, parseInt(digit, 16));
    }
  }
  async function collect(target, diskTarget, needed = {}) {
    const refs = new Map(Object.entries(needed).map(([digit, mayGo]) => [`sources/${keyOf(digit)}`, mayGo]));
    const removed = await collectGarbage(fixture.store, () => ({ target, diskTarget }), refs);
    const kept = fixture.store.keysOf('sources').map((key) => key[0]);
    return [kept.sort().join(''), removed];
  }

  test.each([
    ['the newest', 25_000, 99_000, {}, 'cd'],
    ['what the run needs before the newest', 25_000, 99_000, { a: true }, 'ad'],
    ['what the run needs beyond the quota', 0, 99_000, { a: true, b: true }, 'ab'],
    ['what the run needs soonest, if the disk is short', 0, 15_000, { b: true, c: true }, 'b'],
    ['what the run cannot get again, whatever the disk', 0, 0, { b: true, a: false }, 'a'],
    ['room for that first', 0, 15_000, { b: true, a: false }, 'a'],
  ])('keeps %s', async (_, target, diskTarget, needed, kept) => {
    addSources('abcd');
    expect(await collect(target, diskTarget, needed)).toEqual([kept, 4 - kept.length]);
    expect(Math.floor(fixture.store.usage.bytes() / 10_000)).toBe(kept.length);
  });

  test.each([
    ['that no ref leads to yet', 'e', 'd'],
    ['that a ref leads to', 'd', 'cd'],
  ])('counts a leased blob %s once', async (_, digit, kept) => {
    addSources('abcd');
    fixture.store.blobs.addBytes(Buffer.from(digit.repeat(10_000)));
    expect(await collect(25_000, 25_000)).toEqual([kept, 4 - kept.length]);
  });

  test('keeps a ref that fits exactly, and one that adds no blob', async () => {
    addSources('ac', () => 'the same');
    const bytes = fixture.store.usage.bytes();
    addSources('b');
    expect(await collect(bytes, bytes)).toEqual(['ac', 1]);
  });

  test('counts a file that two refs share once', async () => {
    const { store, treeOf } = fixture;
    for (const digit of 'ab') {
      const files = { shared: 'x'.repeat(10_000), own: digit };
      store.leases.without(() => store.writeRef('sources', keyOf(digit), store.saveTree(treeOf(files))));
    }
    expect(await collect(15_000, 15_000)).toEqual(['ab', 0]);
  });

  test("keeps an element's last record, without its files", async () => {
    const { store } = fixture;
    const artifact = store.leases.without(() => fixture.create().register());
    await collect(0, 0);
    expect([store.keysOf('artifacts'), store.keysOf('latest').length]).toEqual([[], 1]);
    expect([artifact.digest, artifact.logs[0]].map((blob) => store.blobs.has(blob))).toEqual([true, false]);
  });

  test('removes the written-out junctions whose trees are gone', async () => {
    const { store } = fixture;
    addSources('ab');
    const hashes = [...'ab'].map((digit) => store.peekRef('sources', keyOf(digit)).hash);
    for (const hash of hashes) fs.mkdirSync(`${store.folder}/junctions/${hash}`, { recursive: true });
    await collect(15_000, 15_000);
    expect(fs.readdirSync(`${store.folder}/junctions`)).toEqual([hashes[1]]);
  });

  test("lists a failed build's tree last, whether it is older or newer than the others", () => {
    const { store, treeOf } = fixture;
    addSources('3a');
    for (const usedAt of [1, 5, 20]) {
      saveFailedTree(store, 'test/e.bst', { root: treeOf({ log: 'text' }) });
      fs.utimesSync(store.refFile('failed-trees', store.keysOf('failed-trees')[0]), 0, usedAt);
      expect(refsIn(store).map((ref) => ref.usedAt / 1000)).toEqual([10, 3, usedAt]);
    }
  });

  test('a repair removes a blob that cannot be read', async () => {
    addSources('ab');
    const { file } = [...blobsIn(fixture.store)].find(({ hash }) => hash === hashOfText('a'.repeat(10_000)));
    fs.rmSync(file);
    fs.mkdirSync(file);
    expect([await repair(fixture.store), fixture.store.keysOf('sources')]).toEqual([1, [keyOf('b')]]);
  });

  test('a repair removes a ref that cannot be read, and can be cancelled', async () => {
    addSources('ab');
    fs.writeFileSync(fixture.store.refFile('sources', keyOf('a')), 'no digest');
    await expect(repair(fixture.store, AbortSignal.abort(new Error('cancelled')))).rejects.toThrow('cancelled');
    expect([await repair(fixture.store), fixture.store.keysOf('sources')]).toEqual([1, [keyOf('b')]]);
  });
});

test.each([
  [{ quota: { bytes: 500 } }, 0, { maxBytes: 500, target: 400, diskTarget: 800, isCritical: false }],
  [{ lowWatermark: 0.5 }, 800, { maxBytes: 200, target: 100, diskTarget: 100, isCritical: false }],
  [{ lowWatermark: 1 }, 801, { maxBytes: 199, target: 199, diskTarget: 199, isCritical: true }],
])('a store of 300 bytes with 900 free, 200 reserved, %j and %i to come has %j', (limits, expected, capacity) => {
  pretendDisk(900);
  expect(capacityFor(fixture.folder, 300, { reserve: { bytes: 200 }, ...limits }, expected)).toEqual(capacity);
});

test('the space of a store that does not exist yet is that of its nearest folder', () => {
  expect(diskAt(`${fixture.folder}/not/yet`).total).toBe(diskAt(fixture.folder).total);
  pretendDisk(2000);
  expect(describeSpace('/store', 1000, {})).toEqual([
    'the store /store holds 1.0 kB, and its disk has 2.0 kB free',
    'it has no quota',
  ]);
});
