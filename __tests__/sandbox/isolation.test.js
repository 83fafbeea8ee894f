import fs from 'node:fs';
import path from 'node:path';
import { cliCommand, run } from '../support/processes.js';
import { BUSYBOX, imports, local, runs, temporaryFolder, TestProject, writeFiles } from '../support/project.js';

const filesOf = (element, more) => new TestProject({ ...BUSYBOX, 'e.bst': element, ...more }).files('e.bst');
const script = (commands, more) => ({ kind: 'script', 'build-depends': ['base.bst'], config: { commands }, ...more });

test('a build sees no network, no host name and no host environment', async () => {
  const files = await filesOf(
    runs(['ip -o link >links', 'hostname >host', 'env >env', 'cat /proc/1/environ >outer', 'id -u >id']),
  );
  expect(files.links).toMatch(/^1: lo:.*\n$/);
  expect(files).toMatchObject({ host: 'buildbox\n', id: '0\n' });
  const names = (text, separator) =>
    text
      .split(separator)
      .filter(Boolean)
      .map((line) => line.split('=')[0]);
  const known = 'HOME LC_ALL LOGNAME OLDPWD PATH PWD SHELL SHLVL SOURCE_DATE_EPOCH TERM TZ USER USERNAME'.split(' ');
  expect(names(files.env, '\n').sort()).toEqual(known);
  expect(known).toEqual(expect.arrayContaining(names(files.outer, '\0')));
});

test('only the build root, the install root and /tmp can be written', async () => {
  const places = ['/new', '/bin/new', '/bin/busybox', '/top', '/buildstream/new', '/tmp/new', '%{build-root}/new'];
  const element = runs(`for f in ${places.join(' ')}; do if touch $f; then echo $f; fi; done >writable`, {
    'build-depends': ['top.bst'],
  });
  const { writable } = await filesOf(element, { 'top.bst': imports('top'), 'top/top': '' });
  expect(writable).toBe('/tmp/new\n/buildstream/test/e.bst/new\n');
});

test('sources have a fixed time, and can be changed, renamed and hard-linked into the install root', async () => {
  const commands = [
    'cd %{build-root}; stat -c "%Y %a" dir/a >%{install-root}/stat; echo two >>dir/a; mv dir moved; ln moved/a %{install-root}/a',
  ];
  const project = new TestProject({
    ...BUSYBOX,
    'src/dir/a': 'one\n',
    'e.bst': runs(commands, { sources: local('src') }),
    'again.bst': imports('src'),
  });
  expect(await project.files('e.bst')).toEqual({ stat: '1321009871 644\n', a: 'one\ntwo\n' });
  expect(await project.files('again.bst')).toEqual({ 'dir/a': 'one\n' });
});

test('equal files of a dependency are not hard links of each other', async () => {
  const element = runs('cp -a /data .; echo more >>data/a', { 'build-depends': ['data.bst'] });
  const files = await filesOf(element, { 'data.bst': imports('d'), 'd/data/a': 'x', 'd/data/b': 'x' });
  expect(files).toEqual({ 'data/a': 'xmore\n', 'data/b': 'x' });
});

test('files and folders with mode 000 are captured', async () => {
  expect(await filesOf(runs('mkdir d; echo x >d/f; chmod 0 d/f d'))).toEqual({ 'd/f': 'x\n' });
});

test('the build runs as the uid and gid that the element asks for', async () => {
  const files = await filesOf(runs('id -u >u; id -g >g', { sandbox: { 'build-uid': 1234, 'build-gid': 56 } }));
  expect(files).toEqual({ u: '1234\n', g: '56\n' });
});

(process.arch === 'x64' ? test : test.skip).each([
  ['read-only', (command, more) => runs(command, more)],
  ['writable', (command, more) => script([command], more)],
])('an element for x86-32 sees that architecture on a %s root', async (_, element) => {
  const command = 'busybox uname -m >%{install-root}/machine';
  expect(await filesOf(element(command, { sandbox: { 'build-arch': 'i686' } }))).toEqual({ machine: 'i686\n' });
});

test('a writable root gives back what was removed, replaced and remade, and leaves the store alone', async () => {
  const commands = [
    'rm /d/gone; echo new >>/d/changed; rm -r /d/remade /d/now-file; mkdir -p /d/remade/sub; echo y >/d/now-file; mv /d/old /d/moved',
  ];
  const project = new TestProject({
    ...BUSYBOX,
    ...Object.fromEntries(
      ['gone', 'changed', 'kept/a', 'remade/sub/a', 'now-file/a', 'old/a'].map((name) => [`files/d/${name}`, 'x\n']),
    ),
    'data.bst': imports('files'),
    'e.bst': script(commands, { 'build-depends': ['base.bst', 'data.bst'], variables: { 'install-root': '/d' } }),
  });
  expect(await project.files('e.bst')).toEqual({
    changed: 'x\nnew\n',
    'kept/a': 'x\n',
    'remade/sub': '/',
    'now-file': 'y\n',
    'moved/a': 'x\n',
  });
  expect(new Set(Object.values(await project.files('data.bst')))).toEqual(new Set(['x\n']));
});

