import fs from 'node:fs';
import path from 'node:path';
import { commandError } from '../../src/build/failures/command-error.js';
import { checkout, deleteArtifacts, publish } from '../../src/index.js';
import { Progress } from '../../src/report/progress.js';
import { terminalStyle } from '../../src/report/terminal.js';
import { verdictOf } from '../../src/report/text.js';
import { action, cli } from '../support/processes.js';
import { BUSYBOX, commit, imports, local, readFiles, runs, stack, TestProject } from '../support/project.js';

const builds = (commands, more = {}) => ({
  kind: 'manual',
  'build-depends': ['base.bst'],
  sources: local('code'),
  config: { 'build-commands': [commands].flat() },
  ...more,
});
const COMPILE =
  'echo "lib/a.c:2:3: error: no"; echo "::error::inert"; for i in $(busybox seq 100); do echo line $i; done; false';
const FILES = { ...BUSYBOX, 'code/lib/a.c': 'one\ntwo\n', 'app.bst': builds(['echo why >config.log', COMPILE]) };
const inTree = (project, ...command) =>
  cli(project, ['shell', '--build', '--use-buildtree', 'app.bst', '--', ...command]);

test('the Action leads with the cause, annotates its source line, and has the whole log', async () => {
  const project = new TestProject({ ...FILES, 'top.bst': runs('true', { 'build-depends': ['app.bst'] }) });
  const head = commit(project.directory, {});
  const env = { GITHUB_SERVER_URL: 'https://github.example', GITHUB_REPOSITORY: 'own/name' };
  const { stdout, summary, outputs, report } = await action(project, { targets: 'top.bst' }, env);
  expect(report.errors).toMatchObject([{ stops: 1, cause: { file: 'code/lib/a.c', line: 2, column: 3 } }]);
  expect(stdout).toMatch(
    /^::error title=command-failed in app.bst,file=code\/lib\/a.c,line=2,col=3::lib\/a.c:2:3: error: no%0A/m,
  );
  expect(stdout).toMatch(
    /^::group::The log of app.bst\n[^]*\n\| : :error::inert\n\| line 1\n[^]*\| line 100\n::endgroup::/m,
  );
  expect(summary.split('\n').slice(0, 12).join('\n')).toContain(
    `(https://github.example/own/name/blob/${head}/code/lib/a.c#L2)\n\n\`\`\`text\nlib/a.c:2:3: error: no\n`,
  );
  expect(summary).toContain('Hint: <code>compositor shell');
  expect(readFiles(outputs.logs)).toEqual({ 'app.log': expect.stringMatching(/^\+ echo why[^]*line 100\n$/) });
});

test('a file that a later source has replaced gets no place', async () => {
  const project = new TestProject({ ...FILES, 'other/lib/a.c': 'other\n' });
  project.write({ 'app.bst': builds(COMPILE, { sources: [...local('code'), ...local('other')] }) });
  expect((await project.build('app.bst')).errors[0].cause.file).toBe('other/lib/a.c');
});

test('of two files with one name, the one that the log quotes is the place', async () => {
  const project = new TestProject({ ...FILES, 'code/a.c': 'one\nfine\n' });
  project.write({ 'app.bst': builds('echo "a.c:2:1: error: no"; echo "  2 | two"; false') });
  expect((await project.build('app.bst')).errors[0].cause.file).toBe('code/lib/a.c');
});

test("a composite's file is the place of its error", async () => {
  const project = new TestProject({ ...FILES, 'work/lib/a.c': 'edited\n' });
  project.write({ 'composites.yml': { enabled: true, composites: { 'app.bst': 'work' } } });
  expect((await project.build('app.bst')).errors[0].cause.path).toBe(path.join(project.directory, 'work/lib/a.c'));
  expect((await inTree(project, 'cat', 'config.log')).stdout).toBe('why\n');
});

