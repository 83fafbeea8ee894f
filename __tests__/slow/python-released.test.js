// The released plugins that slow/kinds.test.js does not reach, run by the Python host and by bst.
import path from 'node:path';
import { conf, executable, junction, TestProject, writeFiles } from '../support/project.js';
import { TOOLS } from '../support/tools-folder.js';
import { plainFolder } from '../support/tools.js';
import { expectSameSample, outcomeWithBst, outcomeWithCompositor, pluginsOf, RELEASES } from './python/beside-bst.js';
import { RELEASED_SAMPLES, releasedProject } from './python/released-samples.js';
import { releasedUpstreams } from './python/released-upstreams.js';

/** Under `auto`, Compositor and the plugins share the work on these. */
const PARTLY_NATIVE = RELEASED_SAMPLES.filter((name) =>
  /flatpak_repo|ostree|sources\/(pip|bazel_file|bzr|deb)|-lfs|cargo_lock|manifest/.test(name),
);

const home = writeFiles(plainFolder(), {
  'bin/cargo': executable('#!/bin/sh\n{ echo "# $*"; cat Cargo.toml; } >Cargo.lock\n'),
  // Debian's bzr looks for its modules beside the first python3 on PATH.
  'bin/bzr': executable('#!/bin/sh\nPATH=/usr/bin exec bzr "$@"\n'),
  '.gitconfig': '[filter "lfs"]\n\tprocess = git-lfs filter-process\n\trequired = true\n',
});
Object.assign(process.env, {
  HOME: home,
  PATH: [path.join(home, 'bin'), path.join(TOOLS, 'debian/usr/bin'), process.env.PATH].join(':'),
  BRZ_EMAIL: 'Test <test@example.com>',
  PIP_CONFIG_FILE: '/dev/null',
  PIP_DISABLE_PIP_VERSION_CHECK: '1',
});

const outcomes = {};
let upstreams;

beforeAll(async () => {
  upstreams = await releasedUpstreams();
  const outcome = (samples, outcomeWith, ...more) => {
    const project = Object.assign(releasedProject(upstreams, pluginsOf()), { samples });
    const tracked = samples.filter((name) => name.startsWith('sources/'));
    return outcomeWith(project, tracked, ...more);
  };
  [outcomes.bst, outcomes.auto, outcomes.always] = await Promise.all([
    outcome(RELEASED_SAMPLES, outcomeWithBst),
    outcome(PARTLY_NATIVE, outcomeWithCompositor, 'auto'),
    outcome(RELEASED_SAMPLES, outcomeWithCompositor, 'always'),
  ]);
}, 300_000);

test('bst tracks and builds every sample', () => {
  expect(outcomes.bst.log).toBe('');
});

describe.each([
  ['auto', PARTLY_NATIVE],
  ['always', RELEASED_SAMPLES],
])('with python-plugins set to %s', (mode, samples) => {
  test('nothing fails', () => {
    expect(outcomes[mode].errors).toEqual([]);
  });

  test.each(samples)("%s has bst's refs, key, digest and source info", (name) =>
    expectSameSample(outcomes[mode], outcomes.bst, name),
  );
});

test.each(['simple_mirror', 'gitlab_lfs_mirror'])('the %s of plugins-community serves the same files', async (kind) => {
  const name = `sources/${kind}.bst`;
  const project = Object.assign(releasedProject(upstreams, pluginsOf(RELEASES.toReversed())), { samples: [name] });
  await expectSameSample(await outcomeWithCompositor(project, [name], 'always'), outcomes.bst, name);
});

describe('the plugins that bst can use only in part', () => {
  const [GNU, OCI] = ['sub.bst:gnu.bst', 'sub.bst:oci.bst'];
  let ours, theirs;

  beforeAll(async () => {
    const { origins, files } = pluginsOf();
    // gnu takes its ref only from the refs file of a project above its own. It tracks only on a public server.
    const ref = { suffix: 'tool/tool-1.0.tar.gz', sha256sum: upstreams.releaseHash };
    const subproject = {
      ...files,
      'project.conf': conf({ name: 'sub', aliases: { files: upstreams.http }, plugins: origins }),
      'gnu.bst': { kind: 'import', sources: [{ kind: 'gnu', name: 'tool', mirror: 'files:' }] },
      'oci.bst': { kind: 'oci', config: { images: [{ os: 'linux', architecture: 'riscv64' }] } },
    };
    const outcome = (outcomeWith) => {
      const project = new TestProject({
        'project.conf': conf({ 'ref-storage': 'project.refs' }),
        'project.refs': { projects: { sub: { 'gnu.bst': [{ ref }] } } },
        'sub.bst': junction('sub'),
        sub: (folder) => writeFiles(folder, subproject),
      });
      return outcomeWith(Object.assign(project, { samples: [GNU, OCI] }), []);
    };
    [ours, theirs] = await Promise.all([outcome(outcomeWithCompositor), outcome(outcomeWithBst)]);
  });

  test("gnu has bst's key, digest and source info", () => expectSameSample(ours, theirs, GNU));

  test("oci has bst's key, and fails to build in both", () => {
    expect(theirs.samples[OCI]).toMatchObject({ key: expect.any(String), digest: undefined });
    expect(ours.samples[OCI]).toEqual(theirs.samples[OCI]);
  });
});
