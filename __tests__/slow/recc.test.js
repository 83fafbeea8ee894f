// A project that compiles as GNOME does: each compile goes through `remote-apis-socket`, with the real recc.
import fs from 'node:fs';
import path from 'node:path';
import { act, withAction } from '../support/act.js';
import { sha256 } from '../support/archives.js';
import { cli, run, withOnly } from '../support/processes.js';
import { executable, TestProject, writeFiles } from '../support/project.js';
import { TOOLS } from '../support/tools-folder.js';
import { plainFolder, withBst } from '../support/tools.js';

const MINUTES = 60_000;
const env = withBst();
const sysroot = fs.readFileSync(path.join(TOOLS, 'recc/sysroot.tar.gz'));
const SOCKET = '/tmp/casd.sock';
const directory = writeFiles(plainFolder(), {
  'project.conf': {
    name: 'recc',
    'min-version': '2.6',
    aliases: { here: '%{toplevel-root-uri}/' },
    variables: { 'strip-binaries': '' },
    environment: {
      PATH: '/opt/recc:/usr/bin',
      RECC_SERVER: `unix:${SOCKET}`,
      RECC_USE_LOCALCAS: '1',
      RECC_DEPS_GLOBAL_PATHS: '1',
      RECC_NO_PATH_REWRITE: '1',
      RECC_LOG_LEVEL: 'info',
    },
    'environment-nocache': ['RECC_PASSTHROUGH', 'RECC_USE_LOCALCAS', 'RECC_LOG_LEVEL'],
    sandbox: { 'remote-apis-socket': { path: SOCKET } },
  },
  'sysroot.tar.gz': sysroot,
  'sysroot.bst': {
    kind: 'import',
    sources: [{ kind: 'tar', url: 'here:sysroot.tar.gz', 'base-dir': '', ref: sha256(sysroot) }],
  },
  'files/wrapper/gcc': executable('#!/bin/sh\nexec recc /usr/bin/gcc "$@"\n'),
  'wrapper.bst': {
    kind: 'import',
    sources: [{ kind: 'local', path: 'files/wrapper' }],
    config: { target: '/opt/recc' },
  },
  'files/src/greeting.c': 'const char *greeting(void) { return "Compiled through recc"; }\n',
  'files/src/main.c':
    '#include <stdio.h>\nconst char *greeting(void);\nint main(void) { return puts(greeting()) < 0; }\n',
  'app.bst': {
    kind: 'manual',
    'build-depends': [
      'wrapper.bst',
      { filename: 'sysroot.bst', config: { 'digest-environment': 'RECC_REMOTE_PLATFORM_chrootRootDigest' } },
    ],
    sources: [{ kind: 'local', path: 'files/src' }],
    config: {
      'build-commands': [
        'for name in main greeting; do gcc -O2 -c $name.c -o $name.o; done',
        '/usr/bin/gcc main.o greeting.o -o app',
      ],
      'install-commands': ['install -D app %{install-root}/usr/bin/app'],
    },
  },
});
const project = Object.assign(new TestProject({}), { directory });

let digest;
beforeAll(async () => {
  await run('bst', ['-C', directory, 'build', 'app.bst'], { env });
  const words = ['-C', directory, 'show', '--deps', 'none', '--format', '%{artifact-cas-digest}', 'app.bst'];
  digest = (await run('bst', words, { env })).stdout.trim();
  expect(digest).toMatch(/^\w{64}\/\d+$/);
}, 2 * MINUTES);

test.each([
  ['with BuildBox', env, 'buildbox', 2],
  ['without it', withOnly(['bwrap', 'unshare', 'mount']), 'native', 0],
])("%s and no flag, it gives bst's digest", async (_, machine, sandbox, nestedJobs) => {
  await cli(project, ['artifact', 'delete', 'app.bst']);
  const { elements, errors } = JSON.parse(
    (await cli(project, ['build', 'app.bst', '--json'], { env: machine })).stdout,
  );
  expect([errors, elements.at(-1)]).toMatchObject([[], { status: 'built', sandbox, artifactDigest: digest }]);
  const { stdout: log } = await cli(project, ['artifact', 'log', 'app.bst']);
  expect(log.match(/Executing action remotely/g) ?? []).toHaveLength(nestedJobs);
});

test(
  "under act, a hosted runner gets BuildBox, and a later step's shell has the socket too",
  async () => {
    const hosted = {
      RUNNER_ENVIRONMENT: 'github-hosted',
      PIP_NO_INDEX: '1',
      PIP_FIND_LINKS: path.join(TOOLS, 'wheels'),
    };
    const steps = [
      { uses: 'actions/checkout@v4' },
      { uses: './compositor', id: 'build', with: { targets: 'app.bst' }, env: hosted },
      { run: `grep -F '${digest}' '\${{ steps.build.outputs.report }}'` },
      { run: `compositor artifact log app.bst | grep 'Executing action remotely'` },
      { run: 'compositor shell --build app.bst -- gcc -c main.c' },
    ];
    withAction(directory);
    writeFiles(directory, {
      '.github/workflows/build.yml': { on: 'push', jobs: { build: { 'runs-on': 'ubuntu-latest', steps } } },
    });
    expect(await act(directory, plainFolder())).toMatchObject({
      code: 0,
      annotations: [],
      summaries: [expect.stringMatching(/^3 built/m)],
    });
  },
  5 * MINUTES,
);
