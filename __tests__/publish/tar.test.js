import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { checkout } from '../../src/index.js';
import { cliCommand, run } from '../support/processes.js';
import { executable, imports, readFiles, symlink, temporaryFolder, TestProject } from '../support/project.js';

const LONG = 'long/'.repeat(60);
const project = new TestProject({
  'e.bst': imports('files'),
  'files/run': executable('run'),
  'files/größe': 'x'.repeat(3e6),
  'files/link': symlink(LONG),
  'files/empty': (folder) => fs.mkdirSync(folder),
  [`files/${LONG}a`]: '',
});
const write = (tar, more) => checkout(project.options({ target: 'e.bst', tar, ...more }));
beforeAll(() => project.build('e.bst'));

test.each([
  ['a.tar', []],
  ['a.tar.gz', ['-z']],
  ['a.tar.xz', ['-J']],
  ['a.tar.bz2', ['-j']],
  ['a.tar.zst', ['--zstd']],
])('%s holds the files, and is the same each time', async (name, flags) => {
  const [first, second, folder] = [temporaryFolder(), temporaryFolder(), temporaryFolder()].map((each, index) =>
    index < 2 ? path.join(each, name) : each,
  );
  for (const file of [first, second]) expect((await write(file)).errors).toEqual([]);
  execFileSync('tar', [...flags, '-xf', '-', '-C', folder], { input: fs.readFileSync(first) });
  expect(readFiles(folder)).toEqual(readFiles(path.join(project.directory, 'files')));
  expect(fs.readFileSync(first).equals(fs.readFileSync(second))).toBe(true);
});

test('a tar file goes to standard output', async () => {
  const words = cliCommand(project, 'artifact', 'checkout', '--tar', '-', 'e.bst');
  expect((await run('sh', ['-c', '"$@" | tar -xO ./run', 'sh', ...words])).stdout).toBe('run');
});

test('a file is written over only by force', async () => {
  const file = path.join(temporaryFolder(), 'a.tar');
  fs.writeFileSync(file, 'mine');
  expect((await write(file)).errors).toMatchObject([{ code: 'destination-not-empty' }]);
  expect(fs.readFileSync(file, 'utf8')).toBe('mine');
  expect((await write(file, { force: true })).errors).toEqual([]);
});
