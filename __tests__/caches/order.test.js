// Which cache `Caches` asks, and where it saves.
import { setImmediate } from 'node:timers/promises';
import { jest } from '@jest/globals';
import { Caches } from '../../src/caches/caches.js';
import { sourcesTreeKey } from '../../src/sources/gather.js';
import { storePerTest, STRONG } from '../support/stores.js';

const fixture = storePerTest();
const ELEMENT = { name: 'e.bst', buildDependencies: [], runtimeDependencies: [], sources: [] };
const ARTIFACT = { keys: { strong: STRONG } };
const WITH_COMPOSITE = { elements: [ELEMENT], composites: [{ element: 'e.bst' }] };
const ALL = ['service', 'actions', 'registry', 'remotes'];
let calls, fakes, stop;

/** Opens the caches that `names` lists. Each records its calls, and has nothing unless `answers` says so. */
function open(names, answers = {}) {
  [calls, fakes, stop] = [[], {}, new AbortController()];
  for (const name of new Set([...names, 'remotes'])) {
    const fake = (fakes[name] = { finish: async () => [name], isConfigured: () => false });
    for (const method of ['has', 'pull', 'pullByName', 'summary', 'push', 'noteServedElsewhere', 'flush'])
      fake[method] = jest.fn(async (_, key) => {
        calls.push(`${name}.${method}`);
        const answer = answers[`${name}.${method}`] ?? (/has|push/.test(method) ? false : undefined);
        return typeof answer === 'function' ? answer(key) : answer;
      });
  }
  fakes.remotes.storageService = fakes.service;
  return new Caches(fixture.store, fakes.remotes, fakes.registry, fakes.actions, stop.signal);
}

test('a key is looked for in every cache, in order, before the next key', async () => {
  const caches = open(ALL, { 'service.has': (key) => key === 'weak' });
  expect(await caches.find(ELEMENT, ['strict', 'weak'])).toBe('weak');
  expect(calls).toEqual([...ALL, 'service'].map((name) => `${name}.has`));
  expect([await caches.find(ELEMENT, ['strict']), await caches.finish()]).toEqual([undefined, ALL]);
});

test('a name and a summary come from the first cache that has them', async () => {
  const answers = { 'registry.has': true, 'registry.summary': 'summary', 'actions.summary': 'unlisted' };
  const caches = open(ALL, { ...answers, 'registry.pullByName': ARTIFACT, 'remotes.pullByName': 'later' });
  delete fakes.service.pullByName;
  expect([await caches.pullByName(ELEMENT, 'name'), await caches.summary(ELEMENT, 'key')]).toEqual([
    ARTIFACT,
    'summary',
  ]);
  delete fakes.registry.summary;
  expect(await caches.summary(ELEMENT, 'key')).toBeUndefined();
});

test("build times come from the registry and the Actions cache, and the latter's win", async () => {
  const caches = open(ALL);
  fakes.registry.buildSeconds = async () => new Map(Object.entries({ a: 1, b: 1 }));
  expect([...(await caches.buildSeconds()).values()]).toEqual([1, 1]);
  fakes.actions.buildSeconds = async () => new Map([['b', 2]]);
  expect([...(await caches.buildSeconds()).values()]).toEqual([1, 2]);
});

test.each([
  [undefined, [false, false]],
  [{ isWritable: false }, [true, false]],
  [{ isWritable: true }, [true, true]],
])('with the registry %j, pulling and pushing are configured: %j', (registry, expected) => {
  const caches = new Caches(fixture.store, { isConfigured: () => false }, registry);
  expect(['pull', 'push'].map((direction) => caches.isConfigured(ELEMENT, direction))).toEqual(expected);
});

