import { criticalPaths } from '../../src/build/critical-path.js';
import { jobDemandOf, jobEnvironment } from '../../src/build/jobs.js';
import { BUSYBOX, imports, runs, TestProject } from '../support/project.js';

test('a critical path follows builds that wait, also for a run-time dependency of what they stage', () => {
  const element = (seconds, buildDependencies = [], runtimeDependencies = []) => ({
    seconds,
    buildDependencies,
    runtimeDependencies,
  });
  const [compiler, library] = [element(1), element(2)];
  const tool = element(10, [compiler], [library]);
  const elements = [compiler, library, tool, element(100, [tool]), element(1000, [tool]), element(5, [tool])];
  const lengths = criticalPaths(elements, ({ seconds }) => seconds);
  expect(elements.map((each) => lengths.get(each))).toEqual([1011, 1002, 1010, 100, 1000, 5]);
});

describe('with `max-jobs` at 6', () => {
  const elements = {};
  const environment = { JOBS: '-j%{max-jobs}', OTHER: 'fixed' };
  const FILES = {
    'import.bst': imports('busybox', { environment }),
    'serial.bst': runs('true'),
    'uncached.bst': runs('true', { environment, 'environment-nocache': ['JOBS', 'OTHER'] }),
    'keyed.bst': runs('true', {
      environment: { ...environment, MORE: '%{max-jobs}' },
      'environment-nocache': ['JOBS'],
    }),
    'command.bst': runs('make -j%{max-jobs}'),
  };

  beforeAll(async () => {
    const graph = await new TestProject({ ...BUSYBOX, ...FILES }).graph(Object.keys(FILES), { maxJobs: 6 });
    for (const element of graph.elements) elements[element.name] = element;
  });

  test.each([
    ['import.bst', 8, 1, [0, 0]],
    ['serial.bst', 8, 1, [0, 0]],
    ['uncached.bst', 7, 300, [4, 6]],
    ['uncached.bst', 7, 301, [6, 6]],
    ['uncached.bst', 20, 1, [6, 6]],
    ['uncached.bst', 4, 1, [2, 4]],
    ['keyed.bst', 8, 1, [6, 6]],
    ['command.bst', 8, 1, [6, 6]],
  ])('%s, under a limit of %i jobs and expected to take %i s, needs %j', (name, limit, seconds, [least, most]) => {
    expect(jobDemandOf(elements[name], limit, seconds)).toEqual({ least, most });
  });

  test.each([
    ['uncached.bst', 3, { JOBS: '-j3' }],
    ['uncached.bst', 0, {}],
    ['keyed.bst', 3, { JOBS: '-j3' }],
  ])('%s, given %i jobs, has only the uncached variables %j changed', (name, jobs, changed) => {
    expect(jobEnvironment(elements[name], jobs)).toEqual(changed);
  });
});
