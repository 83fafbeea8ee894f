import fs from 'node:fs';
import { load } from 'js-yaml';
import { mappingOf } from '../../src/document/nodes.js';
import { Artifact } from '../../src/store/artifact.js';
import { ARTIFACT } from '../../src/store/messages.js';
import { decode, encode } from '../../src/store/protobuf.js';
import { asSummary } from '../../src/store/reuse.js';
import { Store } from '../../src/store/store.js';
import { Tree } from '../../src/store/tree.js';
import { storePerTest, STRONG, WEAK } from '../support/stores.js';

const fixture = storePerTest();
const { create } = fixture;
const OTHER = 'c'.repeat(64);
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

const blobOf = (content) => fixture.store.blobs.addBytes(Buffer.from(content));
const messageOf = (artifact) => decode(ARTIFACT, fixture.store.blobs.read(artifact.messageDigest));

test("the message has BuildStream's fields", () => {
  const long = 'word '.repeat(40).trim();
  const shared = { A: long };
  const artifact = create({
    publicData: mappingOf({ bst: { commands: ['one', 'two'] } }),
    buildDependencies: [{ project: 'sdk', element: 'gcc.bst', key: OTHER }],
    environment: shared,
    sandbox: shared,
    variables: { prefix: '/usr' },
  });
  const message = messageOf(artifact);
  const textOf = (field) => fixture.store.blobs.read(message[field]).toString();
  expect([message.version, message.buildError, message.logs[0].name]).toEqual([2, 'succeeded', 'build.log']);
  expect(textOf('lowDiversityMeta')).toBe(`environment:\n  A: ${long}\nsandbox-config:\n  A: ${long}\n`);
  expect(load(textOf('highDiversityMeta'))).toEqual({ variables: { prefix: '/usr' } });
  expect(load(textOf('publicData'))).toEqual({ bst: { commands: ['one', 'two'] } });
  expect(artifact.buildDependencies).toEqual([{ identity: 'sdk/gcc.bst', key: OTHER }]);
  expect(messageOf(create({ error: 'no room' })).buildError).toBe('no room');
});

test('a bare message from a remote is found by its keys, and is no last build', () => {
  const files = fixture.store.saveTree(fixture.treeOf({ file: 'seven b' }));
  const message = blobOf(encode(ARTIFACT, { buildSuccess: true, strongKey: STRONG, weakKey: WEAK, files }));
  const artifact = Artifact.importMessage(fixture.store, 'test/e.bst', message);
  expect([found(STRONG), found(WEAK), latest()]).toEqual([artifact.digest, artifact.digest, undefined]);
  expect([artifact.facts, artifact.keyInputs(), artifact.cutoffNames]).toEqual([{ bytes: 7 }, undefined, []]);
  expect([artifact.metadata(), artifact.recordBlobs()]).toEqual([[], [artifact.digest]]);
  expect([artifact.publicData().entries.size, artifact.summary().mayIntegrate]).toEqual([0, false]);
  expect(Artifact.blobsNamedByRecord(fixture.store, artifact.digest)).toEqual([message]);
});

test('a record names its message and its key inputs', () => {
  const artifact = create({ keyInputs: { a: 1 } });
  const named = [artifact.messageDigest, blobOf('{"a":1}')];
  expect([Artifact.blobsNamedByRecord(fixture.store, artifact.digest), artifact.keyInputs()]).toEqual([
    named,
    { a: 1 },
  ]);
});

test('the last build is that without a composite, unless the other is asked for', () => {
  const [plain, swapped] = [create(), create({ strong: OTHER })];
  plain.rememberAsLatest();
  swapped.rememberAsLatest(true);
  expect([latest(), latest(true)]).toEqual([plain.digest, swapped.digest]);
});

test('a success removes the failure under its key, and so does a deletion', () => {
  for (const end of [(failed) => failed.unregister(), () => create().register()]) {
    const failed = create({ error: 'failed' }).register();
    expect(fixture.store.keysOf('failures')).toEqual([STRONG]);
    end(failed);
    expect(fixture.store.keysOf('failures')).toEqual([]);
  }
});

const OUTSIDE = { hash: '../outside', size: 1 };
test.each([
  { message: OUTSIDE },
  { keyInputs: OUTSIDE },
  { reuse: { jobs: [], blobs: [OUTSIDE] } },
  { reuse: { jobs: [{ output: OUTSIDE }], blobs: [] } },
])('a record with %j is refused', (fault) => {
  const record = blobOf(JSON.stringify({ message: create().messageDigest, ...fault }));
  expect(() => new Artifact(fixture.store, record)).toThrow('a stored record holds a malformed digest');
});

describe('by an early-cutoff name', () => {
  const [BUILD, JOB] = [...'de'].map((digit) => digit.repeat(64));
  const named = (name, store = fixture.store) => Artifact.findByCutoffName(store, name)?.digest;
  const reusable = () => {
    const reuse = { build: BUILD, jobs: [{ name: JOB, output: Tree.EMPTY.digest }], blobs: [blobOf('extra')] };
    return create({ reuse }).register();
  };

  test('an artifact is found until it is deleted', () => {
    const artifact = reusable();
    expect([named(BUILD), named(JOB), named(OTHER)]).toEqual([artifact.digest, artifact.digest, undefined]);
    artifact.unregister();
    expect([named(BUILD), named(JOB)]).toEqual([undefined, undefined]);
  });

  test('no artifact is found that does not have the name', () => {
    fixture.store.writeRef('jobs', OTHER, reusable().digest);
    expect(named(OTHER)).toBeUndefined();
  });

  test.each([
    ["a job's output", () => blobOf('extra')],
    ['the message', (artifact) => artifact.messageDigest],
  ])('no artifact is found once %s is evicted', (_, choose) => {
    fixture.store.blobs.remove(choose(reusable()), false);
    expect(named(BUILD, new Store(fixture.store.folder))).toBeUndefined();
  });

  test('a damaged message is an error, so that the store is repaired', () => {
    fs.writeFileSync(fixture.store.blobs.pathOf(reusable().messageDigest), 'changed');
    expect(() => named(BUILD, new Store(fixture.store.folder))).toThrow('does not match its hash');
  });
});

test('a summary tells files and public data apart, and one from a cache is checked', () => {
  const integrating = create({ publicData: mappingOf({ bst: { 'integration-commands': ['true'] } }) });
  const summaries = [create(), create({ files: Tree.EMPTY }), integrating].map((each) => each.summary());
  expect(new Set(summaries.map(({ hash }) => hash)).size).toBe(3);
  expect(summaries.map(({ mayIntegrate }) => mayIntegrate)).toEqual([false, false, true]);
  expect(asSummary(summaries[0])).toEqual(create({ strong: OTHER }).summary());
  const malformed = [null, { hash: STRONG }, { mayIntegrate: true }, { hash: `${STRONG}0`, mayIntegrate: true }];
  expect(malformed.filter(asSummary)).toEqual([]);
});
