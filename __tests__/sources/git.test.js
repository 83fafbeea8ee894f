import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { checkout, checkoutSources, trackRefs } from '../../src/index.js';
import { relativeTo } from '../../src/sources/git/submodules.js';
import { sha256, tarOf } from '../support/archives.js';
import {
  commit,
  conf,
  executable,
  git,
  symlink,
  temporaryFolder,
  TestProject,
  writeFiles,
} from '../support/project.js';

const KINDS = ['git', 'git_repo', 'git_tag', 'patch_queue', 'anitya'];
const server = temporaryFolder();

const library = commit(path.join(server, 'lib'), { 'lib.c': 'lib\n' });
commit(path.join(server, 'app'), {
  'project.conf': conf({ name: 'app' }),
  'a.bst': 'kind: stack\n',
  run: executable('run\n'),
  link: symlink('run'),
});
git(path.join(server, 'app'), 'tag', '--annotate', '--message=One', 'v1');
git(server, 'clone', 'lib', 'app/lib');
const pinned = commit(path.join(server, 'app'), { '.gitmodules': '[submodule "lib"]\n\tpath = lib\n\turl = ../lib\n' });
commit(path.join(server, 'app'), { later: '' });

function projectWith(sources, { kind = 'import', files } = {}) {
  return new TestProject({
    'project.conf': conf({
      aliases: { up: `${pathToFileURL(server)}/` },
      plugins: [{ origin: 'local', path: '.', sources: KINDS }],
    }),
    ...Object.fromEntries(KINDS.map((name) => [`${name}.py`, ''])),
    'e.bst': { kind, sources },
    ...files,
  }).withoutPython();
}

const withoutGit = (files) =>
  Object.keys(files)
    .filter((name) => !name.includes('.git/'))
    .sort();
const TOP = ['.gitmodules', 'a.bst', 'link', 'project.conf', 'run*'];

test.each([
  ['git_repo', {}, 'lib', true],
  ['git_tag', {}, 'lib/lib.c', true],
  ['git_tag', { 'checkout-submodules': false }, 'lib', true],
  ['git', {}, 'lib/lib.c', false],
  ['git', { submodules: { lib: { url: 'up:lib' } } }, 'lib/lib.c', false],
])('%s with %j gives the pinned commit', async (kind, more, submodule, hasHistory) => {
  const files = await projectWith([{ kind, url: 'up:app', ref: `v1-1-g${pinned}`, ...more }]).files('e.bst');
  expect(withoutGit(files)).toEqual([...TOP, submodule].sort());
  expect('.git/HEAD' in files).toBe(hasHistory);
});

test.each([
  ['https://example.com/org/app.git', '../lib.git'],
  ['https://example.com/org/app/', './lib'],
  ['git@example.com:org/app.git', '../../other/lib.git'],
  ['git@example.com:app.git', '../lib.git'],
  ['/srv/org/app', '../lib'],
])('a submodule of %s at %s is where git takes it to be', (address, url) => {
  const folder = temporaryFolder();
  commit(folder, { '.gitmodules': `[submodule "lib"]\n\tpath = lib\n\turl = ${url}\n` });
  git(folder, 'update-index', '--add', '--cacheinfo', `160000,${library},lib`);
  git(folder, 'remote', 'add', 'origin', address);
  git(folder, 'submodule', '--quiet', 'init');
  expect(relativeTo(address, url)).toBe(git(folder, 'config', 'submodule.lib.url'));
});

test('git describe works on a source whose ref names a tag', async () => {
  const project = projectWith([{ kind: 'git_repo', url: 'up:app', ref: `v1-1-g${pinned}` }]);
  const destination = temporaryFolder();
  await project.build('e.bst');
  await checkout(project.options({ target: 'e.bst', destination }));
  expect(git(destination, 'describe', '--abbrev=40', '--dirty')).toBe(`v1-1-g${pinned}`);
});

test('a junction is fetched by git and patched by a queue', async () => {
  const sources = [
    { kind: 'git_repo', url: 'up:app', ref: pinned },
    { kind: 'patch_queue', path: 'queue' },
  ];
  const files = {
    'queue/1.patch': '--- a/a.bst\n+++ b/a.bst\n@@ -1 +1,2 @@\n kind: stack\n+description: one\n',
    'queue/2.patch': symlink('../shared.patch'),
    'shared.patch': '--- a/a.bst\n+++ b/a.bst\n@@ -1,2 +1,2 @@\n kind: stack\n-description: one\n+description: two\n',
  };
  expect((await projectWith(sources, { kind: 'junction', files }).element('e.bst:a.bst')).description).toBe('two');
});