describe("a failed build's tree", () => {
  test('opens in a shell and is written out, until the element is built or deleted', async () => {
    const project = new TestProject(FILES);
    await project.build('app.bst');
    expect(await inTree(project, 'sh', '-c', 'cat config.log; rm config.log')).toMatchObject({
      code: 0,
      stdout: 'why\n',
    });
    const destination = path.join(project.home, 'out');
    await checkout(project.options({ target: 'app.bst', useBuildtree: true, destination }));
    expect(readFiles(destination)).toEqual({ 'config.log': 'why\n', 'lib/a.c': 'one\ntwo\n' });

    await deleteArtifacts(project.options({ targets: ['app.bst'] }));
    expect((await inTree(project, 'true')).stderr).toContain('missing-buildtree');
    await project.build('app.bst');
    project.write({ 'app.bst': builds('true') });
    expect((await inTree(project, 'true')).stderr).toContain('outdated-buildtree');
    await project.build('app.bst');
    expect((await inTree(project, 'true')).stderr).toContain('missing-buildtree');
  });

  test('of a script has all that it wrote', async () => {
    const script = {
      kind: 'script',
      'build-depends': ['base.bst'],
      config: { commands: ['echo why >/bin/note', 'false'] },
    };
    const project = new TestProject({ ...BUSYBOX, 'app.bst': script });
    await project.build('app.bst');
    expect((await inTree(project, 'cat', '/bin/note')).stdout).toBe('why\n');
  });

  test.each([
    ['is larger than half the quota', { quota: '10M' }, 'dd if=/dev/zero of=big bs=1M count=6'],
    ['is not wanted', { 'cache-buildtrees': 'never' }, 'true'],
    ['cannot be stored', {}, String.raw`touch "$(busybox printf '\377')"`],
  ])('is not kept if it %s, and the error stays the same', async (_, cache, command) => {
    const project = new TestProject({ ...FILES, 'app.bst': builds([command, 'false']) }, { cache });
    const { errors } = await project.build('app.bst');
    expect(errors).toMatchObject([{ code: 'command-failed', hint: expect.not.stringContaining('--use-buildtree') }]);
    expect((await inTree(project, 'true')).stderr).toContain('missing-buildtree');
  });

  test('is evicted before any artifact', async () => {
    const fill = (name) => `dd if=/dev/urandom of=${name} bs=1M count=4`;
    const files = {
      ...FILES,
      'one.bst': runs(fill('a')),
      'two.bst': runs(fill('b')),
      'app.bst': builds([fill('c'), 'false']),
    };
    const project = new TestProject(files, { cache: { quota: '13M', 'low-watermark': '95%' } });
    for (const target of ['one.bst', 'app.bst']) await project.build(target);
    expect((await inTree(project, 'true')).code).toBe(0);
    await project.build('two.bst');
    expect((await project.element('one.bst')).state).toBe('cached');
    expect((await inTree(project, 'true')).stderr).toContain('missing-buildtree');
  });
});

test('a shell opens where integration fails, and not without a folder to mount', async () => {
  const part = imports('code', {
    depends: ['base.bst'],
    public: { bst: { 'integration-commands': ['echo a >/ran; exit 3'] } },
  });
  const project = new TestProject({ ...FILES, 'part.bst': part });
  await project.build('part.bst');
  const opened = await cli(project, ['shell', 'part.bst', '--', 'cat', '/ran']);
  expect(opened).toMatchObject({ code: 0, stdout: 'a\n', stderr: expect.stringContaining('warning[command-failed]') });
  const refused = await cli(project, ['shell', 'base.bst', '--mount', 'absent', '/a', '--', 'echo', 'ran']);
  expect(refused).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('error[missing-host-file]') });
});

