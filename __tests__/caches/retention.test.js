import { jest } from '@jest/globals';
import { CacheIndex } from '../../src/caches/actions/cache-index.js';
import { median } from '../../src/caches/actions/ratings.js';
import { Retention } from '../../src/caches/actions/retention.js';
import { conf, runs, stack, TestProject } from '../support/project.js';

const DAY = 86_400_000;
const NOW = 100 * DAY;
const FILES = {
  'project.conf': conf({ options: { debug: { type: 'bool', description: 'Debug', default: false } } }),
  'base.bst': stack(),
  'lib.bst': runs('true'),
  'app.bst': runs('true', { 'build-depends': ['lib.bst'] }),
  'image.bst': { kind: 'compose', 'build-depends': ['app.bst'] },
};
let graph, otherTargets, otherOptions, retention;

beforeAll(async () => {
  const project = new TestProject(FILES);
  graph = await project.graph('image.bst');
  otherTargets = await project.graph('app.bst');
  otherOptions = await project.graph('image.bst', { options: { debug: 'true' } });
});
beforeEach(() => {
  jest.spyOn(Date, 'now').mockReturnValue(NOW);
  retention = retentionFor(graph);
});
afterEach(() => jest.restoreAllMocks());

function retentionFor(each, budget = Infinity) {
  const made = new Retention(budget);
  made.setGraph(each);
  return made;
}
const element = (name) => graph.elements.find((each) => each.name === `${name}.bst`);
const keyOf = (name, kind = 'strict') => graph.keys[kind](element(name));
const listing = (name, more) => ({ root: { hash: name }, packs: { [name]: 100 }, wantedAt: NOW - 1, ...more });

/** `listings` has the fields to change, by element name. `seconds` has build times. */
function indexOf(listings, seconds = {}) {
  const index = new CacheIndex();
  for (const [name, more] of Object.entries(listings)) index.listings.set(keyOf(name), listing(name, more));
  for (const name in seconds) index.addTiming({ element: `test/${name}.bst`, seconds: seconds[name], builtAt: 1 });
  return index;
}
const worthOf = async (name, own, ...others) => (await retention.rate(own, others)).get(name).worth;

describe('the worth of a listing', () => {
  const ALL = { base: 6, lib: 60, app: 600, image: 6000 };

  test("grows with its build time, which another ref's index may know, and falls with its size", async () => {
    const worth = await worthOf('base', indexOf({ base: {} }, { base: 6 }));
    expect(await worthOf('base', indexOf({ base: {} }), indexOf({}, { base: 12 }))).toBeCloseTo(2 * worth, 9);
    const larger = { packs: { one: 100, two: 300 } };
    expect(await worthOf('base', indexOf({ base: larger }, { base: 6 }))).toBeCloseTo(worth / 4, 9);
  });

  test.each([
    ['app', 'the median time', 600],
    ['base', 'a sixtieth of that, as it runs no commands', 10],
  ])('of %s, which was never timed, is that of %s', async (name, _, seconds) => {
    const own = (more) => indexOf({ base: {}, lib: {}, app: {} }, { x: 6000, y: 600, z: 600, w: 6, ...more });
    expect(await worthOf(name, own())).toBeCloseTo(await worthOf(name, own({ [name]: seconds })), 9);
  });

  test('in a shared pack counts its share of the pack', async () => {
    const sharing = (bytes) => ({ packs: { shared: 800 }, bytes });
    const apart = indexOf({ base: { packs: { one: 600 } }, lib: { packs: { two: 200 } } }, ALL);
    const together = indexOf({ base: sharing(300), lib: sharing(100) }, ALL);
    expect(await retention.rate(together, [])).toEqual(await retention.rate(apart, []));
  });

  test('is lower if another cache has what it is built from', async () => {
    const own = indexOf({ image: {} }, ALL);
    const alone = await worthOf('image', own);
    const beside = await worthOf('image', own, indexOf({}), indexOf({ app: {} }));
    retention.servedElsewhere.add(element('app'));
    expect([beside < alone, await worthOf('image', own)]).toEqual([true, beside]);
  });

  test('is rated though another cache has the artifact too, and says whether it is a target', async () => {
    retention.servedElsewhere.add(element('app'));
    const ratings = await retention.rate(indexOf({ app: {}, image: {} }), []);
    expect([...ratings.values()].map(({ element, isTarget }) => [element, isTarget]).sort()).toEqual([
      ['test/app.bst', undefined],
      ['test/image.bst', true],
    ]);
  });
});

test('a listing is found under the key that was pushed, and under the weak key only in non-strict mode', async () => {
  const own = new CacheIndex();
  own.listings.set('pushed', listing('lib')).set(keyOf('app', 'weak'), listing('app'));
  const rated = async () => [...(await retention.rate(own, [])).keys()].sort();
  retention.pushedKeys.set(element('lib'), 'pushed');
  retention.requestedKeys.add(keyOf('app'));
  expect(await rated()).toEqual(['lib']);
  retention.requestedKeys.add(keyOf('image', 'weak'));
  expect(await rated()).toEqual(['app', 'lib']);
});

