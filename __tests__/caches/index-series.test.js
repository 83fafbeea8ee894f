import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { jest } from '@jest/globals';
import { CacheIndex } from '../../src/caches/actions/cache-index.js';
import { IndexSeries } from '../../src/caches/actions/index-series.js';
import { sha256 } from '../support/archives.js';
import { FolderCache } from '../support/folder-cache.js';
import { temporaryFolder, writeFiles } from '../support/project.js';
import { storePerTest } from '../support/stores.js';

const fixture = storePerTest();
const HASH = 'a'.repeat(64);
const listing = (more) => ({ root: { hash: HASH, size: 1 }, packs: { [HASH]: 5 }, wantedAt: 1, ...more });
const timing = (element, builtAt, more) => ({ element, seconds: 1, builtAt, ...more });
afterEach(() => jest.restoreAllMocks());

describe('an index', () => {
  test('has the latest valid time of each element, from its listings too, and stores the newest first', () => {
    const index = CacheIndex.of({
      listings: { key: listing({ timing: timing('listed', 5), bytes: 3 }) },
      timings: [
        ...[timing('a', 2), timing('a', 1), timing('b', 3), timing('b', 3, { bytes: 7 })],
        ...[timing('c', 'today'), timing('c', 1, { bytes: 'many' }), timing('c', 1, { seconds: null })],
      ],
    });
    const expected = [timing('listed', 5), timing('b', 3, { bytes: 7 }), timing('a', 2)];
    expect(new CacheIndex().merge(index).toJSON().timings).toEqual(expected);
  });

  test('stores at most 10,000 times', () => {
    const timings = Array.from({ length: 10_001 }, (_, builtAt) => timing(`${builtAt}`, builtAt));
    expect(CacheIndex.of({ listings: {}, timings }).toJSON().timings.at(-1).builtAt).toBe(1);
  });

  test.each([
    [1, 'old'],
    [2, 'new'],
    [3, 'new'],
  ])('that has a listing wanted at 2, and merges one wanted at %i, keeps the %s', (wantedAt, name) => {
    const indexOf = (more) => CacheIndex.of({ listings: { key: listing(more) } });
    const merged = indexOf({ wantedAt: 2, name: 'old' }).merge(indexOf({ wantedAt, name: 'new' }));
    expect(merged.listings.get('key').name).toBe(name);
  });

  test('loses each listing that needs a lost pack among others', () => {
    const lost = 'b'.repeat(64);
    const index = CacheIndex.of({ listings: { one: listing(), two: listing({ packs: { [HASH]: 5, [lost]: 6 } }) } });
    index.removeListingsUsing(new Set([lost]));
    expect([[...index.listings.keys()], [...index.packSizes()]]).toEqual([['one'], [[HASH, 5]]]);
  });
});