test.each([
  ['a writable root', (commands) => script(commands)],
  ['a read-only root', (commands) => runs(['chmod u+w /', ...commands])],
])("with %s, an install root that became a symlink does not lead to the host's files", async (_, element) => {
  const outside = writeFiles(temporaryFolder(), { secret: 'x' });
  const project = new TestProject({
    ...BUSYBOX,
    'e.bst': element([`cd /; rm -r %{install-root}; ln -s '${outside}' %{install-root}`]),
  });
  expect((await project.build('e.bst')).errors).toMatchObject([{ code: 'missing-install-root' }]);
});

test('dependencies without a shell give an error that says so', async () => {
  const { errors } = await new TestProject({ 'e.bst': { kind: 'manual' } }).build('e.bst');
  expect(errors).toMatchObject([{ code: 'missing-command', file: 'e.bst', message: expect.stringContaining('"sh"') }]);
});

test('a build leaves nothing in the working space', async () => {
  const project = new TestProject({ ...BUSYBOX, 'e.bst': script(['mkdir /x; chmod 0 /x; sleep 100 &']) });
  expect((await project.build('e.bst')).outcome).toBe('success');
  expect(fs.readdirSync(path.join(project.store, 'tmp'))).toEqual([]);
});

test.each([
  ['an empty /tmp is replaced for the build', {}, { tmp: '/' }],
  ['a /tmp with files is the real one', { 'busybox/tmp/staged': '' }, { 'tmp/staged': '', 'tmp/made': '' }],
])('%s', async (_, files, expected) => {
  const all = await filesOf(script(['touch /tmp/made'], { variables: { 'install-root': '/' } }), files);
  expect(Object.fromEntries(Object.entries(all).filter(([name]) => name.startsWith('tmp')))).toEqual(expected);
});

test('a build may leave a tree deeper than the longest path', async () => {
  const name = 'd'.repeat(200);
  const nest = `mkdir ${name}; for i in ${'x '.repeat(25)}; do mkdir up; mv ${name} up/; mv up ${name}; done`;
  const project = new TestProject({ ...BUSYBOX, 'e.bst': runs([`cd %{build-root}; ${nest}`, 'touch done']) });
  expect(await project.files('e.bst')).toEqual({ done: '' });
  expect(fs.readdirSync(path.join(project.store, 'tmp'))).toEqual([]);
});

test('commands on a writable root do not ignore SIGINT', async () => {
  expect(await filesOf(script([`sh -c 'kill -INT $$; echo survived' >%{install-root}/f || true`]))).toEqual({ f: '' });
});

test.each([
  ['read-only', (command) => runs(command)],
  ['writable', (command) => script([`cd %{install-root}; ${command}`])],
])('on a %s root, a descriptor that the caller left open does not reach the build', async (_, element) => {
  const project = new TestProject({
    ...BUSYBOX,
    secret: 'of the host',
    'e.bst': element('ls /proc/self/fd/ >open; cat /proc/*/fd/200 >seen || :'),
  });
  const words = cliCommand(project, '--sandbox', 'native', 'build', 'e.bst');
  const { code } = await run('bash', ['-c', 'exec "$@" 200<secret', 'bash', ...words], { cwd: project.directory });
  // The fourth is the folder that `ls` reads.
  expect({ code, ...(await project.files('e.bst')) }).toEqual({ code: 0, open: '0\n1\n2\n3\n', seen: '' });
});

test('commands ignore SIGPIPE, and no other signal', async () => {
  expect(await filesOf(runs('busybox grep SigIgn /proc/self/status >mask'))).toEqual({
    mask: 'SigIgn:\t0000000000001000\n',
  });
});

test.each([
  ['manual', (command) => runs(command)],
  ['script', (command) => script([command])],
])('a backslash at the end of a %s command only continues the line', async (_, element) => {
  expect(await filesOf(element('echo >%{install-root}/said a \\'))).toEqual({ said: 'a\n' });
});

test('a failing integration command is placed at the element that declares it', async () => {
  const project = new TestProject({
    ...BUSYBOX,
    'lib.bst': imports('busybox/bin', { public: { bst: { 'integration-commands': ['false'] } } }),
    'e.bst': runs('true', { 'build-depends': ['lib.bst'] }),
  });
  expect((await project.build('e.bst')).errors).toMatchObject([
    { element: 'e.bst', file: 'lib.bst', line: 8, message: expect.stringContaining('integration command of lib.bst') },
  ]);
});