describe("a job's ratings", () => {
  async function ratingBy(each) {
    const own = new CacheIndex();
    own.listings.set(each.keys.strict(each.elements.find(({ name }) => name === 'lib.bst')), listing('lib'));
    return (await retentionFor(each).rate(own, [])).get('lib');
  }
  async function applied(key, old) {
    const own = new CacheIndex();
    own.listings.set(key, listing('lib', old));
    const ratings = await retention.rate(own, []);
    const isOutdated = retention.isOutdated(own, ratings);
    retention.apply(own, ratings, []);
    return { ...own.listings.get(key), isOutdated };
  }

  test.each([
    ['its own earlier and higher one', () => graph, 1e9, NOW],
    ['a lower one of a job with other targets', () => otherTargets, 0, NOW],
    ['no higher one of such a job', () => otherTargets, 1e9, NOW - 1],
  ])('replace %s', async (_, rater, worth, wantedAt) => {
    const result = await applied(keyOf('lib'), { rating: { ...(await ratingBy(rater())), worth } });
    expect([result.wantedAt, result.rating.worth === worth]).toEqual([wantedAt, wantedAt !== NOW]);
    expect(result.isOutdated).toBe(false);
  });

  test.each([
    ['is removed', () => graph, {}, false],
    ['stays if it was for other options', () => otherOptions, {}, true],
    ['stays if the graph lacks the element', () => graph, { element: 'test/other.bst' }, true],
  ])("the rating of an element's earlier key %s", async (_, rater, more, stays) => {
    const result = await applied('earlier', { rating: { ...(await ratingBy(rater())), ...more } });
    expect([result.rating !== undefined, result.isOutdated, result.wantedAt]).toEqual([stays, !stays, NOW - 1]);
  });

  test.each([
    [DAY, false],
    [DAY + 1, true],
  ])('that are %i ms old are outdated: %s', async (age, isOutdated) => {
    const own = indexOf({ lib: { rating: await ratingBy(graph), wantedAt: NOW - age } });
    own.listings.set('other', listing('other'));
    expect(retention.isOutdated(own, await retention.rate(own, []))).toBe(isOutdated);
  });

  test("renew a junction's sources only if they were looked up", async () => {
    retention.requestedKeys.add('asked');
    const times = [['asked'], ['other'], ['asked', { rating: { element: 'test/other.bst' } }]].map(
      async ([key, old]) => (await applied(key, old)).wantedAt,
    );
    expect(await Promise.all(times)).toEqual([NOW, NOW - 1, NOW - 1]);
  });
});

test("a trim does not count the packs of another ref's index, and names the elements that it dropped", () => {
  const [before, after] = [0, 1].map(() => indexOf({ lib: {}, app: {} }));
  retentionFor(graph, 50).apply(after, new Map(), [indexOf({ app: {} })]);
  expect(retention.dropped(before, after).map(({ name }) => name)).toEqual(['lib.bst']);
});

describe('a placeholder', () => {
  function placeholders(own = new CacheIndex(), others = []) {
    retention.addPlaceholders(own, others);
    const added = graph.elements.map(({ name }) => [name, own.listings.get(keyOf(name.slice(0, -4)))]);
    return added.flatMap(([name, each]) => (each?.wantedAt === 0 ? [[name, ...Object.values(each.packs)]] : []));
  }

  test("has the element's last size, or the median size", () => {
    const own = new CacheIndex();
    for (const [name, bytes] of Object.entries({ lib: 9, x: 100, y: 30, z: undefined }))
      own.addTiming({ element: `test/${name}.bst`, builtAt: 1, bytes });
    retention.requestedKeys.add(keyOf('lib')).add(keyOf('app'));
    expect(placeholders(own)).toEqual([
      ['lib.bst', 9],
      ['app.bst', 30],
    ]);
  });

  test('is not made for what is pushed, served elsewhere or listed', () => {
    for (const name of ['base', 'lib', 'app', 'image']) retention.requestedKeys.add(keyOf(name));
    retention.pushedKeys.set(element('base'), 'pushed');
    retention.servedElsewhere.add(element('lib'));
    expect(placeholders(new CacheIndex(), [indexOf({ app: {} })])).toEqual([['image.bst', 0]]);
  });
});

test('without a graph, as in the post step, the ratings stay as they are', async () => {
  const [bare, own] = [new Retention(Infinity), indexOf({ lib: { rating: { worth: 1 } } })];
  bare.addPlaceholders(own, []);
  bare.apply(own, await bare.rate(own, []), []);
  expect(own).toEqual(indexOf({ lib: { rating: { worth: 1 } } }));
  expect([bare.isTarget(element('image')), bare.dropped(own, new CacheIndex())]).toEqual([false, []]);
});

test('the median is the middle value, or the upper of two', () => {
  expect([[10, 9, 100], [4, 1, 3, 2], []].map(median)).toEqual([10, 3, undefined]);
});