describe('a series', () => {
  let cache, restore;
  const keyOf = (number) => `compositor-v1-index-${sha256('main').slice(0, 16)}-${String(number).padStart(8, '0')}`;
  const open = () => new IndexSeries('main', cache, fixture.store.scratch);
  const names = async (series = open(), signal) => [...(await series.newest(signal)).listings.keys()].sort().join(' ');
  const add = (name, series = open()) => series.update(({ listings }) => listings.set(name, listing()));
  const numbersRead = () => restore.mock.calls.splice(0).map(([key]) => Number(key.slice(-8)) || 'newest');
  /** Stores an index whose one listing is named after its number. */
  function put(number, unread, text = JSON.stringify({ listings: { [number]: listing() }, unread })) {
    cache.entries.set(keyOf(number), writeFiles(temporaryFolder(), { 'entry/index.json': text }));
  }
  beforeEach(() => {
    cache = new FolderCache();
    restore = jest.spyOn(cache, 'restore');
  });

  test('that is empty costs one call to read, and starts at 1', async () => {
    expect([await names(), numbersRead()]).toEqual(['', ['newest']]);
    await add('a');
    expect([cache.keys(''), numbersRead(), cache.readIndex().version]).toEqual([[keyOf(1)], ['newest', 1, 2], 1]);
  });

  test('is read on past the entry that was saved last, and passes the signal to each call', async () => {
    [12, 2, 13, 11].forEach((number) => put(number, { 2: Date.now() }));
    const { signal } = new AbortController();
    expect(await names(open(), signal)).toBe('11 12 13 2');
    expect(restore.mock.calls.map(([, , limits]) => limits.signal === signal)).toEqual(Array(5).fill(true));
  });

  test.each([
    [5, 3, '2', ['newest', 4, 3, 2, 6]],
    [5, 4, '', ['newest', 4, 3, 2, 6]],
    [5, 1, '4', ['newest', 4, 6]],
    [2, 2, '', ['newest', 1, 3]],
  ])('of %i indexes with the last %i damaged gives "%s"', async (count, damaged, expected, calls) => {
    for (let number = 1; number <= count; number++) put(number, {}, number > count - damaged ? '{' : undefined);
    expect([await names(), numbersRead()]).toEqual([expected, calls]);
  });

  test('follows unread numbers from index to index, each once', async () => {
    put(10);
    put(20, { 10: Date.now(), 15: Date.now() });
    put(30, { 20: Date.now(), 15: Date.now(), '07': Date.now(), '1e1': Date.now(), 30: Date.now(), 8: 'today' });
    expect([await names(), numbersRead().sort()]).toEqual(['10 20 30', [10, 15, 20, 31, 'newest']]);
  });

  test('gives up a number that has been invisible for an hour', async () => {
    const [recent, old] = [59, 61].map((minutes) => Date.now() - minutes * 60_000);
    put(1);
    put(4, { 1: recent, 2: recent, 3: old });
    await add('a');
    expect([cache.keys('').at(-1), cache.readIndex().unread]).toEqual([keyOf(5), { 2: recent }]);
  });

  test('while look-ups lag, steps over taken numbers, and remembers its own index', async () => {
    put(1);
    put(2);
    restore.mockResolvedValue(undefined);
    const settle = jest.spyOn(cache, 'settle');
    const series = open();
    await add('a', series);
    expect([numbersRead(), settle.mock.calls.length]).toEqual([['newest', 1, 2, 3, 4], 1]);
    await add('b', series);
    const { listings, unread } = cache.readIndex();
    expect([cache.keys('').at(-1), ...[listings, unread].map(Object.keys)]).toEqual([keyOf(4), ['a', 'b'], ['1', '2']]);
  });

  test("reads another job's later index in place of its own", async () => {
    const series = open();
    await add('a', series);
    put(7);
    expect(await names(series)).toBe('7');
  });

  test('is saved again if a later index has appeared that may lack the change', async () => {
    jest.spyOn(cache, 'settle').mockImplementationOnce(async () => put(2));
    await add('a');
    expect([cache.keys('').at(-1), await names()]).toEqual([keyOf(3), '2 a']);
  });

  test.each([
    ['has merged it', () => {}],
    ['could not see it yet', () => restore.mockResolvedValueOnce(undefined).mockResolvedValueOnce(undefined)],
  ])('is not saved again after later jobs of which the first %s', async (_, hide) => {
    jest.spyOn(cache, 'settle').mockImplementationOnce(async () => {
      hide();
      await add('b');
      await add('c');
    });
    await add('a');
    expect([cache.keys(''), await names()]).toEqual([[1, 2, 3].map(keyOf), 'a b c']);
  });

  test('of eight jobs that save at once takes eight numbers', async () => {
    for (const method of ['save', 'settle']) {
      const call = cache[method].bind(cache);
      cache[method] = (...args) => call(...args).finally(() => setTimeout(5));
    }
    await Promise.all([...'abcdefgh'].map((name) => add(name)));
    expect([cache.keys('').length, await names()]).toEqual([8, 'a b c d e f g h']);
  });

  test('names only the last 256 authors', async () => {
    const includes = Array.from({ length: 256 }, (_, index) => `earlier ${index}`);
    put(1, {}, JSON.stringify({ listings: {}, author: 'last', includes }));
    await add('a');
    expect(cache.readIndex().includes).toEqual([...includes.slice(1), 'last']);
  });

  test('after a lost race, goes on behind all that can be read', async () => {
    const save = jest.spyOn(cache, 'save').mockImplementationOnce(async () => {
      [1, 2, 3].forEach((number) => put(number));
      return false;
    });
    await add('a');
    expect(save.mock.calls.map(([key]) => key)).toEqual([keyOf(1), keyOf(4)]);
    expect(JSON.parse(fs.readFileSync(cache.newestIndexFile())).unread).toEqual({});
  });
});
