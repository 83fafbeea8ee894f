import { EarlyNaming } from '../../src/build/cutoff/early-naming.js';

const DEPENDENCY = { buildDependencies: [], runtimeDependencies: [] };
const ELEMENT = { buildDependencies: [DEPENDENCY], sources: [], recipe: { unkeyedInputs: {} } };

/**
 * Returns the summary that the element's name was made from, and whether the dependency had to be obtained. By default,
 * the element was built before, and its dependency is only in a cache.
 */
async function named(facts) {
  const { step = 'restore', isEnabled = true, strict = true, element = ELEMENT, isTimed = true } = facts;
  const { isInRemote = false, hasSummary = true, canBeObtained = true, isInStore = false } = facts;
  let wasObtained = false;
  const stored = () => (isInStore || wasObtained ? { summary: () => 'stored' } : undefined);
  const services = {
    artifacts: { strict, find: stored, lastKnown: stored, keys: { weak: () => 'weak' } },
    caches: { remotes: { has: async () => isInRemote } },
  };
  const earlier = {
    isEnabled,
    summaryInCaches: async () => (hasSummary ? 'cached' : undefined),
    nameOfBuild: async (_, staged) => staged().get(DEPENDENCY),
  };
  const plan = { steps: new Map([[DEPENDENCY, step]]), times: { recorded: () => (isTimed ? 1 : undefined) } };
  const obtain = async () => (wasObtained = canBeObtained);
  return [await new EarlyNaming(services, earlier, plan, obtain).nameOf(element), wasObtained];
}

test.each([
  [{}, 'cached', false],
  [{ isTimed: false, isInRemote: true }, 'cached', false],
  [{ hasSummary: false }, 'stored', true],
])('with %j, a build is named early from the %s summary', async (facts, summary, wasObtained) => {
  expect(await named(facts)).toEqual([summary, wasObtained]);
});

test.each([
  { isEnabled: false },
  { strict: false },
  { element: { ...ELEMENT, recipe: {} } },
  { element: { ...ELEMENT, recipe: undefined } },
  { isTimed: false },
  { step: 'build' },
  { isInStore: true },
  { hasSummary: false, canBeObtained: false },
])('a build is not named early, case %#', async (facts) => {
  expect(await named(facts)).toEqual([undefined, false]);
});
