import { trim } from '../../src/caches/actions/budget.js';
import { Packer } from '../../src/caches/actions/packer.js';

const [DAY, MIB] = [86_400_000, 2 ** 20];
const NOW = 100 * DAY;
const listing = (packs, worth, { days = 0, isTarget } = {}) => ({
  packs,
  rating: { worth, isTarget },
  wantedAt: NOW - days * DAY,
});
const TARGET = { isTarget: true };

test.each([
  ['the most valuable', { a: listing({ p: 60 }, 1), b: listing({ q: 60 }, 2), c: listing({ r: 40 }, 0.5) }, 'bc'],
  ['all that share a pack', { a: listing({ p: 100 }, 1), b: listing({ p: 100 }, 2) }, 'ab'],
  ["what another ref's index pays for", { a: listing({ free: 500 }, 1), b: listing({ q: 100 }, 2) }, 'ab'],
  ['a target before what is worth more', { a: listing({ p: 50 }, 1, TARGET), b: listing({ q: 60 }, 9) }, 'a'],
  ['no such target if it takes over half', { a: listing({ p: 51 }, 1, TARGET), b: listing({ q: 60 }, 9) }, 'b'],
  ['no such target after a day', { a: listing({ p: 50 }, 1, { ...TARGET, days: 1.1 }), b: listing({ q: 60 }, 9) }, 'b'],
  ['twice the worth for three days', { a: listing({ p: 60 }, 2, { days: 2.9 }), b: listing({ q: 60 }, 1) }, 'a'],
  ['twice the worth no longer than that', { a: listing({ p: 60 }, 2, { days: 3.1 }), b: listing({ q: 60 }, 1) }, 'b'],
  [
    'the later of two without worth',
    { a: { packs: { p: 60 }, wantedAt: 1 }, b: { packs: { q: 60 }, wantedAt: 2 } },
    'b',
  ],
])('a budget of 100 bytes keeps %s', (_, byKey, kept) => {
  const listings = new Map(Object.entries(byKey));
  trim({ listings }, 100, new Set(['free']), NOW);
  expect([...listings.keys()].join('')).toBe(kept);
});

test.each([
  ['small artifacts share a pack, whoever needs them', { a: [1, 0], b: [2, 1] }, ['ab']],
  ['large ones that the same build needs share a pack', { a: [100, 0], b: [90, 0] }, ['ab']],
  ['large ones of different builds do not', { a: [100, 0], b: [90, 1] }, ['a', 'b']],
  ['a small one does not join a large one', { a: [100, 0], b: [1, 0] }, ['a', 'b']],
  ['one joins the pack that its build needs anyway', { a: [20, 0], b: [19, 1], c: [1, 1] }, ['a', 'bc']],
])('%s', (_, sizeAndBuild, packs) => {
  const artifacts = Object.entries(sizeAndBuild).map(([name, [size, build]]) => ({
    name,
    bytes: size * MIB,
    neededBy: [build],
  }));
  const namesOf = (group) =>
    group
      .map(({ name }) => name)
      .sort()
      .join('');
  expect(new Packer(Infinity).group(artifacts).map(namesOf)).toEqual(packs);
});
