// BuildBox as a part of a run. sandbox-digests.test.js has what a build sees in it.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { sha256 } from '../support/archives.js';
import { action, CLI, cli, cliCommand, run, startCli, until } from '../support/processes.js';
import {
  BUSYBOX,
  executable,
  imports,
  readFiles,
  runs,
  temporaryFolder,
  TestProject,
  writeFiles,
} from '../support/project.js';
import { TOOLS } from '../support/tools-folder.js';
import { plainFolder, withBst } from '../support/tools.js';

const env = withBst();
const NOBODY = 65534;
const SOCKET = { sandbox: { 'remote-apis-socket': { path: '/tmp/casd.sock' } } };
const WAYS = [
  ['on a mount', {}],
  ['with a socket', SOCKET],
];
const IN_BUILDBOX = ['--sandbox', 'buildbox'];
const script = (command) => ({ kind: 'script', 'build-depends': ['base.bst'], config: { commands: [command] } });

async function resultOf(project, words, options = { env }) {
  return JSON.parse((await cli(project, [...words, '--json'], options)).stdout);
}

/** The command lines of all processes that name something in a store. */
function processesOf({ store }) {
  const commandOf = (pid) => {
    try {
      return fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ');
    } catch {
      return '';
    }
  };
  return fs
    .readdirSync('/proc')
    .map(commandOf)
    .filter((line) => line.includes(store));
}

const workingFiles = ({ store }) => fs.readdirSync(path.join(store, 'tmp'));

/** Starts a build of `e.bst`, and waits until its log has a line `started`. */
async function startedBuild(project, flags = IN_BUILDBOX) {
  const logdir = path.join(project.home, 'logs');
  fs.appendFileSync(project.config, `logdir: ${logdir}\n`);
  const started = startCli(project, [...flags, 'build', 'e.bst'], { env });
  await until(() => fs.existsSync(logdir) && /^started$/m.test(Object.values(readFiles(logdir)).join('\n')));
  return started;
}

test('`auto` takes it for scripts and for the socket, and the artifact says so', async () => {
  const project = new TestProject({
    ...BUSYBOX,
    'plain.bst': runs('true'),
    'script.bst': script('true'),
    'socket.bst': runs('test -S /tmp/casd.sock', SOCKET),
  });
  expect(await resultOf(project, ['build'])).toMatchObject({ errors: [], warnings: [] });
  const { artifacts } = await resultOf(project, ['artifact', 'show', '*.bst']);
  expect(Object.fromEntries(artifacts.map(({ name, sandbox }) => [name, sandbox]))).toEqual({
    'plain.bst': 'native',
    'script.bst': 'buildbox',
    'socket.bst': 'buildbox',
  });
  expect(workingFiles(project)).toEqual([]);
});

test('a socket in a folder that nothing provides is refused', async () => {
  const sandbox = { 'remote-apis-socket': { path: '/run/casd.sock' } };
  const project = new TestProject({ ...BUSYBOX, 'e.bst': runs('true', { sandbox }) });
  expect((await resultOf(project, ['build'])).errors).toMatchObject([{ code: 'missing-socket-folder', file: 'e.bst' }]);
});

