import fs from 'node:fs';
import { jest } from '@jest/globals';
import { JobCache } from '../../src/build/cutoff/job-cache.js';
import { filesIn } from '../../src/store/files.js';
import { Tree } from '../../src/store/tree.js';
import { storePerTest, STRONG } from '../support/stores.js';

const fixture = storePerTest();
const ELEMENT = { localName: 'e.bst', project: { name: 'test' }, uncachedEnvironment: [], recipe: {} };
const PLACE = { platform: {}, sandbox: 'native' };
let now, earlier, logs;

beforeEach(() => {
  [now, earlier, logs] = [1000, undefined, 0];
  jest.spyOn(performance, 'now').mockImplementation(() => now);
});
afterEach(() => jest.restoreAllMocks());

/** Starts a build. Its `run` takes a job that logs its text, needs `seconds`, and leaves `output` in the root. */
function startBuild(element = ELEMENT) {
  const log = `${fixture.folder}/log${logs++}`;
  fs.writeFileSync(log, '');
  const cache = new JobCache(element, { find: async () => earlier }, fixture.store, log);
  const ran = [];
  const run = (text, { output = Tree.EMPTY, root = Tree.EMPTY, seconds = 2, ok = true, integrator } = {}) =>
    cache.resultOf({ root, collect: '/', commands: [{ text, environment: {}, integrator }] }, PLACE, async () => {
      ran.push(text);
      now += 1000 * seconds;
      fs.appendFileSync(log, `${text}\n`);
      return { ok, collected: output };
    });
  const finish = () => {
    earlier = fixture.create({
      reuse: cache.record(Tree.EMPTY),
      log: fixture.store.blobs.addBytes(fs.readFileSync(log)),
    });
  };
  return { cache, run, ran, finish, logged: () => fs.readFileSync(log, 'utf8') };
}

test('a job that has succeeded before gives its output, its part of the log and its time', async () => {
  const [first, output] = [startBuild(), fixture.treeOf({ file: 'text' })];
  await first.run('one');
  await first.run('two', { output, seconds: 3 });
  await first.run('fails', { ok: false });
  first.finish();
  const second = startBuild();
  const { ok, collected } = await second.run('two');
  expect([ok, collected.digest, second.ran, second.logged()]).toEqual([true, output.digest, [], 'two\n']);
  expect(second.cache.reused).toEqual({ key: STRONG, seconds: 3 });
  expect(second.cache.record(output).jobs).toMatchObject([{ log: [0, 4], seconds: 3 }]);
  await second.run('fails');
  await second.run('one');
  expect([second.ran, second.cache.reused, second.cache.savedSeconds]).toEqual([['fails'], undefined, 5]);
});

test('integration alone neither makes a build reused, nor keeps it from that', async () => {
  const [first, integration] = [startBuild(), { integrator: ELEMENT }];
  await first.run('ldconfig', integration);
  await first.run('make');
  first.finish();
  const second = startBuild();
  await second.run('ldconfig', integration);
  expect([second.ran, second.cache.reused]).toEqual([[], undefined]);
  await second.run('other', integration);
  await second.run('make');
  expect(second.cache.reused).toEqual({ key: STRONG, seconds: 4 });
});

test('a build that has a name of its own records no integration', async () => {
  const { cache, run } = startBuild({ ...ELEMENT, recipe: { unkeyedInputs: {} } });
  await run('ldconfig', { integrator: ELEMENT });
  await run('make');
  expect(cache.record(Tree.EMPTY).jobs).toMatchObject([{ log: [9, 14] }]);
});

test("a record holds only the blobs that are neither in the job's root nor among the artifact's files", async () => {
  const { cache, run } = startBuild();
  const output = fixture.treeOf({ staged: 'staged', installed: 'installed', object: 'object' });
  await run('make', { root: fixture.treeOf({ staged: 'staged' }), output });
  const { blobs } = cache.record(fixture.treeOf({ installed: 'installed' }));
  expect([blobs, cache.record(output).blobs]).toEqual([[output.digest, output.entries.get('object').digest], []]);
});

test.each([
  [1, 2 ** 18 + 99_000, 1, 1],
  [1, 2 ** 18 + 100_000, 1, 0],
  [1, 2 ** 18 + 299_000, 3, 1],
  [4999, 1, 100, 1],
  [5000, 1, 100, 0],
])('of a job that leaves %i files of %i bytes in %i s, %i are recorded', async (count, size, seconds, recorded) => {
  const { cache, run } = startBuild();
  const file = filesIn(fixture.store.blobs).file('');
  const entries = Array.from({ length: count }, (_, index) => [
    `${index}`,
    { ...file, digest: { hash: `${index}`.padStart(64, '0'), size } },
  ]);
  await run('make', { output: Tree.of(new Map(entries)), seconds });
  expect(cache.record(Tree.EMPTY).jobs).toHaveLength(recorded);
});
