import fc from 'fast-check';
import { planLayers } from '../../src/publish/image/layer-plan.js';

const OWN = { name: 'image', bytes: 500, isOwn: true };
const SETTINGS = { seed: 1, numRuns: 2000 };

const sizes = fc.integer({ min: 4, max: 30 }).map((power) => 2 ** power);
const partLists = fc
  .array(sizes, { minLength: 1, maxLength: 40 })
  .map((list) => list.map((bytes, index) => ({ name: `element-${index}`, bytes, isOwn: false })));
const counts = fc.integer({ min: 2, max: 24 });

const layersOf = (parts, count) =>
  planLayers(parts, count).map((layer) =>
    layer
      .map(({ name }) => name)
      .sort()
      .join(' '),
  );
/** The layers of `after` that `before` does not have, but for the one with the image's own files. */
const newLayers = (before, after, count) => {
  const known = layersOf([...before, OWN], count);
  return layersOf([...after, OWN], count).filter((layer) => !known.includes(layer) && !layer.includes('image'));
};

test('every part is in one layer, all layers are used, and the order of the parts does not matter', () => {
  const property = fc.property(partLists, counts, (parts, count) => {
    const layers = planLayers([...parts, OWN], count);
    expect(layers).toHaveLength(Math.min(count, parts.length + 1));
    expect(
      layers
        .flat()
        .map(({ name }) => name)
        .sort(),
    ).toEqual([...parts, OWN].map(({ name }) => name).sort());
    expect(planLayers([OWN, ...parts.toReversed()], count)).toEqual(layers);
  });
  fc.assert(property, SETTINGS);
});

test("a new element changes at most two layers beside the image's own", () => {
  const property = fc.property(partLists, counts, ([added, ...parts], count) => {
    expect(newLayers(parts, [added, ...parts], count).length).toBeLessThanOrEqual(2);
  });
  fc.assert(property, SETTINGS);
});

test('it changes only one if the larger elements all have a layer of their own', () => {
  const property = fc.property(partLists, counts, ([added, ...parts], count) => {
    fc.pre([added, ...parts].filter(({ bytes }) => bytes >= 2 ** 18).length < count);
    expect(newLayers(parts, [added, ...parts], count).length).toBeLessThanOrEqual(1);
  });
  fc.assert(property, SETTINGS);
});

test('an element that grows a little moves nothing', () => {
  const property = fc.property(partLists, counts, ([first, ...parts], count) => {
    expect(newLayers([first, ...parts], [{ ...first, bytes: first.bytes * 1.5 }, ...parts], count)).toEqual([]);
  });
  fc.assert(property, SETTINGS);
});

test('the largest elements are alone, and come first', () => {
  const parts = Array.from({ length: 30 }, (_, index) => ({
    name: `e${index}`,
    bytes: 2 ** (19 + index),
    isOwn: false,
  }));
  expect(layersOf([...parts, OWN], 8).slice(0, 3)).toEqual(['e29', 'e28', 'e27']);
});
