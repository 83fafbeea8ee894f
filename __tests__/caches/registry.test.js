import { jest } from '@jest/globals';
import { readInputs } from '../../src/action/inputs.js';
import { splitIntoLayers } from '../../src/caches/registry/layers.js';
import { TagLookups } from '../../src/caches/registry/tag-lookups.js';
import { Retrier } from '../../src/caches/registry/retrier.js';
import { registrySettings } from '../../src/caches/registry/settings.js';
import { NetworkFault } from '../../src/network/faults.js';
import { bytesOf, hashOfText } from '../../src/store/digest.js';
import { temporaryFolder, TestProject } from '../support/project.js';

const cacheRegistry = 'registry.example/owner/cache';

test.each([
  'cache',
  '127.0.0.1:99999/cache',
  `${cacheRegistry}:tag`,
  `${cacheRegistry},push=maybe`,
  'https://me:secret@registry.example/cache',
])('%s is refused as a cache registry', async (text) => {
  const { errors } = await new TestProject({}).build([], { cacheRegistry: text });
  expect(errors).toMatchObject([{ code: 'invalid-value', message: expect.not.stringContaining('secret') }]);
});

test.each([
  [{ GITHUB_EVENT_NAME: 'push', GITHUB_REF: 'refs/heads/main' }, false],
  [{ GITHUB_EVENT_NAME: 'pull_request', GITHUB_REF: 'refs/pull/1/merge' }, true],
  [{ GITHUB_EVENT_NAME: 'pull_request_target', GITHUB_REF: 'refs/heads/main' }, true],
  [{ GITHUB_EVENT_NAME: 'workflow_run' }, true],
  [{ GITHUB_EVENT_NAME: 'issue_comment' }, true],
])('with %j, only reading is %s', (env, isReadOnly) => {
  expect(registrySettings({ cacheRegistry }, env).readOnly !== undefined).toBe(isReadOnly);
});

describe("the Action's login for the cache", () => {
  function passwordWith(inputs, server = 'https://github.com') {
    const given = Object.entries({ 'github-token': 'job', ...inputs });
    const variables = Object.fromEntries(given.map(([name, value]) => [`INPUT_${name.toUpperCase()}`, value]));
    const folder = temporaryFolder();
    const env = { ...variables, GITHUB_SERVER_URL: server, DOCKER_CONFIG: folder, NETRC: `${folder}/none` };
    jest.replaceProperty(process, 'env', env);
    jest.spyOn(process.stdout, 'write').mockReturnValue(true);
    try {
      return readInputs().project.cacheRegistryLogin?.password;
    } finally {
      jest.restoreAllMocks();
    }
  }

  test("is the job's token only for ghcr.io, and only from github.com", () => {
    const inputs = { 'cache-registry': 'ghcr.io/owner/cache' };
    expect([
      passwordWith(inputs),
      passwordWith(inputs, 'https://github.example'),
      passwordWith({ 'cache-registry': cacheRegistry }),
    ]).toEqual(['job', undefined, undefined]);
  });

  test('is not that of an image in another registry', () => {
    const inputs = { 'cache-registry': cacheRegistry, 'registry-username': 'me', 'registry-password': 'given' };
    const passwords = ['registry.example/image', 'other.example/image'].map((image) =>
      passwordWith({ ...inputs, 'publish-image': image }),
    );
    expect(passwords).toEqual(['given', undefined]);
  });
});

test('layers are at most 32 MiB, and a new file changes few of them', () => {
  const blobs = Array.from({ length: 5000 }, (_, index) => ({ hash: hashOfText(String(index)), size: 100 * index }));
  const packsOf = (list) => splitIntoLayers(list).map(({ pack }) => pack);
  const before = packsOf(blobs);
  expect(before.flat()).toEqual(blobs);
  expect(Math.max(...before.map(bytesOf))).toBeLessThanOrEqual(32 * 2 ** 20);
  const known = new Set(before.map((pack) => JSON.stringify(pack)));
  const after = packsOf(blobs.toSpliced(1000, 0, { hash: hashOfText('new'), size: 2 ** 20 }));
  expect(before.length).toBeGreaterThan(50);
  expect(after.filter((pack) => !known.has(JSON.stringify(pack))).length).toBeLessThanOrEqual(3);
});

test('a miss looks ahead, a hit does not, and no tag is asked for twice', async () => {
  const tags = Array.from({ length: 100 }, (_, index) => `tag-${index}`);
  const asked = [];
  const lookups = new TagLookups(async (tag) => asked.push(tag) && tag === 'tag-0');
  lookups.expect(tags);
  expect([await lookups.hasWithLookAhead('tag-0'), asked]).toEqual([true, ['tag-0']]);
  await lookups.hasWithLookAhead('tag-1');
  await lookups.has('tag-31');
  expect(asked).toEqual(tags.slice(0, 32));
});

test('a look-up that failed is made again', async () => {
  const answers = [undefined, true];
  const lookups = new TagLookups(async () => answers.shift());
  expect([await lookups.has('tag'), await lookups.has('tag')]).toEqual([false, true]);
});

test('after an outage longer than the timeout, calls fail at once until a pause is over, and the next pause is longer', async () => {
  let [now, calls] = [0, 0];
  const clock = jest.spyOn(performance, 'now').mockImplementation(() => now);
  const retrier = new Retrier({ stallSeconds: 60 });
  const callsAt = async (seconds) => {
    [now, calls] = [seconds * 1000, 0];
    const failing = () => {
      [now, calls] = [now + 30_000, calls + 1];
      return Promise.reject(new NetworkFault('down', 'outage'));
    };
    await expect(retrier.run(failing)).rejects.toThrow('down');
    return calls;
  };
  try {
    // It gives up at 90 s and pauses for 60 s. It fails again at 181 s, and pauses for 120 s.
    expect([await callsAt(0), await callsAt(149), await callsAt(151), await callsAt(300)]).toEqual([3, 0, 1, 0]);
    now = 302_000;
    expect(await retrier.run(async () => 'back')).toBe('back');
  } finally {
    clock.mockRestore();
  }
});
