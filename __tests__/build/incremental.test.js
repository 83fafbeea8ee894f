import fs from 'node:fs';
import { deleteArtifacts, readLogs, why } from '../../src/index.js';
import { cli } from '../support/processes.js';
import { BUSYBOX, local, readFiles, runs, temporaryFolder, TestProject, withStatus } from '../support/project.js';

/** Like make, it compiles a source that is newer than its object. The shell sees only seconds, so it then dates the source back. */
const MAKE = `for source in src/*.c; do
  [ "$source" -ot "$source.o" ] || { cat "$source" >"$source.o"; touch -t 201901010000 "$source"; echo "CC" "$source"; }
done; ! cat src/*.c | tr -d -c X | tr X '\\n' | read -r _`;
const INSTALL = 'for source in src/*.c; do cat "$source.o"; done >%{install-root}/program';

const library = (config = {}) => ({
  kind: 'manual',
  'build-depends': ['base.bst', 'tool.bst'],
  config: {
    'configure-commands': ['echo "CONFIGURE" "ran"'],
    'build-commands': [MAKE],
    'install-commands': [INSTALL],
    ...config,
  },
});

async function builtOnce(config) {
  const project = new TestProject({
    ...BUSYBOX,
    'composites.yml': { enabled: true, composites: { library: 'checkout' } },
    'checkout/src/a.c': 'a',
    'checkout/src/b.c': 'b',
    'tool.bst': runs('echo 1 >tool'),
    'library.bst': library(config),
    'app.bst': runs('cp /program app', { 'build-depends': ['library.bst'] }),
  });
  expect(await stepsOf(project)).toEqual(['CONFIGURE ran', 'CC src/a.c', 'CC src/b.c']);
  return project;
}

/** Builds, and gives what the log shows to have run. */
async function stepsOf(project, options) {
  await project.build('library.bst', options);
  const { logs } = await readLogs(project.options({ targets: ['library.bst'], ...options }));
  return logs[0].text.split('\n').filter((line) => /^(CC|CONFIGURE) /.test(line));
}

const CLEAN = ['CONFIGURE ran', 'CC src/a.c', 'CC src/b.c'];

test('only the swapped element keeps a build tree', async () => {
  const project = await builtOnce();
  await project.build('app.bst');
  expect(fs.readdirSync(`${project.store}/build-trees`)).toHaveLength(1);
});

test('an edit compiles one file, an added one is compiled, and a deleted one goes', async () => {
  const project = await builtOnce();
  expect(await stepsOf(project.write({ 'checkout/src/b.c': 'B' }))).toEqual(['CC src/b.c']);
  expect(await project.files('library.bst')).toEqual({ program: 'aB' });
  fs.rmSync(`${project.directory}/checkout/src/a.c`);
  expect(await stepsOf(project.write({ 'checkout/src/c.c': 'c' }))).toEqual(['CONFIGURE ran', 'CC src/c.c']);
  expect(await project.files('library.bst')).toEqual({ program: 'Bc' });
  expect(readFiles(`${project.directory}/checkout`)).toEqual({ 'src/b.c': 'B', 'src/c.c': 'c' });
});

test.each([
  ['a changed recipe', (project) => project.write({ 'library.bst': { ...library(), environment: { A: '1' } } })],
  ['a changed dependency', (project) => project.write({ 'tool.bst': runs('echo 2 >tool') })],
  ['`artifact delete`', (project) => deleteArtifacts(project.options({ targets: ['library.bst'] }))],
])('%s starts clean', async (_, change) => {
  const project = await builtOnce();
  await change(project);
  expect(await stepsOf(project.write({ 'checkout/src/b.c': 'B' }))).toEqual(CLEAN);
});

test('what is shared is built clean, and so is what was built on it', async () => {
  const project = await builtOnce({
    'install-commands': [INSTALL, 'echo x >>count; cp count %{install-root}/program'],
  });
  expect(await project.write({ 'checkout/src/b.c': 'B' }).files('app.bst')).toEqual({ app: 'x\nx\n' });
  expect(await project.files('app.bst', { shareComposites: true })).toEqual({ app: 'x\n' });
  expect(withStatus(await project.build('app.bst', { shareComposites: true }), 'built')).toEqual([]);
});