test.each([
  ['a commit that is not there', { url: 'up:app', ref: library }],
  ['a repository that is not there', { url: 'up:nothing', ref: pinned }],
  ['a URL that looks like an option', { url: '--upload-pack=false', ref: pinned }],
  ['a ref that looks like an option', { url: 'up:app', ref: '--all' }],
])('%s is an error at the source', async (_, source) => {
  expect((await projectWith([{ kind: 'git', ...source }]).build('e.bst')).errors).toMatchObject([
    { code: 'download-failed', file: 'e.bst', line: 3 },
  ]);
});

test('anitya fills the version into its URL, and leaves out what is excluded', async () => {
  const archive = execFileSync('gzip', { input: await tarOf([{ name: 'a-1/keep' }, { name: 'a-1/doc/x' }]) });
  writeFiles(server, { '1.2/a-v1.2.3-rc1.tar.gz': archive });
  const source = {
    kind: 'anitya',
    'project-id': 1,
    url: 'up:{major}.{minor}/a-{version}.tar.gz',
    exclude: ['doc', 'doc/**'],
    ref: { version: 'v1.2.3-rc1', sha256sum: sha256(archive) },
  };
  expect(await projectWith([source]).files('e.bst')).toEqual({ keep: '' });
});

describe('after the merge of a branch from before the tag', () => {
  const folder = path.join(server, 'merged');
  const [, , fork, , tagged] = [1, 2, 3, 4, 5].map((number) => commit(folder, { a: `${number}` }));
  git(folder, 'tag', 'v1');
  commit(folder, { a: '6' });
  git(folder, 'checkout', '-b', 'side', fork);
  commit(folder, { b: '' });
  git(folder, 'checkout', 'main');
  git(folder, 'merge', 'side', '--message=Merge');
  const ref = `v1-4-g${commit(folder, { a: '7' })}`;

  test.each([
    ['git_repo', {}],
    ['git', { tags: [{ tag: 'v1', commit: tagged, annotated: false }] }],
  ])('git describe and git log answer on %s as with bst', async (kind, more) => {
    const destination = temporaryFolder();
    await checkoutSources(
      projectWith([{ kind, url: 'up:merged', ref, ...more }]).options({ target: 'e.bst', destination }),
    );
    expect(git(`${destination}/e`, 'describe', '--tags', '--abbrev=40')).toBe(ref);
    expect(git(`${destination}/e`, 'rev-list', '--count', 'HEAD')).toBe('5');
  });

  test('git_tag tracks and fetches a ref that is no branch', async () => {
    const proposed = git(folder, 'commit-tree', '-p', 'HEAD', '-m', 'Proposed', 'HEAD^{tree}');
    git(folder, 'update-ref', 'refs/pull/1/head', proposed);
    const tracking = projectWith([{ kind: 'git_tag', url: 'up:merged', track: 'refs/pull/1/head' }]);
    expect((await trackRefs(tracking.options())).changes).toMatchObject([{ after: { ref: `v1-5-g${proposed}` } }]);
    expect(
      (await projectWith([{ kind: 'git_tag', url: 'up:merged', ref: proposed.slice(0, 10) }]).build()).errors,
    ).toEqual([]);
  });
});

test.each(['git', 'git_tag'])(
  '%s fetches from a SHA-256 repository, by a hash or by what tracking wrote',
  async (kind) => {
    const name = `sha256-${kind}`;
    git(server, 'init', '--object-format=sha256', '--initial-branch=main', name);
    const hash = commit(path.join(server, name), { a: 'a' });
    git(path.join(server, name), 'tag', 'v1');
    expect(await projectWith([{ kind, url: `up:${name}`, ref: hash }]).files('e.bst')).toMatchObject({ a: 'a' });
    const tracked = projectWith([{ kind, url: `up:${name}`, track: 'main' }]);
    await trackRefs(tracked.options({ targets: ['e.bst'] }));
    expect(await tracked.files('e.bst')).toMatchObject({ a: 'a' });
  },
);

test('a staged .git has the places that builds write to', async () => {
  const files = await projectWith([{ kind: 'git_repo', url: 'up:app', ref: pinned }]).files('e.bst');
  expect(files).toMatchObject({ '.git/hooks': '/', '.git/info/exclude': '' });
});
