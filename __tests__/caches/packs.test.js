import fs from 'node:fs';
import { jest } from '@jest/globals';
import { PackStore } from '../../src/caches/actions/pack-store.js';
import { Journal } from '../../src/caches/actions/pending-save.js';
import { BlobLocations, planPacks } from '../../src/caches/actions/upload-plan.js';
import { sha256 } from '../support/archives.js';
import { FolderCache } from '../support/folder-cache.js';
import { storePerTest } from '../support/stores.js';

const fixture = storePerTest();
const MIB = 2 ** 20;
afterEach(() => jest.restoreAllMocks());

describe('a pack', () => {
  const running = () => {};
  let cache, packs, blobs;
  const entryFile = (name) => `${cache.entries.get(cache.keys('pack')[0])}/entry/${name}`;
  const restore = (id) => packs.restore(id, { bytes: 100 }, running);
  const openFiles = () => fs.readdirSync('/proc/self/fd').length;
  beforeEach(() => {
    const { store } = fixture;
    cache = new FolderCache();
    packs = new PackStore(store.blobs, cache, store.scratch);
    blobs = [['b'], ['a', true], [''], ['c'.repeat(MIB + 1)]].map(([text, executable]) =>
      store.blobs.addBytes(Buffer.from(text), executable),
    );
  });

  test('is named after its sorted hashes, and brings back each blob with its mode', async () => {
    const [save, before] = [jest.spyOn(cache, 'save'), openFiles()];
    const id = await packs.save(blobs, running);
    const hashes = blobs.map(({ hash }) => hash);
    expect(id).toBe(sha256(hashes.toSorted().join('\n')));
    expect(save.mock.calls).toEqual([[`compositor-v1-pack-${id}`, expect.any(String), { bytes: MIB + 3 }]]);
    for (const blob of blobs) for (const mode of [true, false]) fixture.store.blobs.remove(blob, mode);
    expect([await restore(id), packs.unusable.size]).toEqual([blobs, 0]);
    expect(blobs.map((blob) => fixture.store.blobs.isOnlyExecutable(blob))).toEqual([false, true, false, false]);
    expect(openFiles()).toBeLessThanOrEqual(before);
  });

  test('that is there already keeps its id, unless it is unusable', async () => {
    const id = await packs.save(blobs, running);
    expect(await packs.save(blobs, running)).toBe(id);
    packs.unusable.add(id);
    expect(await packs.save(blobs, running)).toBe(sha256(id));
  });

  test('is given up after eight ids that are taken and empty', async () => {
    const save = jest.spyOn(cache, 'save').mockResolvedValue(false);
    await expect(packs.save(blobs, running)).rejects.toThrow('it takes no new entry');
    expect(new Set(save.mock.calls.map(([key]) => key)).size).toBe(8);
  });

  const list = (rows) => () => fs.writeFileSync(entryFile('blobs.json'), JSON.stringify({ blobs: rows }));
  test.each([
    ['was evicted', () => cache.entries.clear(), 0],
    ['has no content', () => fs.rmSync(entryFile('blobs')), 0],
    ['has no list', () => fs.rmSync(entryFile('blobs.json')), 0],
    ['has an empty list', list([]), 0],
    [
      'lists a size that is no number',
      list([
        ['x', 1],
        ['y', 'one'],
      ]),
      0,
    ],
    ['is cut short', () => fs.truncateSync(entryFile('blobs'), MIB + 2), 3],
    ['has a changed byte', () => fs.writeFileSync(entryFile('blobs'), 'x', { flag: 'r+' }), 4],
  ])('that %s is unusable', async (_, harm, arrived) => {
    const id = await packs.save(blobs, running);
    harm();
    expect([(await restore(id)).length, [...packs.unusable]]).toEqual([arrived, [id]]);
  });

  test.each([
    [199, true, 'a pack of the Actions cache does not fit'],
    [200, true, 'unusable'],
    [199, false, 'unusable'],
  ])('of 100 bytes that does not unpack, with %i free and found: %s, gives "%s"', async (free, isFound, outcome) => {
    jest.spyOn(fs, 'statfsSync').mockReturnValue({ bsize: 1, bavail: free, blocks: 1000 });
    jest.spyOn(cache, 'restore').mockResolvedValue(isFound ? 'key' : undefined);
    const ended = restore('id').then(
      () => packs.unusable.has('id') && 'unusable',
      ({ message }) => message,
    );
    expect(await ended).toContain(outcome);
  });

  test('is not transferred or looked up during a pause', async () => {
    const paused = () => {
      throw new Error('paused');
    };
    await expect(packs.save(blobs, paused)).rejects.toThrow('paused');
    await expect(packs.restore('id', {}, paused)).rejects.toThrow('paused');
    await expect(packs.confirm('id', paused)).rejects.toThrow('paused');
  });
});

describe('the plan of an upload', () => {
  const blob = (hash, size) => ({ hash, size });
  const oneGroup = { group: (uploads) => [uploads] };
  const upload = (content, ...blobs) => new BlobLocations().planUpload({ content }, blobs, []);
  const shapeOf = (packs) => packs.map(({ pack, blobs }) => [blobs.map(({ hash }) => hash).join(''), pack.bytes]);

  test.each([
    [50, 1, 1],
    [49, 0, 50],
  ])('that needs %i bytes of a pack of 100 uses %i packs, and sends %i bytes', (size, used, bytes) => {
    const locations = new BlobLocations();
    locations.add({ id: 'pack', bytes: 100 }, [blob('old', size)]);
    const plan = locations.planUpload({}, [blob('old', size), blob('new', 1)], []);
    expect([plan.packs.length, plan.bytes]).toEqual([used, bytes]);
  });

  test('keeps sources apart, sends a shared blob once, and gives no pack to what is all there', () => {
    const uploads = [
      upload('artifacts', blob('a', 1), blob('b', 2)),
      upload('sources', blob('s', 4)),
      upload('artifacts', blob('b', 2)),
      upload('artifacts'),
    ];
    expect(shapeOf(planPacks(uploads, oneGroup))).toEqual([
      ['s', 4],
      ['ab', 3],
    ]);
    expect(uploads.map(({ packs }) => packs.map(({ bytes }) => bytes))).toEqual([[3], [4], [3], []]);
  });

  test('starts a new pack at 256 MiB', () => {
    const large = upload('artifacts', blob('a', 255 * MIB), blob('b', MIB), blob('c', 1));
    expect(shapeOf(planPacks([large], oneGroup))).toEqual([
      ['ab', 256 * MIB],
      ['c', 1],
    ]);
  });
});

test('the journal gives back its whole lines, until it is removed', () => {
  const file = `${fixture.folder}/journal`;
  const journal = new Journal(file);
  const saves = [{ name: 'a.bst' }, { name: 'b.bst' }];
  for (const save of saves) journal.add(save);
  fs.appendFileSync(file, '{"name": "cut o');
  expect(journal.read()).toEqual(saves);
  journal.remove();
  journal.remove();
  expect(journal.read()).toEqual([]);
});