describe.each(WAYS)('%s', (_, settings) => {
  const withCommands = (commands, files) =>
    new TestProject({ ...BUSYBOX, 'e.bst': runs(commands, settings), ...files });
  const SLEEP = 'echo started; sleep 600';

  test('a failed command is placed at its line, with the end of its log', async () => {
    const { errors } = await resultOf(withCommands(['true', 'echo out; echo why >&2; exit 3']), [
      ...IN_BUILDBOX,
      'build',
    ]);
    expect(errors).toMatchObject([
      { code: 'command-failed', line: 5, message: expect.stringContaining('exit code 3') },
    ]);
    expect(errors[0].details.slice(-2)).toEqual(['out', 'why']);
  });

  test('integration commands run, and the job limit reaches the commands', async () => {
    const project = new TestProject({
      ...BUSYBOX,
      'empty/file': '',
      'lib.bst': imports('empty', { public: { bst: { 'integration-commands': ['echo yes >/integrated'] } } }),
      'e.bst': runs('cp /integrated .; echo $JOBS >jobs', {
        ...settings,
        'build-depends': ['lib.bst'],
        environment: { JOBS: '%{max-jobs}' },
        'environment-nocache': ['JOBS'],
      }),
    });
    await cli(project, [...IN_BUILDBOX, '--max-jobs', '8', '--jobs', '3', 'build', 'e.bst'], { env });
    expect(await project.files('e.bst')).toEqual({ integrated: 'yes\n', jobs: '3\n' });
  });

  test('a time-out ends the build, and keeps its log', async () => {
    const project = withCommands(SLEEP);
    const { errors } = await resultOf(project, [...IN_BUILDBOX, '--element-timeout', '3s', 'build']);
    expect(errors).toMatchObject([{ code: 'time-limit', details: expect.arrayContaining(['started']) }]);
    await until(() => processesOf(project).length === 0);
  });

  test.each(['SIGINT', 'SIGKILL'])('%s leaves no process and no mount', async (signal) => {
    const project = withCommands(SLEEP);
    const { child, done } = await startedBuild(project);
    expect(processesOf(project).some((line) => line.includes('buildbox-casd'))).toBe(settings === SOCKET);
    expect(fs.readFileSync('/proc/self/mountinfo', 'utf8')).not.toContain(
      path.basename(project.home).split(' ').at(-1),
    );
    child.kill(signal);
    await done;
    await until(() => processesOf(project).length === 0);
    // After a kill, the next run clears the working space.
    if (signal === 'SIGKILL') await project.write({ 'e.bst': runs('true') }).build('e.bst');
    expect(workingFiles(project)).toEqual([]);
  });

  test("it copies no blob, and changes none that another process's native build sees", async () => {
    const project = withCommands('cat /bin/busybox /data >/dev/null; echo started; sleep 600', {
      'busybox/data': Buffer.alloc(40e6, 1),
      'times.bst': runs('stat -c "%Y %a" /bin/busybox /data >times'),
    });
    await project.build('base.bst');
    const kilobytes = () => parseInt(execFileSync('du', ['-sk', project.store], { encoding: 'utf8' }));
    const before = kilobytes();
    const { child, done } = await startedBuild(project);
    expect(kilobytes()).toBeLessThan(1.1 * before);
    const blobs = fs
      .readdirSync(path.join(project.store, 'blobs'), { recursive: true })
      .filter((name) => name.length > 2);
    const times = blobs.map((name) => fs.statSync(path.join(project.store, 'blobs', name)).mtimeMs);
    expect(new Set(times)).toEqual(new Set([1321009871000]));
    expect(await project.files('times.bst')).toEqual({ times: '1321009871 755\n1321009871 644\n' });
    child.kill('SIGINT');
    await done;
  });

  test('a damaged blob is repaired, and does not reach the artifact', async () => {
    const project = withCommands('cp /data .', { 'busybox/data': 'sound' });
    await project.build('base.bst');
    const hash = sha256('sound');
    fs.writeFileSync(path.join(project.store, 'blobs', hash.slice(0, 2), hash.slice(2)), 'wrong');
    expect(await resultOf(project, [...IN_BUILDBOX, 'build', 'e.bst'])).toMatchObject({
      errors: [],
      warnings: [{ code: 'store-repaired' }],
    });
    expect(await project.files('e.bst')).toEqual({ data: 'sound' });
  });

  test('an output that does not fit on the disk is called that', async () => {
    const project = withCommands('dd if=/dev/urandom of=big bs=1M count=30 || :');
    const cache = path.dirname(project.store);
    const onSmallDisk = [
      '--mount',
      'sh',
      '-c',
      'mkdir "$0" && mount -t tmpfs -o size=20m none "$0" && exec "$@"',
      cache,
    ];
    const build = cliCommand(project, ...IN_BUILDBOX, 'build', 'e.bst', '--json');
    const { stdout } = await run('unshare', [...onSmallDisk, ...build], { cwd: project.directory, env });
    expect(JSON.parse(stdout).errors).toMatchObject([{ code: 'disk-full' }]);
  });

  test("a build cannot read the host's folders from its first process", async () => {
    const project = withCommands('cat /proc/1/environ >seen');
    await cli(project, [...IN_BUILDBOX, 'build', 'e.bst'], { env: { ...env, PATH: `/private:${env.PATH}` } });
    expect((await project.files('e.bst')).seen).not.toMatch(/private|compositor test/);
  });

  test('two processes build on one store', async () => {
    const project = withCommands('sleep 1; echo same >file', {
      'f.bst': runs('sleep 1; echo same >file; :', settings),
    });
    const reports = await Promise.all(
      ['e.bst', 'f.bst'].map((name) => resultOf(project, [...IN_BUILDBOX, 'build', name])),
    );
    expect(reports.map(({ errors }) => errors)).toEqual([[], []]);
    expect([await project.files('e.bst'), await project.files('f.bst')]).toEqual([
      { file: 'same\n' },
      { file: 'same\n' },
    ]);
  });

  test("a shell has the build's root and the host's mounts, reads its input, and gives the exit code", async () => {
    const project = withCommands('true');
    await project.build('base.bst');
    const shared = writeFiles(plainFolder(), { note: 'of the host\n' });
    const command = ['sh', '-c', 'cat - /shared/note; ls /tmp; stat -f -c %T /; exit 7'];
    const words = [...IN_BUILDBOX, 'shell', '--build', '--mount', shared, '/shared', 'e.bst', '--', ...command];
    const piped = ['-c', 'echo typed | "$@"', 'sh', ...cliCommand(project, ...words)];
    const { code, stdout } = await run('sh', piped, { cwd: project.directory, env });
    expect(code).toBe(7);
    expect(stdout).toMatch(new RegExp(`^typed\nof the host\n${settings === SOCKET ? 'casd.sock\n' : ''}.+\n$`));
  });

  test('an ordinary user builds, where the FUSE device is open to all', async () => {
    const project = withCommands('id -u >id');
    // Root's home, where Node, the checkout and BuildBox may be, is closed to others.
    const [node, bundle, bin] = ['node', 'cli', 'bin'].map((name) => path.join(project.home, name));
    const { checks } = await resultOf(project, ['doctor']);
    fs.copyFileSync(process.execPath, node);
    fs.cpSync(path.dirname(CLI), bundle, { recursive: true });
    fs.cpSync(checks.find(({ name }) => name === 'buildbox').found, bin, { recursive: true });
    execFileSync('chown', ['-hR', `${NOBODY}:${NOBODY}`, project.home]);
    const ownDevice = 'mount -t tmpfs none "$0" && mknod -m 666 "$0/fuse" c 10 229 && mount --bind "$0/fuse" /dev/fuse';
    const asNobody = ['setpriv', `--reuid=${NOBODY}`, `--regid=${NOBODY}`, '--clear-groups'];
    const build = [node, path.join(bundle, 'index.js'), '-c', project.config, ...IN_BUILDBOX, 'build', '--json'];
    const words = ['--mount', 'sh', '-c', `${ownDevice} && exec "$@"`, plainFolder(), ...asNobody, ...build];
    const { stdout } = await run('unshare', words, {
      cwd: project.directory,
      env: { PATH: `${bin}:/usr/bin:/bin`, HOME: project.home },
    });
    expect(JSON.parse(stdout)).toMatchObject({ errors: [], elements: [{}, { sandbox: 'buildbox' }] });
    expect(await project.files('e.bst')).toEqual({ id: '0\n' });
  });
});

