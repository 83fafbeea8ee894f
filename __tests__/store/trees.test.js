import fs from 'node:fs';
import { obstacleIn, TreeWriter } from '../../src/store/checkout.js';
import { filesIn } from '../../src/store/files.js';
import { Store } from '../../src/store/store.js';
import { blobsAddedTo, entryAt, tracePath } from '../../src/store/tree-paths.js';
import { sameEntry } from '../../src/store/tree.js';
import { refusal } from '../support/documents.js';
import { readFiles, symlink, writeFiles } from '../support/files.js';
import { storePerTest } from '../support/stores.js';

const fixture = storePerTest();
const { treeOf } = fixture;
const link = (target) => ({ type: 'symlink', target });

test('entries are the same only if type, content and mode are', () => {
  const { file, empty } = filesIn(fixture.store.blobs);
  const all = () => [link('a'), link('b'), file('a'), file('b'), file('a', true), file(''), empty, treeOf({ a: 'a' })];
  const [left, right] = [all(), all()];
  expect(left.map((a) => right.flatMap((b, index) => (sameEntry(a, b) ? index : [])))).toEqual(
    left.map((_, index) => [index]),
  );
});

test('the blobs added to a tree are its new files and the folders above them', () => {
  const shared = { 'same/file': 'same', 'dir/kept': 'kept' };
  const base = treeOf({ ...shared, 'dir/changed': 'old', was: 'a file' });
  const tree = treeOf({ ...shared, 'dir/changed': 'new', 'dir/link': link('kept'), 'was/inner': 'inner' });
  const added = ['/', 'dir', 'dir/changed', 'was', 'was/inner'].map((name) => entryAt(tree, name).digest);
  expect([...blobsAddedTo(base, tree)]).toEqual(added);
});

test('a path is traced through its links, also where nothing is at its end', () => {
  const tree = treeOf({
    'usr/lib/file': 'x',
    lib: link('usr/./lib'),
    'usr/up': link('../lib'),
    'usr/top': link('/lib'),
  });
  expect(tracePath(tree, '/usr/up/file')).toMatchObject({ realPath: '/usr/lib/file', links: ['/usr/up', '/lib'] });
  expect(tracePath(tree, '/usr/top/a/b')).toEqual({ realPath: '/usr/lib/a/b', links: ['/usr/top', '/lib'] });
  expect(tracePath(tree, '/lib/file/..').entry).toBeUndefined();
});

describe("a kind's `files`", () => {
  test('reads text through links, and removes entries', () => {
    const { text, put, empty } = filesIn(fixture.store.blobs);
    const tree = treeOf({ 'dir/a': 'one', link: link('dir/a') });
    expect(['link', 'dir', 'absent'].map((name) => text(tree, name))).toEqual(['one', undefined, undefined]);
    expect([...put(tree, 'link', undefined).entries.keys()]).toEqual(['dir']);
    expect([put(tree, '/', undefined).digest, put(empty, '/', tree).digest]).toEqual([empty.digest, tree.digest]);
  });

  test('merges later trees on top', () => {
    const merged = filesIn(fixture.store.blobs).merge(treeOf({ a: '1', b: '1' }), treeOf({ a: '2' }));
    expect(merged.digest).toEqual(treeOf({ a: '2', b: '1' }).digest);
  });

  test('refuses a file as the root, and a folder where a file is', () => {
    const { merge } = filesIn(fixture.store.blobs);
    const blocked = { code: 'not-a-directory', message: expect.stringMatching(/^\/a\/b must be a folder/) };
    expect(refusal(() => treeOf({ '/': 'text' })).code).toBe('invalid-value');
    expect(refusal(() => treeOf({ 'a/b': 'file', 'a/b/c/d': 'below' }))).toMatchObject(blocked);
    expect(refusal(() => merge(treeOf({ 'a/b': 'file' }), treeOf({ 'a/b/c': 'below' })))).toMatchObject(blocked);
  });
});

test('an update leaves what is unchanged in place, also in a folder that has changed', async () => {
  const [from, to] = ['1', '2'].map((text) => treeOf({ 'dir/same': 's', 'dir/changed': text, link: link(text) }));
  const [writer, out] = [new TreeWriter(fixture.store.blobs, false), `${fixture.folder}/out`];
  await writer.create(out, from);
  fs.writeFileSync(`${out}/dir/same`, 'not written again');
  await writer.update(out, from, to);
  expect(readFiles(out)).toEqual({ 'dir/same': 'not written again', 'dir/changed': '2', link: '-> 2' });
});

test.each([true, false])('with `staged` %s, that is whether all that is written has the fixed time', async (staged) => {
  const out = `${fixture.folder}/out`;
  await new TreeWriter(fixture.store.blobs, staged).create(out, treeOf({ 'dir/file': 'x', link: link('dir') }));
  const isFixed = (name) => fs.lstatSync(`${out}/${name}`).mtimeMs === Date.UTC(2011, 10, 11, 11, 11, 11);
  expect(['', 'dir', 'dir/file', 'link'].map(isFixed)).toEqual(Array(4).fill(staged));
});

test("writing over a folder keeps the user's other files, and replaces an empty folder", async () => {
  const out = writeFiles(`${fixture.folder}/out`, { 'dir/mine': 'mine', empty: (file) => fs.mkdirSync(file) });
  const tree = treeOf({ 'dir/new': 'new', empty: 'file', 'more/file': 'more' });
  expect(obstacleIn(out, tree)).toBeUndefined();
  await new TreeWriter(fixture.store.blobs, false).overwrite(out, tree);
  expect(readFiles(out)).toEqual({ 'dir/mine': 'mine', 'dir/new': 'new', empty: 'file', 'more/file': 'more' });
});

test.each([
  ['a/full', 'a/full'],
  ['a/link/file', 'a/link'],
])('a file at %s has an obstacle at %s', (name, obstacle) => {
  const out = writeFiles(`${fixture.folder}/out`, { 'a/full/mine': 'mine', 'a/link': symlink('full') });
  expect(obstacleIn(out, treeOf({ [name]: 'new' }))).toBe(`${out}/${obstacle}`);
});

test('a stored name may hold U+FFFD, but no bytes that only decode to it', () => {
  const { store } = fixture;
  const message = store.blobs.read(store.saveTree(treeOf({ 'a\uFFFD': 'text' })));
  const namesIn = (bytes) => [...new Store(store.folder).tree(store.blobs.addBytes(bytes)).entries.keys()];
  expect(namesIn(message)).toEqual(['a\uFFFD']);
  const invalid = Buffer.from(message.toString('hex').replace('61efbfbd', '616161ff'), 'hex');
  expect(refusal(() => namesIn(invalid)).code).toBe('invalid-file-name');
});
