import { pruneCache } from '../../src/index.js';
import { sha256, tarOf } from '../support/archives.js';
import { cli } from '../support/processes.js';
import { commit, conf, git, imports, TestProject, withStatus } from '../support/project.js';
import { repositories } from '../support/registry.js';
import { serveFiles } from '../support/servers.js';

const OPTIONS = {
  flavour: { type: 'enum', description: '', values: ['plain', 'rich'], default: 'plain', variable: 'flavour' },
};
const FILES = {
  'project.conf': conf({ options: OPTIONS }),
  'app.bst': imports('app', { config: { target: '/%{flavour}' } }),
  'app/file': 'first',
  'steady.bst': imports('steady'),
  'steady/file': 'steady',
};
let newRepository, repository, project;

beforeAll(async () => {
  newRepository = await repositories({ storage: { delete: { enabled: true } } });
});

beforeEach(() => {
  repository = newRepository();
  project = new TestProject(FILES);
});

async function build(more, targets = []) {
  const report = await project.build(targets, { cacheRegistry: repository.cacheRegistry, ...more });
  expect(report.errors).toEqual([]);
  project.emptyStore();
  return withStatus(report, 'built');
}

async function buildCommit(files, ...rest) {
  const hash = commit(project.directory, files);
  await build(...rest);
  return hash;
}

const prune = (keep, more) =>
  pruneCache(project.options({ cacheRegistry: repository.cacheRegistry, keep, keepRecent: 0, ...more }));
const elementsIn = ({ unneeded }) => unneeded.map(({ element }) => element);

test('it deletes what no kept commit needs, and a dry run only lists that', async () => {
  const first = await buildCommit({});
  const second = await buildCommit({ 'app/file': 'second', 'gone.bst': imports('gone'), 'gone/file': '' });
  git(project.directory, 'rm', 'gone.bst');
  await buildCommit({ 'app/file': 'third' });
  const tags = await repository.tags();
  const unneeded = (isDeleted) => ['app.bst', 'gone.bst'].map((element) => ({ element, isDeleted }));
  expect(await prune([first, 'main'], { dryRun: true })).toMatchObject({ unneeded: unneeded(false) });
  expect(await repository.tags()).toEqual(tags);
  expect(await prune([first, 'main'])).toMatchObject({
    errors: [],
    warnings: [],
    unneeded: unneeded(true),
    kept: { needed: 3, recent: 0, unknown: 0 },
  });
  const builtAt = (hash) => (git(project.directory, 'checkout', hash), build());
  expect([await builtAt('main'), await builtAt(first), await builtAt(second)]).toEqual([
    [],
    [],
    ['app.bst', 'gone.bst'],
  ]);
});

test.each([',push=true', ', push=true', ',push=True'])('a registry that is named with "%s" is pruned', async (push) => {
  await buildCommit({});
  await buildCommit({ 'app/file': 'second' });
  expect(await prune(['main'], { cacheRegistry: `url=${repository.cacheRegistry}${push}` })).toMatchObject({
    errors: [],
    unneeded: [{ element: 'app.bst', isDeleted: true }],
  });
});

test('what was saved in the last day stays, as its job may still run', async () => {
  await buildCommit({});
  await buildCommit({ 'app/file': 'second' });
  expect(await prune(['main'], { keepRecent: undefined })).toMatchObject({ unneeded: [], kept: { recent: 1 } });
});

test('it follows the options of the jobs that have saved, until a commit drops one', async () => {
  const rich = { options: { flavour: 'rich' } };
  await buildCommit({}, rich);
  await buildCommit({ 'app/file': 'second' }, rich);
  expect(await prune(['main'])).toMatchObject({ warnings: [], unneeded: [{ element: 'app.bst' }] });
  expect(await build(rich)).toEqual([]);
  // The command's own options are not mixed into those of a job.
  await build();
  expect(await prune(['main'], rich)).toMatchObject({ unneeded: [], kept: { needed: 3 } });
  commit(project.directory, {
    'project.conf': conf({ options: { flavour: { ...OPTIONS.flavour, values: ['plain'] } } }),
  });
  expect(await prune(['main'])).toMatchObject({
    warnings: [],
    unneeded: [{ element: 'app.bst' }],
    kept: { needed: 2 },
  });
});

test.each([
  ['another architecture', { architecture: 'other' }, 'the architecture other'],
  ['another project', { project: 'other' }, 'the project other'],
  ['another user configuration', { configured: { sub: { debug: 'true' } } }, '{"sub":{"debug":"true"}}'],
])('what a job with %s saved stays, with a warning', async (_, difference, words) => {
  await buildCommit({}, {}, ['app.bst']);
  for (const tag of (await repository.tags()).filter((each) => each.includes('artifact'))) {
    const { annotations, ...manifest } = await repository.manifest(tag);
    const name = 'build.buildstream.cache.variant';
    annotations[name] = JSON.stringify({ ...JSON.parse(annotations[name]), ...difference });
    await repository.putManifest(tag, JSON.stringify({ ...manifest, annotations }));
  }
  commit(project.directory, { 'app/file': 'second' });
  expect(await prune(['main'])).toMatchObject({
    unneeded: [],
    warnings: [{ code: 'not-pruned', message: expect.stringContaining(words) }],
  });
});

