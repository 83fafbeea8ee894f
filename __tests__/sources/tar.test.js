import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import { DOWNLOADS, sha256, tarOf } from '../support/archives.js';
import { cli } from '../support/processes.js';
import { conf, temporaryFolder, TestProject, writeFiles } from '../support/project.js';

const MEMBERS = [
  { name: 'pkg-1/README', text: 'read me\n'.repeat(200_000), mode: 0o664 },
  { name: 'pkg-1/bin/run', text: 'run', mode: 0o700 },
  { name: 'pkg-1/bin/again', type: 'link', linkname: 'pkg-1/bin/run', mode: 0o700 },
  { name: 'pkg-1/abs', type: 'symlink', linkname: '/etc/passwd' },
  { name: 'pkg-1/pipe', type: 'fifo' },
];
const FILES = { README: MEMBERS[0].text, 'bin/run*': 'run', 'bin/again*': 'run', abs: '-> /etc/passwd' };

function projectWith(bytes, more = {}) {
  const source = { kind: 'tar', url: 'here:a.tar', ref: sha256(bytes), ...more };
  return new TestProject({
    'project.conf': conf(DOWNLOADS),
    'downloads/a.tar': bytes,
    'e.bst': { kind: 'import', sources: [source] },
  });
}

const compressed = async (program) => execFileSync(program, ['-c'], { input: await tarOf(MEMBERS) });

test.each(['gzip', 'xz', 'bzip2', 'zstd', 'lzip'])('an archive packed by %s unpacks', async (program) => {
  expect(await projectWith(await compressed(program)).files('e.bst')).toEqual(FILES);
});

test.each(['xz', 'bzip2', 'zstd'])('it does so too where %s is not installed', async (program) => {
  const project = projectWith(await compressed(program));
  expect(await cli(project, ['build'], { env: { PATH: '' } })).toMatchObject({ code: 0 });
  expect(await project.files('e.bst')).toEqual(FILES);
});

test.each(['gzip', 'xz', 'bzip2', 'zstd'])(
  'a cut %s archive is an error, with or without the program',
  async (program) => {
    const bytes = await compressed(program);
    const project = projectWith(bytes.subarray(0, bytes.length >> 1));
    for (const env of [process.env, { PATH: '' }]) {
      const { stdout } = await cli(project, ['build', '--json'], { env });
      expect(JSON.parse(stdout).errors).toMatchObject([{ code: 'invalid-archive', file: 'e.bst', line: 3 }]);
    }
  },
);

test.each([
  ['*', [{ name: 'b/x' }, { name: 'a/y' }], { y: '' }],
  ['*', [{ name: './a/y' }], { y: '' }],
  ['*', [{ name: './', type: 'directory' }, { name: './a/y' }], { 'a/y': '' }],
  ['*', [{ name: '.vscode/x' }, { name: 'app/y' }], { y: '' }],
  ['*', [{ name: 'a/y' }, { name: 'b/../../outside' }], { y: '' }],
  ['*/sub', [{ name: 'a/x' }, { name: 'a/sub/y' }], { y: '' }],
  [
    '',
    [{ name: '/a/x' }, { name: 'b', type: 'symlink', linkname: 'a' }, { name: 'b/y' }],
    { 'a/x': '', 'a/y': '', b: '-> a' },
  ],
])('base-dir %j picks from archive %#', async (pattern, members, files) => {
  expect(await projectWith(await tarOf(members), { 'base-dir': pattern }).files('e.bst')).toEqual(files);
});

test.each([
  ['unsafe-archive', [{ name: 'a/../../x' }]],
  ['unsafe-archive', [{ name: 'a/l', type: 'symlink', linkname: '/tmp' }, { name: 'a/l/x' }]],
  ['unsafe-archive', [{ name: 'a/l', type: 'symlink', linkname: '../..' }, { name: 'a/l/x' }]],
  ['unsafe-archive', [{ name: 'a/l', type: 'link', linkname: '/etc/passwd' }]],
  ['missing-base-dir', [{ name: 'only-a-file' }]],
])('%s: archive %# is refused', async (code, members) => {
  expect((await projectWith(gzipSync(await tarOf(members))).build('e.bst')).errors).toMatchObject([
    { code, file: 'e.bst' },
  ]);
});

test('what follows the end of an archive is not part of it', async () => {
  const bytes = Buffer.concat([
    await tarOf([{ name: 'BZh/one' }]),
    await tarOf([{ name: 'BZh/two' }]),
    Buffer.from('junk'),
  ]);
  expect(await projectWith(bytes).files('e.bst')).toEqual({ one: '' });
});

test.each(['gnu', 'posix', 'posix --sparse-version=0.0', 'posix --sparse-version=0.1'])(
  'a sparse member in the format %s gets its holes back',
  async (format) => {
    const text = `${'\0'.repeat(100_000)}data`.repeat(30);
    const cwd = writeFiles(temporaryFolder(), { full: `${text}${'\0'.repeat(50_000)}`, 'a/after': 'after' });
    execFileSync('cp', ['--sparse=always', 'full', 'a/0-holes'], { cwd });
    const bytes = execFileSync('tar', ['--sparse', '--sort=name', ...`--format=${format}`.split(' '), '-c', 'a'], {
      cwd,
    });
    expect(bytes.length).toBeLessThan(text.length / 10);
    const { '0-holes': holes, after } = await projectWith(bytes).files('e.bst');
    expect([sha256(holes), after]).toEqual([sha256(fs.readFileSync(`${cwd}/full`)), 'after']);
  },
);

test('a gzip file may have several members, zeros between them, and other bytes at its end', async () => {
  const plain = await tarOf(MEMBERS);
  const parts = [gzipSync(plain.subarray(0, 700)), Buffer.alloc(9), gzipSync(plain.subarray(700)), Buffer.from('junk')];
  expect(await projectWith(Buffer.concat(parts)).files('e.bst')).toEqual(FILES);
});

test('a member that comes again is written through the links to it', async () => {
  const members = [
    { name: 'a/file', text: 'old' },
    { name: 'a/hard', type: 'link', linkname: 'a/file' },
    { name: 'a/soft', type: 'symlink', linkname: 'file' },
    { name: 'a/soft', text: 'new' },
  ];
  expect(await projectWith(await tarOf(members)).files('e.bst')).toEqual({ file: 'new', hard: 'new', soft: '-> file' });
});

test('a hard link to a folder that no member names is left out', async () => {
  const members = [{ name: 'a/folder/file' }, { name: 'a/link', type: 'link', linkname: 'a/folder' }];
  expect(await projectWith(await tarOf(members)).files('e.bst')).toEqual({ 'folder/file': '' });
});

test('folders may be 500 deep, and no deeper', async () => {
  const deep = async (depth) => projectWith(await tarOf([{ name: `a/${'d/'.repeat(depth - 1)}f` }]));
  expect(Object.keys(await (await deep(500)).files('e.bst'))).toHaveLength(1);
  expect((await (await deep(501)).build('e.bst')).errors).toMatchObject([{ code: 'too-deep' }]);
});
