// When a plugin runs, and what stands in for it when it does not.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fetchSources } from '../../src/index.js';
import { action, cli } from '../support/processes.js';
import {
  commit,
  conf,
  executable,
  local,
  stack,
  temporaryFolder,
  TestProject,
  withStatus,
  writeFiles,
} from '../support/project.js';
import { emptyVirtualEnvironment, sourcePlugin, withSourcePlugin } from '../support/python.js';
import { cacheServer } from '../support/servers.js';

const DEFAULTS_ONLY =
  'from buildstream import BuildElement\nclass A(BuildElement):\n    BST_MIN_VERSION = "2.0"\ndef setup():\n    return A\n';

/** A `python3` that leaves a file when it is started. */
function watchedPython() {
  const folder = temporaryFolder('compositor-');
  const real = execFileSync('python3', ['-c', 'import sys; print(sys.executable)'], { encoding: 'utf8' }).trim();
  writeFiles(folder, { python3: executable(`#!/bin/sh\n: >${folder}/started\nexec ${real} "$@"\n`) });
  return { env: { PATH: `${folder}:${process.env.PATH}` }, hasStarted: () => fs.existsSync(`${folder}/started`) };
}

/** A project whose own `patch` has the key of the native kind, and stages another file. */
function withFork() {
  const python = sourcePlugin(`
    def configure(self, node): self.path, self.ref = node.get_str("path"), "forked"
    def get_unique_key(self):
        return [self.path, utils.sha256sum(os.path.join(self.get_project_directory(), self.path)), 1]`);
  return new TestProject({
    'project.conf': conf({ plugins: [{ origin: 'local', path: '.', sources: ['patch'] }] }),
    'patch.py': python,
    'src/word': 'old\n',
    'a.patch': '--- a/word\n+++ b/word\n@@ -1 +1 @@\n-old\n+patched\n',
    'e.bst': { kind: 'import', sources: [...local('src'), { kind: 'patch', path: 'a.patch' }] },
  });
}

test.each([
  ['auto', false],
  ['always', true],
])('with `%s`, whether a plugin that is only defaults starts Python is %s', async (mode, starts) => {
  const project = new TestProject({
    'project.conf': conf({ plugins: [{ origin: 'local', path: '.', elements: ['plain'], sources: ['unused'] }] }),
    'plain.py': DEFAULTS_ONLY,
    'unused.py': sourcePlugin(),
    'e.bst': { kind: 'plain' },
  });
  const { env, hasStarted } = watchedPython();
  const { code } = await cli(project, ['--python-plugins', mode, 'show', 'e.bst'], { env });
  expect([code, hasStarted()]).toEqual([0, starts]);
});

test('a fork under a known name runs, and what the native version built under its key is not used', async () => {
  const project = withFork();
  const { key } = await project.element('e.bst', { pythonPlugins: 'never' });
  expect(await project.files('e.bst', { pythonPlugins: 'never' })).toEqual({ word: 'patched\n' });
  expect(await project.show('e.bst')).toMatchObject({ warnings: [], elements: [{ key, artifactDigest: null }] });
  expect(await project.files('e.bst')).toEqual({ word: 'forked' });
});

test('a change to a module that a plugin imports makes it another plugin', async () => {
  const python = `from . import _names\n${sourcePlugin().replace('"word"', '_names.FILE')}`;
  const project = withSourcePlugin(python).write({ 'plugins/_names.py': 'from ._more import FILE' });
  project.write({ 'plugins/_more.py': 'FILE = "first"' });
  expect((await fetchSources(project.options({ targets: ['e.bst'] }))).errors).toEqual([]);
  expect(await project.write({ 'plugins/_more.py': 'FILE = "second"' }).files('e.bst')).toEqual({ second: 'one' });
});

test('in the Actions cache, what the plugin builds replaces what the native version built', async () => {
  const [project, { env }] = [withFork(), await cacheServer()];
  const statusWith = async (mode) => {
    const { report } = await action(project, { 'python-plugins': mode }, env);
    project.emptyStore();
    return report.elements[0].status;
  };
  const statuses = [await statusWith('never'), await statusWith('auto'), await statusWith('auto')];
  expect(statuses).toEqual(['built', 'built', 'restored']);
});