test('an artifact from a kept tree is not used once the composite is off, though the key is the same', async () => {
  const project = await builtOnce({ 'install-commands': ['echo x >>count; cp count %{install-root}'] });
  expect(await project.write({ 'checkout/src/b.c': 'B' }).files('library.bst')).toEqual({ count: 'x\nx\n' });
  const { key } = await project.element('library.bst');
  const recipe = library({ 'install-commands': ['echo x >>count; cp count %{install-root}'] });
  project.write({ 'composites.yml': { enabled: false }, 'library.bst': { ...recipe, sources: local('checkout') } });
  expect(await project.element('library.bst')).toMatchObject({ key, state: 'buildable' });
  expect(await project.files('library.bst')).toEqual({ count: 'x\n' });
});

test('an edit of anything but program text configures again, in a clean tree if that fails', async () => {
  const project = await builtOnce();
  expect(await stepsOf(project.write({ 'checkout/settings': '1' }))).toEqual(['CONFIGURE ran']);
  const once = await builtOnce({ 'configure-commands': ['mkdir out; echo "CONFIGURE" "ran"'] });
  expect(await stepsOf(once.write({ 'checkout/settings': '1' }))).toEqual(CLEAN);
  expect(await stepsOf(once.write({ 'checkout/src/b.c': 'B' }))).toEqual(['CC src/b.c']);
});

test('an edit of a file that the build has patched starts clean', async () => {
  const patch = 'echo "CONFIGURE" "ran"; for file in src/b*; do echo -n + >>$file; done';
  const project = await builtOnce({ 'configure-commands': [patch] });
  expect(await project.write({ 'checkout/src/b.c': 'B' }).files('library.bst')).toEqual({ program: 'aB+' });
});

test('sources that the build has moved away are put back', async () => {
  const project = await builtOnce({ 'install-commands': ['mv src/*.c %{install-root}'] });
  expect(await project.write({ 'checkout/src/b.c': 'B' }).files('library.bst')).toEqual({ 'a.c': 'a', 'b.c': 'B' });
});

test('a failed compile keeps the tree', async () => {
  const project = await builtOnce();
  await stepsOf(project.write({ 'checkout/src/b.c': 'B' }));
  expect(await stepsOf(project.write({ 'checkout/src/b.c': 'X' }))).toEqual(['CC src/b.c']);
  expect((await project.element('library.bst')).state).toBe('failed');
  expect(await stepsOf(project.write({ 'checkout/src/b.c': 'C' }))).toEqual(['CC src/b.c']);
});

test('commands that cannot run twice in one tree get a clean one', async () => {
  const project = await builtOnce({ 'build-commands': ['mkdir out', MAKE] });
  for (const text of ['B', 'C']) {
    expect(await stepsOf(project.write({ 'checkout/src/b.c': text }))).toEqual(CLEAN);
    expect(await project.files('library.bst')).toEqual({ program: `a${text}` });
  }
});

test('a configure command that installs something runs each time', async () => {
  const project = await builtOnce({ 'configure-commands': ['echo "CONFIGURE" "ran"; echo >%{install-root}/made'] });
  const files = await project.write({ 'checkout/src/b.c': 'B' }).files('library.bst');
  expect(files).toEqual({ made: '\n', program: 'aB' });
});

test('a symlink that a build leaves in place of a source folder is not followed', async () => {
  const outside = temporaryFolder('compositor-');
  const project = await builtOnce({ 'install-commands': [INSTALL, `rm -r src; ln -s ${outside} src`] });
  expect(await stepsOf(project.write({ 'checkout/src/b.c': 'B' }))).toEqual(CLEAN);
  expect(fs.readdirSync(outside)).toEqual([]);
});

test('`why` names the composite and its files', async () => {
  const project = await builtOnce();
  const { reasons } = await why(project.write({ 'checkout/src/b.c': 'B' }).options({ target: 'library.bst' }));
  expect(reasons).toMatchObject([
    { message: 'the file src/b.c of the composite checkout changed', path: `${project.directory}/checkout/src/b.c` },
  ]);
});

test('an open workspace of bst is noticed, until the command that is named has been run', async () => {
  const folder = temporaryFolder();
  const workspaces = { 'format-version': 4, workspaces: { 'a.bst': { path: folder }, 'other.bst': { path: '/x' } } };
  const project = new TestProject({ 'a.bst': { kind: 'manual' }, '.bst2/workspaces.yml': workspaces });
  expect((await project.show('a.bst')).warnings).toMatchObject([
    { code: 'workspace-ignored', hint: expect.stringContaining(`compositor composites add a.bst '${folder}'`) },
  ]);
  await cli(project, ['composites', 'add', 'a.bst', folder]);
  expect((await project.show('a.bst')).warnings).toEqual([]);
});
