import fs from 'node:fs';
import path from 'node:path';
import { CLI, cli, cliCommand, REPOSITORY, run, startCli, until } from '../support/processes.js';
import {
  BUSYBOX,
  conf,
  local,
  readFiles,
  runs,
  stack,
  symlink,
  temporaryFolder,
  TestProject,
  writeFiles,
} from '../support/project.js';

const FILES = {
  ...BUSYBOX,
  'project.conf': conf({
    defaults: { targets: ['app.bst'] },
    options: { word: { type: 'enum', description: '', values: ['a', 'b'], default: 'a', variable: 'word' } },
  }),
  'src/main.c': 'source\n',
  'app.bst': runs('mkdir etc; echo %{word} >etc/word; echo built it', {
    sources: local('src'),
    'runtime-depends': ['base.bst'],
    public: { bst: { 'integration-commands': ['echo yes >/etc/integrated'] } },
  }),
};

describe('on a built project', () => {
  const project = new TestProject(FILES);
  let built;
  beforeAll(async () => {
    // Colour libraries take CI for a terminal.
    built = await cli(project, ['build'], { env: { ...process.env, CI: 'true' } });
  });

  test('build prints plain lines and the verdict, and nothing on standard output', () => {
    expect(built).toMatchObject({ code: 0, stdout: '' });
    expect(built.stderr).toMatch(
      /^\[2\/2\] built +app\.bst [\d.]+ s\n\nCritical path, [\d.]+ s: base.bst -> app.bst\nBuild succeeded in [\d.]+ s: 2 built\n$/m,
    );
  });

  test('show takes a format and options', async () => {
    const format = ['show', '--format', '%{state: >10}|%{name:.<9}|%{deps}'];
    expect((await cli(project, format)).stdout).toBe('    cached|base.bst.|[]\n    cached|app.bst..|- base.bst\n');
    expect((await cli(project, ['-o', 'word', 'b', ...format, '-d', 'none'])).stdout).toMatch(/^ buildable/);
  });

  test('checkout integrates, with the same modes under any umask, and keeps out of a folder with files', async () => {
    const folder = temporaryFolder();
    const words = ['artifact', 'checkout', 'app.bst', '--hardlinks', '--directory', folder];
    await run('sh', ['-c', 'umask 077; exec "$@"', 'sh', ...cliCommand(project, ...words)]);
    expect(readFiles(path.join(folder, 'etc'))).toEqual({ word: 'a\n', integrated: 'yes\n' });
    expect(['etc', 'etc/word', 'bin/busybox'].map((name) => fs.statSync(path.join(folder, name)).mode & 0o777)).toEqual(
      [0o755, 0o644, 0o755],
    );
    expect((await cli(project, words)).stderr).toContain('error[destination-not-empty]');
    expect((await cli(project, [...words, '--force'])).code).toBe(0);
  });

  test('a forced checkout writes nothing if it would cost a folder or a link', async () => {
    for (const files of [{ 'etc/word/mine': '' }, { etc: symlink('real'), 'real/mine': '' }]) {
      const folder = writeFiles(temporaryFolder(), files);
      const before = readFiles(folder);
      expect(
        (await cli(project, ['artifact', 'checkout', '--force', '--directory', folder, 'app.bst'])).stderr,
      ).toContain('is in the way');
      expect(readFiles(folder)).toEqual(before);
    }
  });

  test('a checkout of what is not built makes no folder', async () => {
    const { stderr } = await cli(project, ['-o', 'word', 'b', 'artifact', 'checkout', 'app.bst']);
    expect(stderr).toContain('app.bst is not built yet');
    expect(fs.existsSync(path.join(project.directory, 'app'))).toBe(false);
  });

  test('list-contents and log', async () => {
    expect((await cli(project, ['artifact', 'list-contents', 'app.bst'])).stdout).toBe(
      '  app.bst:\n\tetc\n\tetc/word\n',
    );
    expect((await cli(project, ['artifact', 'list-contents', '-l', 'app.bst'])).stdout).toMatch(
      /-rw-r--r-- +reg +2 +etc\/word/,
    );
    expect((await cli(project, ['artifact', 'log', 'app.bst'])).stdout).toMatch(/^\+ .*\nbuilt it\n$/);
  });

  test("shell runs a command on the element or its sources, and passes the command's exit code on", async () => {
    expect(
      await cli(project, ['shell', 'app.bst', '--', 'sh', '-c', 'cat /etc/word /etc/integrated; exit 7']),
    ).toMatchObject({ code: 7, stdout: 'a\nyes\n' });
    expect((await cli(project, ['shell', '--build', 'app.bst', '--', 'cat', 'main.c'])).stdout).toBe('source\n');
  });

  test('shell mounts host files unless it is isolated', async () => {
    const words = [
      '--mount',
      path.join(writeFiles(temporaryFolder(), { f: 'host' }), 'f'),
      '/mnt/f',
      'app.bst',
      '--',
      'cat',
      '/mnt/f',
    ];
    expect((await cli(project, ['shell', ...words])).stdout).toBe('host');
    expect((await cli(project, ['shell', '--isolate', ...words])).code).toBe(1);
  });
});

