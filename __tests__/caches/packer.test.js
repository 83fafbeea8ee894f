import { Packer } from '../../src/caches/actions/packer.js';

test('a full budget gets smaller shared packs than one with room', () => {
  const candidates = Array.from({ length: 32 }, () => ({ bytes: 2 ** 19, neededBy: [0] }));
  const packer = new Packer(2 ** 30);
  expect(packer.group(candidates)).toHaveLength(1);
  packer.isBudgetFull = true;
  expect(packer.group(candidates)).toHaveLength(16);
});