test('the artifacts of an element that does not load at a kept commit stay, with a warning', async () => {
  await buildCommit({});
  const broken = commit(project.directory, { 'app.bst': imports('nowhere'), 'steady/file': 'second' });
  commit(project.directory, { 'app.bst': FILES['app.bst'], 'app/file': 'third' });
  expect(await prune([broken])).toMatchObject({
    unneeded: [{ element: 'steady.bst' }],
    warnings: [{ code: 'not-pruned', message: expect.stringContaining(`${broken} does not load`) }],
  });
});

test("a kept junction's sources and elements stay, and those of an older ref go", async () => {
  const archiveOf = (text) =>
    tarOf([
      { name: 'top/project.conf', text: 'name: sub\nmin-version: 2.0\n' },
      { name: 'top/lib.bst', text: 'kind: import\nsources: [{kind: local, path: file}]\n' },
      { name: 'top/file', text },
    ]);
  const archives = { 'old.tar': await archiveOf('old'), 'new.tar': await archiveOf('new') };
  project.write({ 'project.conf': conf({ options: OPTIONS, aliases: { up: await serveFiles(archives) } }) });
  for (const [name, archive] of Object.entries(archives)) {
    const sources = [{ kind: 'tar', url: `up:${name}`, ref: sha256(archive) }];
    await buildCommit({ 'sub.bst': { kind: 'junction', sources } }, {}, ['sub.bst:lib.bst']);
  }
  const result = await prune(['main']);
  expect([elementsIn(result), result.kept.needed, result.warnings]).toEqual([['sub.bst', 'sub.bst:lib.bst'], 2, []]);
});

test('nothing is deleted while a submodule is not checked out, as its files may be in a key', async () => {
  const hash = await buildCommit({ '.gitmodules': '[submodule "vendor"]\npath = vendor\nurl = ../vendor\n' });
  git(project.directory, 'update-index', '--add', '--cacheinfo', `160000,${hash},vendor`);
  git(project.directory, 'commit', '--message=Add a submodule');
  expect(await prune(['HEAD'])).toMatchObject({
    unneeded: [],
    errors: [{ code: 'prune-failed', message: expect.stringContaining('submodule vendor') }],
  });
});

test('tags that are not ours stay, with the manifests that they name', async () => {
  await buildCommit({}, {}, ['app.bst']);
  const text = await repository.manifestText((await repository.tags())[0]);
  await repository.putManifest('release', text);
  await repository.putManifest(`compositor-v2-artifact-${'0'.repeat(64)}`, `${text} `);
  commit(project.directory, { 'app/file': 'second' });
  const tags = await repository.tags();
  expect(await prune(['main'])).toMatchObject({ errors: [], unneeded: [] });
  expect(await repository.tags()).toEqual(tags);
});

test('it follows the pages of a long list of tags', async () => {
  await buildCommit({});
  commit(project.directory, { 'app/file': 'second', 'steady/file': 'second' });
  const tags = await repository.tags();
  // docker-registry 2.8 gives all tags at once.
  const { cacheRegistry } = await repository.behind(({ url }, response) => {
    if (!url.includes('/tags/list')) return false;
    const next = tags.indexOf(url.split('last=')[1]) + 1;
    const link = `<${url.split('?')[0]}?n=1&last=${tags[next]}>; rel="next"`;
    return response.writeHead(200, next < tags.length - 1 ? { link } : {}).end(JSON.stringify({ tags: [tags[next]] }));
  });
  expect(elementsIn(await prune(['main'], { cacheRegistry, dryRun: true }))).toEqual(['app.bst', 'steady.bst']);
});

test('a registry that cannot delete is explained, and what is unneeded is listed', async () => {
  repository = (await repositories())();
  await buildCommit({});
  commit(project.directory, { 'app/file': 'second' });
  const words = ['--cache-registry', repository.cacheRegistry, 'cache', 'prune', '--keep-recent', '0', 'main'];
  expect(await cli(project, words)).toEqual({
    code: 1,
    stdout: expect.stringMatching(
      /^unneeded sha256:\w{64} app\.bst .*\nDeleted 0 of 1 unneeded manifest\. Kept 1 needed/,
    ),
    stderr: expect.stringMatching(/prune-unsupported[^]*storage\.delete\.enabled/),
  });
});

test('nothing is deleted without a registry, a known commit, or the right to write', async () => {
  await buildCommit({});
  commit(project.directory, { 'app/file': 'second' });
  const tags = await repository.tags();
  const results = [
    await prune(['main'], { cacheRegistry: undefined }),
    await prune([]),
    await prune(['main', 'no-such-branch']),
    await prune(['main'], { cacheRegistry: `url=${repository.cacheRegistry},push=false` }),
  ];
  expect(results.map(({ errors }) => errors[0].code)).toEqual(['usage', 'usage', 'unknown-base', 'prune-failed']);
  expect(await repository.tags()).toEqual(tags);
});
