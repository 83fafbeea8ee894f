import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { readElf } from '../../src/image/elf.js';
import { executable, imports, symlink, temporaryFolder, TestProject, writeFiles } from '../support/project.js';

const work = writeFiles(temporaryFolder(), {
  'b.c': 'int b(void) { return 0; }',
  'a.c': 'int b(void); int a(void) { return b(); }',
  'main.c': 'int a(void); int main(void) { return a(); }',
});

function compiled(compiler, output, ...words) {
  execFileSync(compiler, ['-o', output, '-fPIC', '-L.', '-Wl,-rpath-link,.', ...words], { cwd: work });
  return executable(fs.readFileSync(path.join(work, output)));
}

/** `/bin/main` needs liba, which needs libb. */
function programs(compiler, { main = [], a = [] }, folders) {
  return {
    [`${folders.b}/libb.so.1`]: compiled(compiler, 'libb.so.1', '-shared', '-Wl,-soname,libb.so.1', 'b.c'),
    [`${folders.a}/liba.so.1`]: compiled(
      compiler,
      'liba.so.1',
      '-shared',
      '-Wl,-soname,liba.so.1',
      'a.c',
      'libb.so.1',
      ...a,
    ),
    'bin/main': compiled(compiler, 'main', 'main.c', 'liba.so.1', ...main),
  };
}