test('on a terminal, progress is drawn live', async () => {
  const project = new TestProject(FILES);
  const command = cliCommand(project, 'build')
    .map((word) => `'${word}'`)
    .join(' ');
  const { stdout } = await run('script', ['-qec', `stty cols 80 rows 24; ${command}`, '/dev/null'], {
    cwd: project.directory,
    env: { ...process.env, TERM: 'xterm' },
  });
  expect(stdout).toMatch(/━+.*─+[^]*Build succeeded/);
});

test('check covers every element file and its name', async () => {
  const project = new TestProject({
    ...FILES,
    'what?.bst': stack(),
    'back\\slash.bst': stack(),
    'unused.bst': stack('gone.bst'),
  });
  const { code, stdout } = await cli(project, ['check', '--json']);
  expect(code).toBe(1);
  expect(
    JSON.parse(stdout)
      .errors.map(({ code, file }) => `${code} ${file}`)
      .sort(),
  ).toEqual(['bad-characters-in-name back\\slash.bst', 'bad-characters-in-name what?.bst', 'missing-file unused.bst']);
});

test.each([
  [['biuld'], 'usage', 2],
  [['build', '--dpes', 'all'], 'usage', 2],
  [['--builders', '0', 'build'], 'usage', 2],
  [['workspace', 'open', 'app.bst'], 'unsupported', 1],
  [['source', 'checkout', '--include-build-scripts', 'app.bst'], 'unsupported', 1],
  [['artifact', 'checkout', '--tar', '-', 'app.bst'], 'usage', 2],
  [['--element-timeout', 'soon', 'build'], 'usage', 2],
  [['-o', 'word', 'c', 'show'], 'invalid-value', 1],
  [['show', 'app'], 'invalid-element-names', 1],
  [['-C', '/', 'show'], 'project-not-loaded', 1],
])('%j fails with %s, as JSON and with no stack trace', async (words, code, exitCode) => {
  const result = await cli(new TestProject(FILES), [...words, '--json']);
  expect(result.code).toBe(exitCode);
  expect(JSON.parse(result.stdout).errors).toMatchObject([{ code }]);
  expect(result.stderr).toMatch(/^error\[.*\n( {2}hint: .*\n)?$/);
});

test.each([
  ['SIGINT', 'a read-only root', runs('echo started; sleep 987654')],
  [
    'SIGTERM',
    'a writable root',
    { kind: 'script', 'build-depends': ['base.bst'], config: { commands: ['echo started; sleep 987654'] } },
  ],
])('%s ends a build on %s, keeps what had finished and leaves nothing behind', async (signal, _, element) => {
  const project = new TestProject({ ...BUSYBOX, 'e.bst': element });
  const sleepers = () =>
    fs.readdirSync('/proc').filter((pid) => {
      try {
        return fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8') === 'sleep\x00987654\x00';
      } catch {
        return false;
      }
    });
  const { child, done } = startCli(project, ['build', 'e.bst']);
  await until(() => sleepers().length > 0);
  child.kill(signal);
  expect(await done).toMatchObject({ code: 130, stderr: expect.stringContaining('error[interrupted]') });
  await until(() => sleepers().length === 0);
  expect(fs.readdirSync(path.join(project.store, 'tmp'))).toEqual([]);
  expect((await project.element('base.bst')).state).toBe('cached');
});

test('the next run removes the working space of one that was killed', async () => {
  const project = new TestProject({ ...FILES, 'slow.bst': runs('sleep 1000') });
  const scratch = path.join(project.store, 'tmp');
  const { child, done } = startCli(project, ['build', 'slow.bst']);
  await until(() => fs.existsSync(path.join(project.store, 'refs/artifacts')));
  child.kill('SIGKILL');
  await done;
  expect(fs.readdirSync(scratch)).toHaveLength(1);
  expect((await cli(project, ['build'])).code).toBe(0);
  expect(fs.readdirSync(scratch)).toEqual([]);
});

test('the version is that of the package', async () => {
  const { version } = JSON.parse(fs.readFileSync(path.join(REPOSITORY, 'package.json'), 'utf8'));
  expect((await run(process.execPath, [CLI, '--version'])).stdout).toBe(`${version}\n`);
});

test('init starts a project that loads, and writes over none', async () => {
  const project = new TestProject({});
  expect((await cli(project, ['init', '2 new'])).code).toBe(0);
  expect(JSON.parse((await cli(project, ['-C', '2 new', 'check', '--json'])).stdout)).toMatchObject({
    project: '_2-new',
    errors: [],
  });
  const codeOf = async (...words) =>
    JSON.parse((await cli(project, ['init', ...words, '--json'])).stdout).errors[0].code;
  expect(await codeOf()).toBe('project-exists');
  expect(await codeOf('other', '--project-name', 'a b')).toBe('invalid-symbol-name');
  expect(await codeOf('other', '--element-path', '../x')).toBe('invalid-element-path');
  expect(fs.existsSync(path.join(project.directory, 'other'))).toBe(false);
});
