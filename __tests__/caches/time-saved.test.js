import { estimateTimeSaved } from '../../src/caches/actions/time-saved.js';

/** Each row is `[name, seconds, bytes, build dependencies]`. Gives the names, the most valuable first. The last row is the target. */
async function ranked(rows) {
  const elements = new Map();
  for (const [name, seconds, bytes, needs = []] of rows) {
    const buildDependencies = needs.map((each) => elements.get(each));
    elements.set(name, { name, seconds, bytes, buildDependencies, runtimeDependencies: [] });
  }
  const all = [...elements.values()];
  const worth = await estimateTimeSaved(all, all.slice(-1), (element) => element);
  return [...worth].sort(([, a], [, b]) => b - a).map(([{ name }]) => name);
}

const apps = (...needs) => ['a', 'b', 'c', 'd'].map((name) => [name, 1, 100, needs]);
const IMAGE = ['image', 1, 400, ['a', 'b', 'c', 'd']];

test("a toolchain's last stage is worth more than the stages before it, though they take longer", async () => {
  const stages = [
    ['first', 200, 100],
    ['second', 200, 100, ['first']],
    ['last', 100, 100, ['second']],
  ];
  expect((await ranked([...stages, ...apps('last'), IMAGE]))[0]).toBe('last');
});

test('of a slow element and a quick one that is made from it, one stays to the last', async () => {
  const pair = [
    ['compiler', 1000, 300],
    ['filter', 1, 200, ['compiler']],
  ];
  expect((await ranked([...pair, ...apps('filter'), IMAGE]))[0]).toMatch(/compiler|filter/);
});

test.each([
  ['missing', 'filter'],
  ['free', 'library'],
])('if what it is made from is %s, the most valuable is the %s', async (bytes, best) => {
  const rows = [
    ['compiler', 1000, bytes],
    ['filter', 1, 100, ['compiler']],
    ['library', 50, 100],
  ];
  expect((await ranked([...rows, ...apps('filter', 'library'), IMAGE]))[0]).toBe(best);
});

test('of two that save the same time, the smaller is worth more', async () => {
  const names = await ranked([['large', 50, 900], ['small', 50, 90], ...apps('large', 'small'), IMAGE]);
  expect(names.slice(0, 2)).toEqual(['small', 'large']);
});

describe('the seconds that a byte saves for each commit', () => {
  /** Each entry is `[seconds, bytes, build dependencies, run-time dependencies]`. The last one is the target. */
  async function worthOf(entries) {
    const elements = {};
    for (const [name, [seconds, bytes, ...lists]] of Object.entries(entries)) {
      const [buildDependencies = [], runtimeDependencies = []] = lists.map((list) => [...list].map((n) => elements[n]));
      elements[name] = { name, seconds, bytes, buildDependencies, runtimeDependencies };
    }
    const all = Object.values(elements);
    const worth = await estimateTimeSaved(all, all.slice(-1), (element) => element);
    return Object.fromEntries([...worth].map(([{ name }, value]) => [name, Number(value.toFixed(3))]));
  }

  // With n elements there are n + 1 cases here: one for a change to each, and one without a change.
  test.each([
    ['a target, in each case that leaves it alone', { t: [80, 10] }, { t: 4 }],
    ['a dependency, in each case that rebuilds only its dependent', { a: [90, 1], t: [0, 'free', 'a'] }, { a: 30 }],
    ['that of a missing target, in the others too', { a: [90, 1], t: [0, 'missing', 'a'] }, { a: 60 }],
    ['a run-time dependency of a target', { a: [90, 1], t: [0, 'free', '', 'a'] }, { a: 60 }],
    ['a target, with the missing builds behind it', { a: [30, 'missing'], t: [60, 1, 'a'] }, { t: 30 }],
    ['the same two deep', { a: [40, 'missing'], b: [4, 'missing', 'a'], t: [0, 1, 'b'] }, { t: 11 }],
    [
      'the same through a run-time dependency',
      { a: [40, 'missing'], b: [4, 'free', '', 'a'], t: [0, 1, 'b'] },
      { t: 10 },
    ],
    ['nothing behind what another cache has', { a: [40, 'missing'], b: [4, 'free', 'a'], t: [8, 1, 'b'] }, { t: 2 }],
    ['a dependency, once its cheap dependent is evicted', { a: [90, 1], t: [3, 1, 'a'] }, { t: 1, a: 60 }],
    ['a target, once its cheap dependency is evicted', { a: [3, 1], t: [90, 1, 'a'] }, { a: 1, t: 31 }],
  ])('of %s', async (_, entries, expected) => {
    expect(await worthOf(entries)).toEqual(expected);
  });

  test('of a graph that is sampled is that of the whole graph', async () => {
    const others = Array.from({ length: 2047 }, (_, index) => [`other${index}`, [0, 'free']]);
    // Half of the elements get a case, and an eighth as many cases change nothing. One of the 1,152 changes the target.
    const entries = { a: [1152, 1], ...Object.fromEntries(others.slice(1)), t: [0, 'free', '', 'a'] };
    expect(await worthOf(entries)).toEqual({ a: 1151 });
  });
});
