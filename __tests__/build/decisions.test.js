import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { sha256 } from '../support/archives.js';
import { FolderCache } from '../support/folder-cache.js';
import { BUSYBOX, conf, imports, runs, stack, temporaryFolder, TestProject, withStatus } from '../support/project.js';

const NEEDS_LIBRARY = {
  ...BUSYBOX,
  'tool.bst': imports('tool', { 'runtime-depends': ['library.bst'] }),
  'tool/tool': 'tool',
  'app.bst': runs('cp /library app', { 'build-depends': ['tool.bst'] }),
};

test('a build starts only once the run-time dependencies of its dependencies are built', async () => {
  const project = new TestProject({ ...NEEDS_LIBRARY, 'library.bst': runs('echo 1 >library') });
  const events = [];
  const onEvent = ({ type, element, activity }) => activity === 'building' && events.push(`${type} ${element}`);
  expect(await project.files('app.bst', { onEvent })).toEqual({ app: '1\n' });
  expect(events.slice(-3)).toEqual(['ended library.bst', 'started app.bst', 'ended app.bst']);
});

test('a build is skipped if a run-time dependency of its dependency fails', async () => {
  const project = new TestProject({ ...NEEDS_LIBRARY, 'library.bst': runs('false') });
  const report = await project.build('app.bst', { onError: 'continue' });
  expect([withStatus(report, 'failed'), withStatus(report, 'skipped')]).toEqual([['library.bst'], ['app.bst']]);
  // The failed build's tree is kept by default.
  expect(fs.readdirSync(`${project.store}/refs/failed-trees`)).toHaveLength(1);
});

test('equal integration commands on different roots give each element its own root', async () => {
  const user = (name) => ({
    [`${name}.bst`]: runs('cp /integrated .', { 'build-depends': [`${name}-input.bst`] }),
    [`${name}-input.bst`]: imports(name),
    [`${name}/input`]: name,
  });
  const project = new TestProject({
    ...BUSYBOX,
    'base.bst': imports('busybox', { public: { bst: { 'integration-commands': ['cp /input /integrated'] } } }),
    ...user('a'),
    ...user('b'),
  });
  await project.build(['a.bst', 'b.bst']);
  expect([await project.files('a.bst'), await project.files('b.bst')]).toEqual([
    { integrated: 'a' },
    { integrated: 'b' },
  ]);
});

test('after a failed rebuild, non-strict mode still finds the last good build', async () => {
  const project = new TestProject({
    ...BUSYBOX,
    'input.bst': imports('good'),
    'good/good': 'one',
    'bad/bad': 'two',
    'app.bst': runs('cp /good app', { 'build-depends': ['input.bst'] }),
  });
  await project.build('app.bst');
  expect(withStatus(await project.write({ 'input.bst': imports('bad') }).build('app.bst'), 'failed')).toEqual([
    'app.bst',
  ]);
  expect(await project.files('app.bst', { strict: false })).toEqual({ app: 'one' });
});

test('a time budget that is used up lets one build finish, and names those that are left', async () => {
  const project = new TestProject({ 'a.bst': stack(), 'b.bst': stack('a.bst') });
  const report = await project.build('b.bst', { timeBudget: 1e-6 });
  expect([withStatus(report, 'built'), report.errors]).toMatchObject([
    ['a.bst'],
    [{ code: 'out-of-time', details: ['b.bst'] }],
  ]);
});

test('builds whose key has the number of jobs in a variable take turns at them', async () => {
  const element = (command) => runs(command, { environment: { JOBS: '%{max-jobs}' } });
  const project = new TestProject({ ...BUSYBOX, 'a.bst': element('true'), 'b.bst': element(':') });
  const events = [];
  const onEvent = ({ type, element, activity }) =>
    activity === 'building' && element !== 'base.bst' && events.push(type);
  await project.build(['a.bst', 'b.bst'], { builders: 2, maxJobs: 4, jobs: 4, onEvent });
  expect(events).toEqual(['started', 'ended', 'started', 'ended']);
});

