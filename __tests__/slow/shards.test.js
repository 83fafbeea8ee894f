import fs from 'node:fs';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { act, withAction } from '../support/act.js';
import { casd, giteaCache } from '../support/cache-servers.js';
import { action, REPOSITORY, startAction, until } from '../support/processes.js';
import { BUSYBOX, conf, runs, stack, TestProject, withStatus, writeFiles } from '../support/project.js';
import { runStages, stagesOf } from '../support/shards.js';
import { plainFolder } from '../support/tools.js';

const MINUTES = 60_000;

const LEAVES = ['a.bst', 'b.bst', 'c.bst'];
const FAN = {
  ...BUSYBOX,
  'project.conf': conf({ defaults: { targets: ['all.bst'] } }),
  'tool.bst': runs('echo tool >tool'),
  ...Object.fromEntries(LEAVES.map((name) => [name, runs(`cp /tool ${name}`, { 'build-depends': ['tool.bst'] })])),
  'all.bst': stack(...LEAVES),
};

test('another number of shards loses nothing, and a shard builds an input that is gone', async () => {
  const { directory } = new TestProject(FAN);
  const remote = { 'artifact-remote': (await casd()).url };
  const [first, second] = await stagesOf(directory, { ...remote, shards: '3' });
  const done = (await runStages(directory, [first, second.slice(0, 1)], remote)).flat();
  const rest = (await stagesOf(directory, { ...remote, shards: '2' })).flat().flatMap(({ elements }) => elements);
  expect([...done, ...rest].sort()).toEqual(['a.bst', 'all.bst', 'b.bst', 'base.bst', 'c.bst', 'tool.bst']);

  const emptied = { 'artifact-remote': (await casd()).url };
  expect(await runStages(directory, [second.slice(1, 2)], emptied)).toEqual([
    [...second[1].elements, 'base.bst', 'tool.bst'].sort(),
  ]);
});

test('after a change that leaves the files of a tool equal, the shards of later stages build nothing', async () => {
  const project = new TestProject(FAN);
  const env = await giteaCache();
  const runPlan = async () => {
    const stages = await stagesOf(project.directory, { shards: '3' }, env);
    const planned = stages.flat().flatMap(({ elements }) => elements);
    return { planned, built: (await runStages(project.directory, stages, {}, env)).flat() };
  };
  await runPlan();
  project.write({ 'tool.bst': runs('echo tool  >tool') });
  const { planned, built } = await runPlan();
  expect(planned).toEqual(expect.arrayContaining(LEAVES));
  expect(built.filter((name) => name !== 'all.bst')).toEqual(['tool.bst']);
});

test('a shard that is killed half-way repeats only what was running', async () => {
  const slow = runs('sleep 6', { 'build-depends': ['a.bst'] });
  const project = new TestProject({
    ...FAN,
    'slow.bst': slow,
    'all.bst': runs('true', { 'build-depends': ['slow.bst'] }),
  });
  const env = await giteaCache();
  const { child, done, post } = startAction(project, {}, env);
  let log = '';
  child.stdout.on('data', (chunk) => (log += chunk));
  await until(() => /building.*slow\.bst/.test(log));
  child.kill('SIGKILL');
  await done;
  await post();
  project.emptyStore();
  expect(withStatus((await action(project, {}, env)).report, 'built')).toEqual(['all.bst', 'slow.bst']);
});

describe('the reusable workflow, under act', () => {
  const [repository, home] = [plainFolder(), plainFolder()];

  beforeAll(() => {
    const workflow = fs.readFileSync(path.join(REPOSITORY, '.github/workflows/sharded.yml'), 'utf8');
    // The jobs of act share a home folder, and so would share a store.
    const inputs = {
      shards: 3,
      config: 'user.conf',
      prepare: 'echo "cachedir: $(mktemp -d "$HOME/store.XXXX")" >user.conf',
    };
    writeFiles(repository, {
      ...FAN,
      '.github/workflows/sharded.yml': workflow.replaceAll('OWNER/compositor@main', './compositor'),
      '.github/workflows/build.yml': {
        on: 'push',
        jobs: { build: { uses: './.github/workflows/sharded.yml', with: inputs } },
      },
      // Enough work for a second stage to pay, as no time is recorded yet.
      ...Object.fromEntries(LEAVES.map((name) => [`after-${name}`, runs('true', { 'build-depends': [name] })])),
      'all.bst': stack(...LEAVES.map((name) => `after-${name}`)),
    });
    withAction(repository);
  });

  const buildsIn = ({ events }) =>
    events.flatMap(({ msg }) => /\] built +(\S+\.bst)/.exec(stripVTControlCharacters(msg))?.[1] ?? []);

  test(
    'builds each element once, and ends with one summary',
    async () => {
      const first = await act(repository, home);
      expect(first).toMatchObject({ code: 0, annotations: [], summaries: [expect.stringContaining('✅ 2.3')] });
      expect([buildsIn(first).length, new Set(buildsIn(first)).size]).toEqual([9, 9]);
      const second = await act(repository, home);
      expect([second.code, second.summaries.length, buildsIn(second)]).toEqual([0, 1, []]);
    },
    5 * MINUTES,
  );

  test(
    'fails with what is left if a shard fails',
    async () => {
      writeFiles(repository, { 'b.bst': runs('false') });
      const { code, summaries, annotations } = await act(repository, home);
      expect([code, annotations]).toEqual([1, [expect.stringMatching(/^error b\.bst/)]]);
      expect(summaries.at(-1)).toContain('left: <code>b.bst</code>');
    },
    5 * MINUTES,
  );
});