/** This machine's loader and C library, where it has them. */
function runtimeOf(program) {
  const listed = execFileSync('ldd', [program], { encoding: 'utf8' }).match(/\/\S+(?= \(0x)/g);
  return Object.fromEntries(listed.map((file) => [file.slice(1), executable(fs.readFileSync(file))]));
}

const GLIBC = runtimeOf('/bin/true');
const MUSL_LOADER = `/lib/${fs.readdirSync('/lib').find((name) => name.startsWith('ld-musl'))}`;
const MUSL = { [MUSL_LOADER.slice(1)]: executable(fs.readFileSync(MUSL_LOADER)) };
const runpath = (folders) => [`-Wl,--enable-new-dtags,-rpath,${folders}`];
const rpath = (folders) => [`-Wl,--disable-new-dtags,-rpath,${folders}`];

/** The findings of an image of these files, and whether `/bin/main` really runs in it. */
async function examined(files, prepare) {
  const project = new TestProject({
    'files.bst': imports('files'),
    'image.bst': { kind: 'compose', 'build-depends': ['files.bst'] },
  });
  const root = writeFiles(path.join(project.directory, 'files'), files);
  prepare?.(root);
  const { warnings, errors } = await project.build('image.bst');
  expect(errors).toEqual([]);
  fs.mkdirSync(`${root}/proc`);
  const runs =
    spawnSync('bwrap', ['--unshare-pid', '--ro-bind', root, '/', '--proc', '/proc', '/bin/main']).status === 0;
  return { runs, findings: warnings.map(({ message }) => message.split(', so')[0]) };
}

const verdict = (missing) => ({ runs: missing === undefined, findings: missing === undefined ? [] : [missing] });
const CONFIGURED = { 'etc/ld.so.conf': 'include ld.so.conf.d/*.conf\n', 'etc/ld.so.conf.d/opt.conf': '# ours\n/opt\n' };

test.each([
  ['a system folder', {}, { a: 'usr/lib', b: 'lib' }],
  ['another folder', {}, { a: 'opt', b: 'lib' }, 'the loader does not look for /opt/liba.so.1 there'],
  ['a RUNPATH with $ORIGIN', { main: runpath('/none:$ORIGIN/../opt') }, { a: 'opt', b: 'lib' }],
  [
    'a RUNPATH, which is not passed on',
    { main: runpath('/opt') },
    { a: 'opt', b: 'opt' },
    'the loader does not look for /opt/libb.so.1 there',
  ],
  ['an RPATH, which is', { main: rpath('/opt') }, { a: 'opt', b: 'opt' }],
  [
    "an RPATH that a library's RUNPATH hides",
    { main: rpath('/opt'), a: runpath('/none') },
    { a: 'opt', b: 'opt' },
    'the loader does not look for /opt/libb.so.1 there',
  ],
  ["a library's own ${ORIGIN}", { a: runpath('${ORIGIN}/private') }, { a: 'lib', b: 'lib/private' }],
])('with glibc, libraries in %s', async (_, flags, folders, missing = undefined) => {
  expect(await examined({ ...GLIBC, ...programs('gcc', flags, folders) })).toEqual(verdict(missing));
});

test.each([
  ['its usual folders', {}, { a: 'usr/local/lib', b: 'lib' }, {}],
  ['a RUNPATH, which it passes on', { main: runpath('/opt') }, { a: 'opt', b: 'opt' }, {}],
  [
    'its path file',
    {},
    { a: 'opt', b: 'lib' },
    { [`etc/${path.basename(MUSL_LOADER, '.so.1')}.path`]: '/opt\n' },
    'the loader does not look for /lib/libb.so.1 there',
  ],
])('with musl, libraries in %s', async (_, flags, folders, more, missing = undefined) => {
  expect(await examined({ ...MUSL, ...programs('musl-gcc', flags, folders), ...more })).toEqual(verdict(missing));
});

test('a folder of ld.so.conf counts only through the cache', async () => {
  const files = { ...GLIBC, ...programs('gcc', {}, { a: 'opt', b: 'lib' }), ...CONFIGURED };
  expect(await examined(files)).toEqual(verdict('the library /opt/liba.so.1 is not in /etc/ld.so.cache'));
  expect(
    await examined(files, (root) => execFileSync('unshare', ['--map-root-user', '/sbin/ldconfig', '-r', root])),
  ).toEqual(verdict());
});

test('symlinks are followed inside the image, and a file that is no library does not count', async () => {
  const files = { ...GLIBC, ...programs('gcc', {}, { a: 'opt', b: 'lib' }) };
  expect(await examined({ ...files, 'lib/liba.so.1': symlink('/alias/liba.so.1'), alias: symlink('../opt') })).toEqual(
    verdict(),
  );
  expect(await examined({ ...files, 'opt/liba.so.1': '', 'lib/liba.so.1': 'text' })).toEqual(
    verdict('the library liba.so.1 is missing'),
  );
});

test.each([
  ['#!/bin/busybox true\n', undefined],
  ['#! /bin/env true\n', undefined],
  ['#!/text\n', '/text is not executable'],
  ['#!/bin/sh\n', 'the interpreter /bin/sh is missing'],
  ['#!/bin/true\r\n', 'a script has CRLF line endings after #!/bin/true'],
  ['#!/bin/env python3\n', 'the interpreter python3 is missing'],
])('the script %j', async (text, missing) => {
  const busybox = {
    'bin/busybox': executable(fs.readFileSync('/bin/busybox')),
    'bin/true': symlink('busybox'),
    'bin/env': symlink('busybox'),
  };
  expect(await examined({ ...busybox, text: '', 'bin/main': executable(text) })).toEqual(verdict(missing));
});

test.each([
  ['-S -u NAME --chdir /bin A=b true', undefined],
  ['-S -iu NAME perl', 'the interpreter perl is missing'],
])("the values of GNU env's options in %j are not taken for the interpreter", async (words, missing) => {
  const coreutils = {
    ...runtimeOf('/usr/bin/env'),
    'bin/env': executable(fs.readFileSync('/usr/bin/env')),
    'bin/true': executable(fs.readFileSync('/bin/true')),
  };
  expect(await examined({ ...coreutils, 'bin/main': executable(`#!/bin/env ${words}\n`) })).toEqual(verdict(missing));
});

test('a link may lead to what a running system mounts, and not in a circle', async () => {
  const { findings } = await examined({
    mtab: symlink('/proc/mounts'),
    gone: symlink('usr/none'),
    circle: symlink('circle'),
  });
  expect(findings).toEqual(['/circle is missing', '/usr/none is missing']);
});

test('no part of an ELF file makes the reader fail', () => {
  const whole = fs.readFileSync('/bin/true');
  const read = (bytes) => readElf((offset, length) => bytes.subarray(offset, offset + length));
  expect(read(whole).needed).toEqual(['libc.so.6']);
  for (let at = 4; at < 800; at++) {
    expect(() => read(whole.subarray(0, at))).not.toThrow();
    expect(() => read(Buffer.from(whole).fill(0xff, at, at + 1))).not.toThrow();
  }
});
