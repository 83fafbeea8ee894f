import { Mapping } from '../../src/document/nodes.js';
import { Artifact } from '../../src/store/artifact.js';
import { storePerTest } from '../support/stores.js';

const fixture = storePerTest();
const [STRONG, WEAK, OTHER] = [...'abc'].map((digit) => digit.repeat(64));

function create({ strong = STRONG, ...more } = {}) {
  return Artifact.create(fixture.store, {
    identity: 'test/e.bst',
    keys: { strong, strict: strong, weak: WEAK },
    files: fixture.treeOf({ file: 'text' }),
    log: fixture.store.blobs.addBytes(Buffer.from('log')),
    publicData: Mapping.EMPTY,
    buildDependencies: [],
    facts: { bytes: 4, buildSeconds: 1 },
    keyInputs: {},
    ...more,
  });
}
const found = (key) => Artifact.find(fixture.store, key)?.digest;
const latest = (isPrivate) => Artifact.latest(fixture.store, 'test/e.bst', isPrivate)?.digest;

test.each(['isUnchecked', 'isIncremental'])('a stored artifact keeps `%s`, which limits its use', (flag) => {
  expect([true, false].map((value) => create({ [flag]: value })[flag])).toEqual([true, false]);
});

test('a failure is found only by its strong key, and never in place of a success', () => {
  const failed = create({ error: 'failed' }).register();
  expect([found(STRONG), found(WEAK), latest()]).toEqual([failed.digest, undefined, undefined]);
  const { digest } = create().register();
  failed.register();
  expect([found(STRONG), found(WEAK), latest()]).toEqual([digest, digest, digest]);
});

test("an artifact that a composite has changed takes neither the weak key nor the element's last build", () => {
  const [shared, own] = [create().register(), create({ strong: OTHER }).register(true)];
  expect([found(WEAK), latest(), found(OTHER), latest(true)]).toEqual(
    [shared, shared, own, own].map(({ digest }) => digest),
  );
});

test('deleting an artifact leaves the weak key to a later one', () => {
  const [earlier, later] = [create().register(), create({ strong: OTHER }).register()];
  earlier.unregister();
  expect([found(STRONG), found(WEAK)]).toEqual([undefined, later.digest]);
});
