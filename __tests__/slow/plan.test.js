import { plan } from '../../src/index.js';
import { action, cli } from '../support/processes.js';
import { BUSYBOX, conf, runs, stack, TestProject, withStatus } from '../support/project.js';
import { cacheServer } from '../support/servers.js';
import { runStages, shapeOf } from '../support/shards.js';

describe('plan', () => {
  const FILES = {
    ...BUSYBOX,
    'project.conf': conf({ defaults: { targets: ['all.bst'] } }),
    'a.bst': runs('true'),
    'b.bst': runs('true; true'),
    'all.bst': stack('a.bst', 'b.bst'),
  };

  test('states its guess, and leaves out what is cached', async () => {
    const project = new TestProject(FILES);
    const { stdout } = await cli(project, ['plan', '--shards=2', '--job-start=0', '--json']);
    expect(shapeOf(JSON.parse(stdout))).toEqual([['base.bst'], ['a.bst', 'b.bst'], ['all.bst']]);
    expect((await cli(project, ['plan', '--shards=2'])).stdout).toContain(
      'No time is recorded for 4 elements. Each counts as 1 min',
    );
    await project.build('a.bst');
    expect(shapeOf(await plan(project.options({ shards: 2 })))).toEqual([['b.bst all.bst']]);
    await project.build();
    expect((await cli(project, ['plan', '--shards=2'])).stdout).toBe('Everything is cached.\n');
  });

  test('knows the times of builds that other jobs saved', async () => {
    const [project, { env }] = [new TestProject({ ...FILES, 'a.bst': runs('sleep 1') }), await cacheServer()];
    await action(project, {}, env);
    project.write({ 'a.bst': runs('sleep 1; true') }).emptyStore();
    const { outputs, report } = await action(project, { command: 'plan', targets: 'a.bst' }, env);
    const [[shard]] = JSON.parse(outputs.stages);
    expect([shard.elements, report.plan.guesses.elements]).toEqual([['a.bst'], 0]);
    expect(shard.seconds).toBeGreaterThanOrEqual(1);
  });

  test('leaves room in the time budget for the start of a job', async () => {
    const shapeWithin = async (timeBudget) =>
      shapeOf(await plan(new TestProject(FILES).options({ shards: 1, timeBudget })));
    expect([(await shapeWithin(200)).length, (await shapeWithin(180)).length]).toEqual([1, 2]);
  });

  test.each([{}, { 'artifact-remote': `url=http://127.0.0.1:1,push=false` }])(
    'warns if shards could not hand anything on, with %j',
    async (inputs) => {
      const { report } = await action(new TestProject(FILES), { command: 'plan', ...inputs });
      expect(report.warnings).toContainEqual(expect.objectContaining({ code: 'no-shared-cache' }));
    },
  );

  test('warns of what a composite keeps from being handed on', async () => {
    const project = new TestProject({ ...FILES, 'mine/file': '' });
    const warningsWith = async (more) =>
      (await plan(project.options({ shards: 2, composites: `a.bst: ${project.directory}/mine`, ...more }))).warnings;
    expect(await warningsWith({})).toMatchObject([
      { code: 'no-shared-cache', message: expect.stringContaining('2 elements') },
    ]);
    expect(await warningsWith({ shareComposites: true })).toEqual([]);
  });

  test('a shard builds exactly its elements, whatever their names', async () => {
    const names = ['#a.bst', 'b[1].bst', 'c.bst, d.bst'];
    const project = new TestProject(Object.fromEntries([...names, 'b1.bst'].map((name) => [name, stack()])));
    expect(await runStages(project.directory, [[{ elements: names }]])).toEqual([names]);
    expect((await action(project, { targets: '[]' })).stdout).toContain('at least one');
  });

  test('the summary of a plan whose shards have left work is not green', async () => {
    const planned = JSON.stringify([[{ elements: ['a.bst'], seconds: 1 }]]);
    expect((await action(new TestProject(FILES), { command: 'plan', planned })).summary).toMatch(
      /^## ❌ Build incomplete/,
    );
  });

  test.each([{ shards: 0 }, { shards: 1.5 }, { shards: 2, stages: 0 }])('refuses %j', async (limits) => {
    expect((await plan(new TestProject(FILES).options(limits))).errors).toMatchObject([{ code: 'usage' }]);
  });
});

test('a time budget stops new builds, saves, and says what is left, and each next run goes on', async () => {
  const project = new TestProject({
    ...BUSYBOX,
    'a.bst': runs('sleep 1'),
    'b.bst': runs('sleep 1', { 'build-depends': ['a.bst'] }),
    'c.bst': runs('true', { 'build-depends': ['b.bst'] }),
  });
  const { env } = await cacheServer();
  await action(project, { targets: 'base.bst' }, env);
  const runOnce = async () => {
    project.emptyStore();
    const { code, outputs, report } = await action(project, { targets: 'c.bst', 'time-budget': '1s' }, env);
    return [code, withStatus(report, 'built'), JSON.parse(outputs.left).sort(), report.errors.map((each) => each.code)];
  };
  expect(await runOnce()).toEqual([1, ['a.bst'], ['b.bst', 'c.bst'], ['out-of-time']]);
  expect(await runOnce()).toEqual([1, ['b.bst'], ['c.bst'], ['out-of-time']]);
  expect(await runOnce()).toEqual([0, ['c.bst'], [], []]);
});

test('a restore that there is no time for is left, and not what the element is built from', async () => {
  const project = new TestProject(
    {
      ...BUSYBOX,
      'first.bst': stack(),
      'late.bst': runs('true'),
      'slow.bst': { ...stack(), description: 'Restored before it.' },
    },
    { scheduler: { fetchers: 1 } },
  );
  const { env } = await cacheServer();
  await action(project, { targets: 'slow.bst late.bst' }, env);
  project.emptyStore();
  const { outputs } = await action(project, { targets: 'first.bst slow.bst late.bst', 'time-budget': '0.001s' }, env);
  expect(JSON.parse(outputs.left)).toContain('late.bst');
  expect(JSON.parse(outputs.left)).not.toContain('base.bst');
});
