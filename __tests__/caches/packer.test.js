import { Packer } from '../../src/caches/actions/packer.js';

test('a full budget gets smaller shared packs than one with room', () => {
  const candidates = Array.from({ length: 32 }, () => ({ bytes: 2 ** 19, neededBy: [0] }));
  const packer = new Packer(2 ** 30);
  expect(packer.group(candidates)).toHaveLength(1);
  packer.isBudgetFull = true;
  expect(packer.group(candidates)).toHaveLength(16);
});

test('a build earns credit with the bytes that it needs, and spends it on those that it does not', () => {
  const packer = new Packer(Infinity);
  const candidate = (mebibytes, build) => ({ bytes: mebibytes * 2 ** 20, neededBy: [build] });
  const packsBeside = (other) => packer.group([candidate(1, 0), candidate(9, other)]).length;
  // Build 0 may waste a third of its credit, which is 25, 26 and 27 MiB at the first three batches.
  expect([1, 2, 3, 4].map(packsBeside)).toEqual([2, 2, 1, 2]);
});