test('the plan counts what is cached, restored and built, and each activity is announced and timed', async () => {
  const files = { 'a.bst': stack(), 'b.bst': imports('b'), 'b/b': 'b', 'c.bst': imports('c'), 'c/c': 'c' };
  const cache = new FolderCache();
  await cache.build(files, ['b.bst']);
  const project = new TestProject({ ...files, 'all.bst': stack('a.bst', 'b.bst', 'c.bst') });
  await project.build('a.bst');
  const events = [];
  await cache.build(project, ['all.bst'], { options: { onEvent: (event) => events.push(event) } });
  expect(events.filter(({ type }) => type === 'planned')).toMatchObject([{ cached: 1, toRestore: 1, toBuild: 2 }]);
  const started = events.filter(({ type }) => type === 'started').map((each) => `${each.activity} ${each.element}`);
  expect(started.sort()).toEqual(['building all.bst', 'building c.bst', 'fetching c.bst', 'restoring b.bst']);
});

test('each run under a time budget that is used up gets one build further', async () => {
  const files = { 'a.bst': stack(), 'b.bst': stack('a.bst'), 'c.bst': stack('b.bst') };
  const project = new TestProject(files);
  await project.build('a.bst');
  const { errors } = await project.build('c.bst', { timeBudget: 1e-6 });
  expect(errors).toMatchObject([{ code: 'out-of-time', details: ['c.bst'] }]);
  expect((await project.build('c.bst', { timeBudget: 1e-6 })).errors).toEqual([]);
});

test('a run that is cancelled beforehand starts nothing', async () => {
  const events = [];
  const options = { signal: AbortSignal.abort(), onEvent: (event) => events.push(event) };
  const { errors } = await new TestProject({ 'a.bst': stack() }).build('a.bst', options);
  expect([errors.map(({ code }) => code), events]).toEqual([['interrupted'], []]);
});

test('an element whose fetch fails is failed, and those built on it are skipped', async () => {
  const project = new TestProject({
    'project.conf': conf({ aliases: { here: `${pathToFileURL(temporaryFolder())}/` } }),
    'absent.bst': { kind: 'import', sources: [{ kind: 'remote', url: 'here:absent', ref: '0'.repeat(64) }] },
    'all.bst': stack('absent.bst'),
  });
  const report = await project.build('all.bst');
  expect([withStatus(report, 'failed'), withStatus(report, 'skipped'), report.errors]).toMatchObject([
    ['absent.bst'],
    ['all.bst'],
    [{ element: 'absent.bst', stops: 1 }],
  ]);
  expect(report.elements.flatMap(({ spans = [] }) => spans)).toMatchObject([{ activity: 'fetching' }]);
});

test('a build that stages a damaged file repairs the store, and succeeds', async () => {
  const project = new TestProject({ ...NEEDS_LIBRARY, 'library.bst': runs('echo 1 >library') });
  await project.build('library.bst');
  const hash = sha256('1\n');
  const blob = `${project.store}/blobs/${hash.slice(0, 2)}/${hash.slice(2)}`;
  fs.rmSync(blob);
  fs.writeFileSync(blob, '2\n');
  expect(await project.build('app.bst')).toMatchObject({ errors: [], warnings: [{ code: 'store-repaired' }] });
  expect(await project.files('app.bst')).toEqual({ app: '1\n' });
});

test('what was built on a composite is not found by its weak key once the composite is off', async () => {
  const project = new TestProject({
    ...BUSYBOX,
    'composites.yml': { enabled: true, composites: { input: 'checkout' } },
    'checkout/file': 'edited',
    'released/file': 'released',
    'input.bst': imports('released'),
    'app.bst': runs('cp /file app', { 'build-depends': ['input.bst'] }),
  });
  expect(await project.files('app.bst')).toEqual({ app: 'edited' });
  project.write({ 'composites.yml': { enabled: false } });
  expect(await project.files('app.bst', { strict: false })).toEqual({ app: 'released' });
});
