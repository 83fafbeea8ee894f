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
