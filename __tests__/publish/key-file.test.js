import fs from 'node:fs';
import path from 'node:path';
import { publish } from '../../src/index.js';
import { imports, readFiles, temporaryFolder, TestProject, writeFiles } from '../support/project.js';

const project = new TestProject({ 'e.bst': imports('files'), 'files/file': 'text' });
const publishIn = (parent, more) =>
  publish(project.options({ target: 'e.bst', folder: path.join(parent, 'server'), ...more }));

test("a key file that is the user's own is replaced only with force", async () => {
  const parent = writeFiles(temporaryFolder(), { 'server.key': 'private' });
  expect((await publishIn(parent)).errors).toMatchObject([
    { code: 'destination-not-empty', message: expect.stringContaining('server.key exists') },
  ]);
  expect(readFiles(parent)).toEqual({ 'server.key': 'private' });
  expect((await publishIn(parent, { force: true })).errors).toEqual([]);
  expect(readFiles(parent)['server.key']).toContain('element=e.bst key=');
});

test('a key file that is a dangling symlink is not written through', async () => {
  const parent = temporaryFolder();
  fs.symlinkSync('private', path.join(parent, 'server.key'));
  expect((await publishIn(parent)).errors).toMatchObject([{ code: 'destination-not-empty' }]);
  expect(fs.readdirSync(parent)).toEqual(['server.key']);
});

test('the key file of an earlier publication is replaced', async () => {
  const parent = temporaryFolder();
  await publishIn(parent);
  fs.rmSync(path.join(parent, 'server'), { recursive: true });
  expect((await publishIn(parent)).errors).toEqual([]);
});