describe('installing it', () => {
  const machine = (wheels = path.join(TOOLS, 'wheels')) => ({
    PATH: process.env.PATH,
    XDG_DATA_HOME: temporaryFolder(),
    PIP_NO_INDEX: '1',
    PIP_FIND_LINKS: wheels,
  });
  const withScript = () => new TestProject({ ...BUSYBOX, 'e.bst': script('true') });

  test('a user asks for it, and builds then find it', async () => {
    const [project, options] = [withScript(), { env: machine() }];
    expect((await resultOf(project, ['doctor'], options)).warnings).toContainEqual(
      expect.objectContaining({ code: 'no-buildbox', hint: 'run `compositor install-buildbox`' }),
    );
    const { folder } = await resultOf(project, ['install-buildbox'], options);
    expect(fs.readdirSync(folder).sort()).toEqual(['buildbox-casd', 'buildbox-fuse', 'buildbox-run']);
    expect(await resultOf(project, ['build'], options)).toMatchObject({ elements: [{}, { sandbox: 'buildbox' }] });
  });

  test('a copy that is too old, or an empty folder, does not hide or replace a good one', async () => {
    const old = Object.fromEntries(
      ['casd', 'fuse', 'run'].map((name) => [`buildbox-${name}`, executable('#!/bin/sh')]),
    );
    const options = { env: { ...machine(), PATH: `${writeFiles(plainFolder(), old)}:${process.env.PATH}` } };
    fs.mkdirSync(path.join(options.env.XDG_DATA_HOME, 'compositor/buildbox-2.8.1'), { recursive: true });
    await resultOf(withScript(), ['install-buildbox'], options);
    expect(await resultOf(withScript(), ['build'], options)).toMatchObject({ elements: [{}, { sandbox: 'buildbox' }] });
  });

  test('a wheel with other bytes is refused, and nothing is left', async () => {
    const [name] = fs.readdirSync(path.join(TOOLS, 'wheels'));
    const other = Buffer.concat([Buffer.from('x'), fs.readFileSync(path.join(TOOLS, 'wheels', name))]);
    const options = { env: machine(writeFiles(plainFolder(), { [name]: other })) };
    const { errors } = await resultOf(withScript(), ['install-buildbox'], options);
    expect(errors).toMatchObject([{ code: 'buildbox-not-installed' }]);
    expect(errors[0].details.join('\n')).toMatch(/hash/i);
    expect(readFiles(options.env.XDG_DATA_HOME)).toEqual({ compositor: '/' });
  });

  test.each([
    ['github-hosted', 'buildbox', []],
    ['self-hosted', 'native', [{ code: 'no-buildbox' }]],
  ])('the Action on a %s runner builds a script in the sandbox %s', async (RUNNER_ENVIRONMENT, sandbox, warnings) => {
    const { report } = await action(withScript(), {}, { ...machine(), RUNNER_ENVIRONMENT });
    expect(report).toMatchObject({ errors: [], warnings, elements: [{}, { sandbox }] });
  });
});

test.each(WAYS)('the tree of a build that has failed %s is kept', async (_, more) => {
  const project = new TestProject({ ...BUSYBOX, 'e.bst': runs(['echo why >%{build-root}/config.log', 'false'], more) });
  expect((await resultOf(project, [...IN_BUILDBOX, 'build', 'e.bst'])).errors).toMatchObject([
    { code: 'command-failed' },
  ]);
  const { stdout } = await cli(
    project,
    [...IN_BUILDBOX, 'shell', '--use-buildtree', 'e.bst', '--', 'cat', 'config.log'],
    { env },
  );
  expect(stdout).toBe('why\n');
});