test.each([
  [true, ['service', 'remotes']],
  [false, ['service']],
])('downloaded sources, with sharing set to %s, go to %j', async (share, names) => {
  const caches = open(['service']);
  const sources = [{ source: { ref: 'ref', key: 'key' }, kind: 'tar' }];
  const tree = fixture.treeOf({ file: 'text' });
  fixture.store.writeRef('sources', sourcesTreeKey(sources), fixture.store.saveTree(tree));
  for (const name in fakes) fakes[name].pushSources = async () => calls.push(name);
  await caches.sources({ sources: [] }, { store: fixture.store }, { share });
  expect(await caches.sources({ sources }, { store: fixture.store }, { share })).toBe(tree);
  expect(calls).toEqual(names);
});

describe('a push', () => {
  const SERVERS = ['service.push', 'registry.push', 'remotes.push'];
  const LOOKUPS = ['actions.has', 'registry.has', 'remotes.has'];

  test.each([
    ['that the registry takes', true, { 'registry.push': true }, ['actions.noteServedElsewhere']],
    ['that a remote takes', true, { 'remotes.push': true }, ['actions.noteServedElsewhere']],
    ['of a new artifact that no server takes', true, {}, ['actions.push']],
    ['of what the Actions cache has', false, { 'actions.has': true }, ['actions.has', 'actions.push']],
    [
      'of what the registry has',
      false,
      { 'registry.has': true },
      [...LOOKUPS.slice(0, 2), 'actions.noteServedElsewhere'],
    ],
    ['of what a remote has', false, { 'remotes.has': true }, [...LOOKUPS, 'actions.noteServedElsewhere']],
    ['of what no cache has', false, {}, [...LOOKUPS, 'actions.push']],
  ])('%s', async (_, isNew, answers, expected) => {
    const caches = open(ALL, answers);
    caches.push(ELEMENT, ARTIFACT, isNew);
    await caches.flush(new Set());
    expect(calls).toEqual([...SERVERS, ...expected, 'actions.flush']);
  });

  test('with only remotes looks nothing up', async () => {
    const caches = open([]);
    caches.push(ELEMENT, ARTIFACT, false);
    await caches.flush(new Set());
    expect([await caches.finish(), calls]).toEqual([['remotes'], ['remotes.push']]);
  });

  test('keeps its ref from eviction until it has ended', async () => {
    const caches = open([]);
    caches.push(ELEMENT, ARTIFACT, true);
    const isHeld = () => fixture.store.leases.isHeld(`artifacts/${STRONG}`);
    expect([isHeld(), await caches.finish().then(isHeld)]).toEqual([true, false]);
  });

  test('that fails is thrown at the end, once the other server has finished', async () => {
    const slow = () => setImmediate().then(() => calls.push('ended'));
    const caches = open(ALL, { 'registry.push': () => Promise.reject(new Error('refused')), 'remotes.push': slow });
    caches.push(ELEMENT, ARTIFACT, true);
    await expect(caches.finish()).rejects.toThrow('refused');
    expect(calls).toEqual([...SERVERS, 'ended']);
  });

  test('that a cancel cuts off goes to the Actions cache', async () => {
    const caches = open(ALL, { 'service.push': () => stop.signal.throwIfAborted() });
    stop.abort();
    caches.push(ELEMENT, ARTIFACT, true);
    await caches.finish();
    expect(calls).toEqual(['service.push', 'actions.push']);
  });
});

describe.each([
  ['pulled', (caches) => caches.pull(ELEMENT, ['key']), ['service.push']],
  [
    'left on the storage service',
    (caches) => caches.pushWithoutFiles(ELEMENT, ARTIFACT, true),
    ['service.push', 'remotes.push'],
  ],
  ['built', (caches) => caches.push(ELEMENT, ARTIFACT, true), ['service.push', 'remotes.push']],
])('an artifact that a composite has changed, and that was %s,', (_, act, pushes) => {
  test.each([undefined, true])('is pushed only if composites are shared: %s', async (shares) => {
    const caches = open(['service'], { 'remotes.pull': ARTIFACT });
    caches.setGraph(WITH_COMPOSITE, shares);
    await act(caches);
    await caches.finish();
    expect(calls.filter((call) => call.endsWith('push'))).toEqual(shares ? pushes : []);
  });
});
