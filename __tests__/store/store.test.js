import fs from 'node:fs';
import path from 'node:path';
import { Capture } from '../../src/store/capture.js';
import { TreeWriter } from '../../src/store/checkout.js';
import { formatDigest } from '../../src/store/digest.js';
import { mergeTrees } from '../../src/store/merge.js';
import { DIRECTORY } from '../../src/store/messages.js';
import { encode } from '../../src/store/protobuf.js';
import { Store } from '../../src/store/store.js';
import { resolveEntry } from '../../src/store/tree-paths.js';
import { refusal } from '../support/documents.js';
import { executable, readFiles, symlink, temporaryFolder, writeFiles } from '../support/project.js';

const FILES = {
  'a.txt': 'one\n',
  'bin/run': executable('two\n'),
  'bin/é': symlink('../a.txt'),
  empty: (file) => fs.mkdirSync(file),
};

let store;
beforeEach(() => {
  store = new Store(path.join(temporaryFolder(), 'store'));
});

const capture = (files) => new Capture(store.blobs).folder(writeFiles(temporaryFolder(), files));

async function written(tree) {
  const folder = path.join(temporaryFolder(), 'out');
  await new TreeWriter(store.blobs, false).create(folder, tree);
  return folder;
}

test('a tree has the digest that bst gives it', async () => {
  expect(formatDigest((await capture(FILES)).digest)).toBe(
    '6d1d060360bcb7f4bcc5ad76b3dabf3475288e8731bc0ce59e5683fc891197b6/233',
  );
});

test('a saved tree comes back whole in another process, large files too', async () => {
  const large = 'x'.repeat(3_000_000);
  const digest = store.saveTree(await capture({ ...FILES, large }));
  expect(readFiles(await written(new Store(store.folder).tree(digest)))).toEqual({
    'a.txt': 'one\n',
    'bin/run*': 'two\n',
    'bin/é': '-> ../a.txt',
    empty: '/',
    large,
  });
});

test('editing a checkout does not change the store', async () => {
  const tree = await capture({ a: 'one' });
  fs.appendFileSync(path.join(await written(tree), 'a'), ' more');
  expect(readFiles(await written(tree))).toEqual({ a: 'one' });
});

test('updating a folder gives the same as writing it anew', async () => {
  const from = await capture({
    same: '1',
    gone: '2',
    'dir/changed': '3',
    'was-dir/x': '4',
    'was-file': '5',
    mode: '6',
  });
  const to = await capture({ same: '1', 'dir/changed': '7', 'was-dir': '8', 'was-file/x': '9', mode: executable('6') });
  const folder = await written(from);
  await new TreeWriter(store.blobs, false).update(folder, from, to);
  expect(readFiles(folder)).toEqual(readFiles(await written(to)));
});

test('writing over a folder follows no symlink in it', async () => {
  const outside = writeFiles(temporaryFolder(), { file: 'mine' });
  const folder = writeFiles(temporaryFolder(), { dir: symlink(outside), file: symlink(path.join(outside, 'file')) });
  await new TreeWriter(store.blobs, false).overwrite(folder, await capture({ 'dir/file': 'new', file: 'new' }));
  expect(readFiles(outside)).toEqual({ file: 'mine' });
  expect(readFiles(folder)).toEqual({ 'dir/file': 'new', file: 'new' });
});

test.each(['..', 'a/b', ''])('a stored folder with the name %j is refused', (name) => {
  const digest = store.blobs.addBytes(encode(DIRECTORY, { symlinks: [{ name, target: 'target' }] }));
  expect(refusal(() => store.tree(digest).entries).code).toBe('damaged-store');
});

test('a merge tells who replaced, and who was kept out by, whom', async () => {
  const layers = [
    { owner: 'low', tree: await capture({ file: '1', 'full/x': '1', link: symlink('full'), 'shared/a': '1' }) },
    { owner: 'high', tree: await capture({ file: '2', full: '2', 'link/y': '2', 'shared/b': '2' }) },
  ];
  const { tree, clashes } = mergeTrees(layers);
  expect(readFiles(await written(tree))).toEqual({
    file: '2',
    'full/x': '1',
    link: '-> full',
    'shared/a': '1',
    'shared/b': '2',
  });
  expect(clashes.map((clash) => Object.values(clash).join(' '))).toEqual([
    '/file low high replaced',
    '/full low high skipped',
    '/link low high blocked',
  ]);
});

test('paths resolve through symlinks inside the tree, and a loop ends', async () => {
  const tree = await capture({
    'usr/bin/dash': 'x',
    'usr/bin/sh': symlink('/usr/../../usr/bin/dash'),
    bin: symlink('usr/bin'),
    loop: symlink('loop'),
  });
  expect(resolveEntry(tree, '/bin/sh').type).toBe('file');
  expect(resolveEntry(tree, '/loop')).toBeUndefined();
});

test('the store says its format, and one of a later format is not touched', async () => {
  await capture(FILES);
  const versionFile = path.join(store.folder, 'format-version');
  expect(fs.readFileSync(versionFile, 'utf8')).toBe('1\n');
  fs.writeFileSync(versionFile, '2\n');
  expect(refusal(() => new Store(store.folder)).code).toBe('unsupported-store');
});
