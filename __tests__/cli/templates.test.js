import fs from 'node:fs';
import path from 'node:path';
import { load } from 'js-yaml';
import { findProgram } from '../../src/host/programs.js';
import { init } from '../../src/index.js';
import { CLI, run } from '../support/processes.js';
import { git, readFiles, temporaryFolder, writeFiles } from '../support/project.js';

const WORKFLOW = '.github/workflows/compositor-a-b.yml';

test.each([
  ['busybox', ['busybox']],
  ['no busybox', ['sh', 'cat', 'chmod', 'cp', 'ln', 'ls', 'mkdir', 'mv', 'rm', 'sed', 'ldd']],
])('from an empty folder, on a machine with %s, three commands give a running program', async (_, programs) => {
  const [cwd, home] = [temporaryFolder('first'), temporaryFolder()];
  for (const name of programs) fs.symlinkSync(findProgram(name), path.join(home, name));
  const compositor = (words, PATH = process.env.PATH) =>
    run(process.execPath, [CLI, ...words.split(' ')], { cwd, env: { HOME: home, PATH } });
  expect(await compositor('init --template minimal', home)).toMatchObject({ code: 0 });
  expect(await compositor('build')).toMatchObject({ code: 0, stderr: expect.not.stringContaining('warning') });
  expect((await compositor('shell image.bst -- hello')).stdout).toBe(`Hello from ${path.basename(cwd)}\n`);
});

test('in an existing project, only the workflow is written, at the top of the repository', () => {
  const repository = temporaryFolder();
  writeFiles(repository, { 'a: b/project.conf': 'name: own\n' });
  git(repository, 'init');
  const options = { directory: path.join(repository, 'a: b'), template: 'minimal' };
  expect(init({ ...options, force: true })).toEqual({
    workflow: path.join(repository, WORKFLOW),
    errors: [],
    warnings: [],
  });
  expect(readFiles(options.directory)).toEqual({ 'project.conf': 'name: own\n' });
  expect(load(fs.readFileSync(path.join(repository, WORKFLOW), 'utf8')).jobs.build.steps[1].with.directory).toBe(
    'a: b',
  );
  expect(init(options).errors).toMatchObject([{ code: 'file-exists' }]);
});

test('if one file of a template is there already, none is written', () => {
  const directory = temporaryFolder();
  writeFiles(directory, { 'elements/image.bst': 'mine' });
  expect(init({ directory, template: 'freedesktop-sdk' }).errors).toMatchObject([{ code: 'file-exists' }]);
  expect(readFiles(directory)).toEqual({ 'elements/image.bst': 'mine' });
});