test('with `verbose`, output arrives while the command runs', async () => {
  const project = new TestProject({ ...BUSYBOX, 'app.bst': runs('echo early; sleep 60') });
  const stop = new AbortController();
  const onEvent = ({ type, lines }) => type === 'output' && lines.includes('early') && stop.abort();
  const report = await project.build('app.bst', { verbose: true, onEvent, signal: stop.signal });
  expect(verdictOf(report)).toBe('Cancelled');
});

test('a debug re-run on GitHub prints the output of builds', async () => {
  const project = new TestProject({ ...BUSYBOX, 'app.bst': runs('echo "##[error]inert"') });
  expect((await action(project, {}, { RUNNER_DEBUG: '1' })).stdout).toMatch(/app.bst \|\S* ## \[error]inert/);
});

test('a quiet build shows that it is alive once a minute', () => {
  const progress = new Progress(terminalStyle(false, '/').colors);
  progress.record({ type: 'started', element: 'a.bst', activity: 'building' }, 0);
  expect([59_000, 61_000, 62_000].map((now) => progress.heartbeat(now)?.trim())).toEqual([
    undefined,
    'still building a.bst (1 min 1 s)',
    undefined,
  ]);
});

test.each([
  [
    true,
    'gcc: fatal error: Killed signal terminated program cc1',
    'was killed because memory ran out',
    'lower `max-jobs`',
  ],
  [
    false,
    'gcc: fatal error: Killed signal terminated program cc1',
    'ended with exit code 2',
    'perhaps for lack of memory',
  ],
  [true, 'a.c:1:1: error: no', 'ended with exit code 2', 'opens its sandbox'],
])('with a kill by the kernel %s and the log %j, the command %s', async (sawOomKill, line, outcome, advice) => {
  const project = new TestProject({ log: `${line}\n` });
  const result = { ok: false, command: { text: 'make' }, exitCode: 2, sawOomKill };
  const element = { name: 'a.bst', sources: [], document: { placeOfKey: () => undefined } };
  const job = { buildRoot: '/', root: { type: 'directory', entries: new Map() } };
  const error = await commandError({
    result,
    job,
    element,
    log: path.join(project.directory, 'log'),
    logStart: 0,
    errorLines: 5,
  });
  expect(error.diagnostics).toMatchObject([
    { message: `a command ${outcome}: make`, hint: expect.stringContaining(advice) },
  ]);
});

test('a failed publish is not a failed build', async () => {
  const project = new TestProject(BUSYBOX);
  fs.writeFileSync(path.join(project.home, 'file'), '');
  const report = await publish(project.options({ target: 'base.bst', tar: path.join(project.home, 'file/out.tar') }));
  expect(verdictOf(report)).toBe('Built, but publishing failed');
});

describe('one cause gives one error', () => {
  const users = (element) => ({ 'a.bst': element, 'b.bst': element, 'c.bst': stack('a.bst'), 'free.bst': stack() });

  test.each([
    ['element', stack('gone.bst')],
    ['include', { kind: 'stack', '(@)': 'gone.yml' }],
    ['source folder', imports('gone')],
  ])('for a missing %s', async (_, element) => {
    const project = new TestProject(users(element));
    for (const { errors } of [await project.show(['c.bst', 'b.bst']), await project.build(['c.bst', 'b.bst'])])
      expect(errors).toMatchObject([{ file: 'a.bst', stops: 3, alsoAt: [{ file: 'b.bst' }] }]);
  });

  test('but the same slip in two files gives two', async () => {
    expect(await new TestProject(users({ kind: 'stack', sorces: [] })).errors(['a.bst', 'b.bst'])).toHaveLength(2);
  });
});

test('warnings of style are printed by `check` alone', async () => {
  const source = { kind: 'remote', url: 'https://127.0.0.1/a', ref: '0'.repeat(64) };
  const project = new TestProject({ 'a.bst': { kind: 'import', sources: [source] } });
  expect((await cli(project, ['show'])).stderr).toBe('');
  expect((await cli(project, ['check'])).stderr).toContain('unaliased-url');
});