test.each([
  ['is switched off', ['--python-plugins', 'never'], () => process.env, '`never`'],
  ['is not installed', [], () => ({ PATH: temporaryFolder() }), 'python3 is not installed'],
  [
    'does not start',
    [],
    () => ({ PATH: writeFiles(temporaryFolder(), { python3: executable('#!/bin/sh\necho broken >&2; exit 1') }) }),
    'cannot be used: broken',
  ],
])('if Python %s, there is no key, and a warning says why', async (_, flags, env, reason) => {
  const { stdout } = await cli(withSourcePlugin(sourcePlugin()), [...flags, 'show', '--json'], { env: env() });
  expect(JSON.parse(stdout)).toMatchObject({
    errors: [],
    warnings: [{ code: 'unsupported-plugin', message: expect.stringContaining(reason) }],
    elements: [{ key: null }],
  });
});

test('a pip origin runs from the active virtual environment, also if only a path file leads to it', async () => {
  const [VIRTUAL_ENV, checkout] = [emptyVirtualEnvironment(), temporaryFolder()];
  const [version] = fs.readdirSync(path.join(VIRTUAL_ENV, 'lib'));
  writeFiles(checkout, { 'ours/__init__.py': '', 'ours/mine.py': sourcePlugin() });
  writeFiles(path.join(VIRTUAL_ENV, 'lib', version, 'site-packages'), {
    'ours.pth': checkout,
    'ours-1.0.dist-info/METADATA': 'Metadata-Version: 2.1\nName: ours\nVersion: 1.0\n',
    'ours-1.0.dist-info/entry_points.txt': '[buildstream.plugins.sources]\nmine = ours.mine\n',
  });
  const plugins = [{ origin: 'pip', 'package-name': 'ours', sources: ['mine'] }];
  const { stdout } = await cli(withSourcePlugin('', undefined, { settings: { plugins } }), ['show', '--json'], {
    env: { VIRTUAL_ENV },
  });
  const { key } = await withSourcePlugin(sourcePlugin()).element('e.bst');
  expect(JSON.parse(stdout)).toMatchObject({ errors: [], warnings: [], elements: [{ key }] });
});

describe('in the Action', () => {
  test("a plugin's environment has neither the inputs nor the runner's tokens", async () => {
    const python = sourcePlugin(`
      def stage(self, directory):
          self.call(["sh", "-c", "env >seen"], cwd=directory)`);
    const [project, { env }] = [withSourcePlugin(python), await cacheServer()];
    const { report } = await action(project, { 'github-token': 'input-secret' }, { ...env, OWN: 'kept' });
    expect(withStatus(report, 'built')).toEqual(['e.bst']);
    const { seen } = await project.files('e.bst');
    expect(seen).toContain('OWN=kept');
    expect(seen).not.toMatch(/input-secret|runtime-secret/);
  });

  test.each([
    ['pull_request_target', {}, []],
    ['pull_request_target', { 'python-plugins': 'always' }, []],
    ['workflow_run', {}, []],
    ['pull_request_target', { 'trust-project-code': 'true' }, ['base', 'head']],
    ['pull_request', {}, ['base', 'head']],
  ])('under %s with %j, the plugins that run are those of %j', async (event, inputs, expected) => {
    const marks = temporaryFolder();
    const marking = (name) => `open(${JSON.stringify(path.join(marks, name))}, "w").close()\n${sourcePlugin()}`;
    const project = withSourcePlugin(marking('base'), undefined, { files: { 'all.bst': stack('e.bst') } });
    const base = commit(project.directory, {});
    commit(project.directory, { 'plugins/mine.py': marking('head') });
    for (const command of ['affected', 'check', 'build'])
      await action(project, { command, base, 'only-new': 'true', ...inputs }, { GITHUB_EVENT_NAME: event });
    expect(fs.readdirSync(marks).sort()).toEqual(expected);
  });
});
