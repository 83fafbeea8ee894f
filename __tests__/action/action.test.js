import path from 'node:path';
import { action, run } from '../support/processes.js';
import { BUSYBOX, conf, runs, stack, TestProject, withStatus } from '../support/project.js';
import { cacheServer } from '../support/servers.js';

const FILES = {
  ...BUSYBOX,
  'project.conf': conf({
    defaults: { targets: ['image.bst'] },
    options: { word: { type: 'enum', description: '', values: ['a', 'b'], default: 'a', variable: 'word' } },
  }),
  'app.bst': runs('mkdir -p usr/bin usr/include; echo %{word} >usr/bin/app; echo header >usr/include/app.h'),
  'image.bst': { kind: 'compose', 'build-depends': ['app.bst'], config: { exclude: ['devel'] } },
};

test('with no input and no cache service, it builds the default targets and writes the summary', async () => {
  const { code, commands, summary } = await action(new TestProject(FILES));
  expect({ code, commands }).toEqual({ code: 0, commands: [] });
  expect(summary).toMatch(/^## ✅ Build succeeded: test\n\n3 built in/);
  expect(summary).toContain('| devel |  | 7 B in 1 file | ░░░░░░░░░░░░░░░░ |\n| runtime | 2 B in 1 file |  | ████ |');
  expect(summary).toMatch(/\| <code>app\.bst<\/code> \| ✅ built \| [\d.]+ s \| 9 B \|/);
  expect(summary).toContain('this runner offers no cache service');
});

test('it takes a directory, targets and options, and later steps get the CLI', async () => {
  const project = new TestProject(
    Object.fromEntries(Object.entries(FILES).map(([name, content]) => [`sub dir/${name}`, content])),
  );
  const { report, addedPath } = await action(project, {
    directory: 'sub dir',
    targets: 'base.bst, app.bst\n',
    options: '# a comment\nword = b',
  });
  expect(withStatus(report, 'built')).toEqual(['app.bst', 'base.bst']);
  const words = [
    '-c',
    project.config,
    '-C',
    'sub dir',
    '-o',
    'word',
    'b',
    'show',
    '-d',
    'none',
    '-f',
    '%{state}',
    'app.bst',
  ];
  expect((await run(path.join(addedPath, 'compositor'), words, { cwd: project.directory })).stdout).toBe('cached\n');
});

test('a second run on an empty store restores, and builds nothing', async () => {
  const { env } = await cacheServer();
  const project = new TestProject(FILES);
  expect((await action(project, {}, env)).report.caches).toMatchObject([{ saved: { artifacts: 3 } }]);
  project.emptyStore();
  const { report, commands } = await action(project, {}, env);
  expect(report.elements.map(({ status }) => status)).toEqual(['unneeded', 'unneeded', 'restored']);
  expect(commands).toEqual([]);
  expect(await project.files('image.bst')).toMatchObject({ 'usr/bin/app': 'a\n' });
});

test.each(['read-only', 'off'])('with `cache: %s` nothing is saved', async (cache) => {
  const { env, state } = await cacheServer();
  expect((await action(new TestProject(FILES), { cache }, env)).summary).toContain(`is ${cache}.`);
  expect(state.entries).toEqual([]);
});

test.each([
  ['everything', { status: 429 }],
  ['an upload that it had accepted', { status: 403, method: 'PATCH' }],
])('a cache that refuses %s costs one warning', async (_, fault) => {
  const { env, state } = await cacheServer();
  Object.assign(state, fault);
  const { code, commands, report } = await action(new TestProject(FILES), {}, env);
  expect(report.caches[0].saved.artifacts).toBe(0);
  expect({ code, commands }).toEqual({
    code: 0,
    commands: [expect.stringMatching(/^::warning title=cache-unavailable::/)],
  });
});

test('a failed command is annotated at its line, its output changes nothing, and what was built is saved', async () => {
  const { env } = await cacheServer();
  const project = new TestProject({
    ...FILES,
    'app.bst': runs('env; echo "::set-output name=x::y"; echo "a ##""[error]b</details>"; false'),
  });
  const { code, commands, report, summary, stdout } = await action(project, {}, env);
  expect(code).toBe(1);
  expect(commands).toEqual([
    '::group::The log of app.bst',
    '::endgroup::',
    expect.stringMatching(/^::error title=command-failed in app\.bst,file=app\.bst,line=4,/),
  ]);
  expect(report).toMatchObject({ outcome: 'failure', caches: [{ saved: { artifacts: 1 } }] });
  expect(summary).toMatch(/^## ❌ Build failed[^]*```text\n[^]*set-output[^]*```/);
  expect(stdout + summary).not.toContain(env.ACTIONS_RUNTIME_TOKEN);
});

test.each([
  ['check', 'error', 1],
  ['build', 'warning', 0],
])('%s annotates an illegal name on its file with a %s', async (command, severity, exitCode) => {
  const { code, commands } = await action(new TestProject({ ...FILES, 'dir/what?.bst': stack() }), { command });
  expect(code).toBe(exitCode);
  expect(commands.filter((line) => !line.startsWith('::notice'))).toEqual([
    expect.stringContaining(`::${severity} title=bad-characters-in-name,file=dir/what?.bst,line=1::`),
  ]);
});

test.each([
  [{ command: 'biuld' }, 'did you mean "build"?'],
  [{ options: 'word' }, 'write one NAME=VALUE on each line'],
])('the input %j fails with a hint, and there is still a report', async (inputs, hint) => {
  expect(await action(new TestProject(FILES), inputs)).toMatchObject({
    code: 1,
    report: { outcome: 'failure', errors: [{ hint }] },
  });
});

test.each([
  ['never', 'false', false],
  ['on-failure', 'true', false],
  ['on-failure', 'false', true],
])('with `summary: %s` and the command %s, a summary is %s', async (summary, command, isWritten) => {
  const result = await action(new TestProject({ ...FILES, 'app.bst': runs(command) }), { summary });
  expect(result.summary !== '').toBe(isWritten);
});
