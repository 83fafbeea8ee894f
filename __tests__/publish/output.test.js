import fs from 'node:fs';
import path from 'node:path';
import { checkout } from '../../src/index.js';
import { Destination } from '../../src/publish/output.js';
import { digestOf } from '../../src/store/digest.js';
import { Tree } from '../../src/store/tree.js';
import { executable, imports, readFiles, temporaryFolder, TestProject, writeFiles } from '../support/project.js';

test('a checkout that fails keeps what another wrote beside it, in a folder that the first had made', async () => {
  const around = temporaryFolder();
  const tree = Tree.of(new Map([['file', { type: 'file', digest: digestOf(Buffer.from('a')), executable: false }]]));
  const blobs = {
    copyTo() {
      writeFiles(around, { 'out/b/theirs': 'kept' });
      throw new Error('a simulated fault');
    },
  };
  await expect(new Destination({}, path.join(around, 'out/a')).write(tree, { blobs })).rejects.toThrow('simulated');
  expect(readFiles(around)).toEqual({ 'out/b/theirs': 'kept' });
});

describe('a checkout that is large enough for two threads', () => {
  const FILES = Object.fromEntries(
    Array.from({ length: 1500 }, (_, index) => {
      const text = `${index}\n`.repeat(index % 100 === 0 ? 30_000 : 1);
      return [`files/${index % 7}/${index}`, index % 3 === 0 ? executable(text) : text];
    }),
  );

  test('has every file with its mode', async () => {
    const project = new TestProject({ ...FILES, 'all.bst': imports('files') });
    expect(await project.files('all.bst')).toEqual(readFiles(path.join(project.directory, 'files')));
  });

  test.each(['0/0', '0/7', '6/1497'])('writes nothing if the blob of %s is damaged', async (name) => {
    const project = new TestProject({ ...FILES, 'all.bst': imports('files') });
    await project.build('all.bst');
    const bytes = fs.readFileSync(path.join(project.directory, 'files', name));
    const { hash } = digestOf(bytes);
    const blob = path.join(project.store, 'blobs', hash.slice(0, 2), hash.slice(2));
    fs.writeFileSync(fs.existsSync(blob) ? blob : `${blob}.x`, bytes.fill('?', 0, 1));
    const destination = temporaryFolder();
    const { errors } = await checkout(project.options({ target: 'all.bst', destination }));
    expect([errors.length, readFiles(destination)]).toEqual([1, {}]);
  });
});
