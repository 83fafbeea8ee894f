import fs from 'node:fs';
import { FolderCache } from '../support/folder-cache.js';
import { imports, withStatus } from '../support/project.js';

const FILES = { 'a.bst': imports('a'), 'a/a': 'a', 'b.bst': imports('b'), 'b/b': 'b' };
const BOTH = ['a.bst', 'b.bst'];

describe('a job that loses the race for an index', () => {
  let cache, arrive;
  beforeEach(async () => {
    const rival = new FolderCache();
    await rival.build(FILES, ['b.bst']);
    cache = new FolderCache();
    arrive = () => rival.entries.forEach((folder, key) => cache.entries.set(key, folder));
  });

  async function expectBothInNewestIndex() {
    await cache.build(FILES, ['a.bst']);
    expect(withStatus(await cache.build(FILES, BOTH, { readOnly: 'asked' }), 'restored')).toEqual(BOTH);
  }

  test('notices that the server has replaced its upload, and saves again', async () => {
    cache.settle = async () => arrive();
    await expectBothInNewestIndex();
  });

  test("merges the winner's entries into its next index", async () => {
    const save = cache.save.bind(cache);
    cache.save = (key, folder) => {
      if (key.includes('index')) arrive();
      return save(key, folder);
    };
    await expectBothInNewestIndex();
  });
});

test('where two jobs list one weak key, the later build stays, though the earlier one is merged last', async () => {
  const version = (text) => ({ ...FILES, 'a/a': text, 'b.bst': imports('b', { 'build-depends': ['a.bst'] }) });
  const [rival, cache] = [new FolderCache(), new FolderCache()];
  await rival.build(version('earlier'), ['b.bst']);
  cache.settle = async () => rival.entries.forEach((folder, key) => cache.entries.set(key, folder));
  const later = await cache.build(version('later'), ['b.bst']);
  const { elements } = await cache.build(version('third'), ['b.bst'], { options: { strict: false } });
  expect(elements[1]).toMatchObject({ status: 'restored', key: later.elements[1].key });
});

test('a job that never gets an index saved gives up, and says why', async () => {
  const cache = new FolderCache();
  cache.save = async (key) => !key.includes('index');
  expect(await cache.build(FILES, ['a.bst'])).toMatchObject({
    errors: [],
    caches: [{ unsaved: ['a.bst'], note: expect.stringContaining('the index could not be saved') }],
  });
});

test('a malformed listing is a miss, and the others of its index are used', async () => {
  const faults = [
    (root) => ({ root: { ...root, size: 'large' } }),
    () => ({ packs: { '../outside': 1 } }),
    () => ({ wantedAt: 'today' }),
    () => ({ bytes: 'many' }),
    () => ({ rating: { worth: 'much' } }),
    () => ({ timing: { element: 'e', seconds: 'long', builtAt: 1 } }),
  ];
  const names = faults.map((_, index) => `${index}.bst`);
  const files = {
    ...FILES,
    ...Object.fromEntries(names.map((name) => [name, imports('a', { config: { target: name } })])),
  };
  const cache = new FolderCache();
  const { elements } = await cache.build(files, [...names, 'b.bst']);
  cache.editIndex(({ listings }) => {
    for (const { name, key } of elements)
      Object.assign(listings[key], faults[names.indexOf(name)]?.(listings[key].root));
  });
  const report = await cache.build(files, [...names, 'b.bst'], { readOnly: 'asked' });
  expect([report.warnings, withStatus(report, 'restored')]).toEqual([[], ['b.bst']]);
});

test('an index can name only earlier numbers as unread', async () => {
  const cache = new FolderCache();
  await cache.build(FILES, ['a.bst']);
  cache.editIndex((index) => (index.unread = { 0: Date.now(), 9: Date.now(), x: Date.now() }));
  await cache.build(FILES, ['b.bst']);
  expect(cache.readIndex().unread).toEqual({});
});

test('a damaged index is looked past', async () => {
  const cache = new FolderCache();
  for (const target of BOTH) await cache.build(FILES, [target]);
  fs.writeFileSync(cache.newestIndexFile(), '{');
  expect(withStatus(await cache.build(FILES, BOTH, { readOnly: 'asked' }), 'restored')).toEqual(['a.bst']);
});
