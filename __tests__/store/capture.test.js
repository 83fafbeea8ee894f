import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { HASH_ONLY } from '../../src/store/blobs.js';
import { Capture } from '../../src/store/capture.js';
import { digestOf, hashFile, STREAM_CHUNK } from '../../src/store/digest.js';
import { MAX_DEPTH } from '../../src/store/tree.js';
import { walkTree } from '../../src/store/tree-paths.js';
import { temporaryFolder, writeFiles } from '../support/project.js';

const pathsOf = async (folder, options) =>
  [...walkTree(await new Capture(HASH_ONLY, options).folder(folder))].map(([name]) => name);
const modeOf = (file) => fs.statSync(file).mode & 0o777;

test('pipes, and what the caller leaves out, are not captured', async () => {
  const folder = writeFiles(temporaryFolder(), { 'sub/kept': '', 'sub/excluded': '', 'sub/skipped': '', skipped: '' });
  execFileSync('mkfifo', [`${folder}/pipe`]);
  const includes = (file) => !file.endsWith('excluded');
  const namesToSkip = async (each) => new Set(each === folder ? [] : ['skipped']);
  expect(await pathsOf(folder, { includes, namesToSkip })).toEqual(['skipped', 'sub', 'sub/kept']);
});

test("modes are changed only to unlock a build's files", async () => {
  const folder = writeFiles(temporaryFolder(), { 'sub/file': '' });
  fs.chmodSync(`${folder}/sub`, 0o700);
  await pathsOf(folder);
  expect(modeOf(`${folder}/sub`)).toBe(0o700);
  fs.chmodSync(`${folder}/sub/file`, 0o100);
  // Only root can read this file, so the capture may fail.
  await pathsOf(folder).catch(() => undefined);
  expect(modeOf(`${folder}/sub/file`)).toBe(0o100);
  await pathsOf(folder, { unlock: true });
  expect([modeOf(`${folder}/sub`), modeOf(`${folder}/sub/file`)]).toEqual([0o755, 0o500]);
});

test('a folder beyond the depth limit is refused, with its path inside the tree', async () => {
  const [folder, deep] = [temporaryFolder(), 'd/'.repeat(MAX_DEPTH)];
  fs.mkdirSync(`${folder}/${deep}`, { recursive: true });
  expect(await pathsOf(folder)).toHaveLength(MAX_DEPTH);
  fs.mkdirSync(`${folder}/${deep}d`);
  await expect(pathsOf(folder)).rejects.toMatchObject({
    diagnostics: [{ code: 'too-deep', message: expect.stringMatching(/^"(d\/){60}"\.\.\. lies more than 500/) }],
  });
});

test.each([0, STREAM_CHUNK, STREAM_CHUNK + 1, 2 * STREAM_CHUNK])(
  'a file of %i bytes has their digest',
  async (size) => {
    const [file, bytes] = [`${temporaryFolder()}/file`, Buffer.alloc(size, 'abc')];
    fs.writeFileSync(file, bytes, { mode: 0o755 });
    const digest = digestOf(bytes);
    expect(await new Capture(HASH_ONLY).entry(file)).toEqual({ type: 'file', digest, executable: true });
    expect((await hashFile(file)).hash).toBe(digest.hash);
  },
);
