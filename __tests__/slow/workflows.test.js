import fs from 'node:fs';
import path from 'node:path';
import { CLI, REPOSITORY, run } from '../support/processes.js';
import { BUSYBOX, conf, git, imports, local, readFiles, runs, writeFiles } from '../support/project.js';
import { act, withAction } from '../support/act.js';
import { digestAt, inspect, unpackImage } from '../support/images.js';
import { TOOLS } from '../support/tools-folder.js';
import { distroCopy, dockerRegistry, plainFolder } from '../support/tools.js';

const MINUTES = 60_000;

const [repository, home] = [plainFolder(), plainFolder()];

beforeAll(() => withAction(distroCopy(repository)));

/** Runs a workflow with one `uses:` line under act, on an empty store. */
async function runWorkflow(inputs, folder = repository) {
  const steps = [{ uses: 'actions/checkout@v4' }, { uses: './compositor', ...(inputs && { with: inputs }) }];
  writeFiles(folder, {
    '.github/workflows/build.yml': { on: 'push', jobs: { build: { 'runs-on': 'ubuntu-latest', steps } } },
  });
  fs.rmSync(path.join(home, '.cache/compositor'), { recursive: true, force: true });
  const { code, summaries, annotations, events } = await act(folder, home);
  return { code, summary: summaries[0], annotations, log: events.map(({ msg }) => msg).join('') };
}

test(
  'a workflow builds the distro, and a second run on an empty store builds nothing',
  async () => {
    // act is no hosted runner, so the Action installs no BuildBox, and `auto` would warn of that.
    const first = await runWorkflow({ sandbox: 'native' });
    expect(first).toMatchObject({ code: 0, annotations: [], summary: expect.stringMatching(/^15 built\b/m) });
    expect(first.summary).toContain('saved 15 artifacts');
    expect(await runWorkflow()).toMatchObject({
      code: 0,
      annotations: [],
      summary: expect.stringMatching(/^2 restored, 13 not needed\b/m),
    });
  },
  10 * MINUTES,
);

describe('a failed build explains itself', () => {
  const numbers = Array.from({ length: 60 }, (_, index) => index);
  const original = (name) => fs.readFileSync(path.join(REPOSITORY, 'examples/distro/elements', name), 'utf8');
  const FAULTS = [
    {
      fault: 'a C file under make -j',
      files: {
        ...Object.fromEntries(
          numbers.map((each) => [
            `files/many/${each}.c`,
            `int f${each}(void) { return ${each === 3 ? 'depth' : 0}; }\n`,
          ]),
        ),
        'files/many/Makefile': `all: ${numbers.map((each) => `${each}.o`).join(' ')}\n`,
        'elements/broken.bst': {
          kind: 'manual',
          'build-depends': ['toolchain.bst'],
          sources: local('files/many'),
          config: { 'build-commands': ['make -k -j4'] },
        },
      },
      cause: /3\.c:1:\d+: error: .depth. undeclared/,
      place: 'files/many/3.c:1',
      inLog: ['-o 0.o 0.c', '-o 59.o 59.c'],
    },
    {
      fault: 'a configure check',
      files: {
        'elements/broken.bst': original('apps/hello.bst').replace(
          'variables:',
          'variables:\n  conf-local: LIBS=-labsent',
        ),
      },
      cause: /configure: error: C compiler cannot create executables/,
      place: 'elements/broken.bst:1',
      inLog: ['checking for a BSD-compatible install', 'config.log'],
      inTree: ['config.log', 'cannot find -labsent'],
    },
    {
      fault: 'a link',
      files: { 'elements/broken.bst': original('apps/jsonpack.bst').replace('--cflags --libs', '--cflags') },
      cause: /undefined reference to `/,
      inLog: ['+ cc ', 'ld returned 1 exit status'],
    },
  ];

  afterAll(() => fs.rmSync(path.join(repository, 'elements/broken.bst')));

  test.each(FAULTS)(
    'after $fault',
    async ({ files, cause, place = '', inLog, inTree }) => {
      writeFiles(repository, files);
      const { code, summary, annotations, log } = await runWorkflow({ targets: 'broken.bst' });
      expect([code, annotations]).toEqual([1, [expect.stringContaining(`error ${place}`)]]);
      expect(summary.split('\n').slice(0, 20).join('\n')).toMatch(cause);
      for (const line of inLog) expect(log).toContain(line);
      if (!inTree) return;
      const words = [
        CLI,
        '-C',
        repository,
        'shell',
        '--build',
        '--use-buildtree',
        'broken.bst',
        '--',
        'cat',
        inTree[0],
      ];
      expect((await run(process.execPath, words, { env: { PATH: process.env.PATH, HOME: home } })).stdout).toContain(
        inTree[1],
      );
    },
    5 * MINUTES,
  );
});

test(
  'a broken recipe and an illegal name are each annotated on their file',
  async () => {
    const recipe = path.join(repository, 'elements/apps/jsonpack.bst');
    fs.writeFileSync(recipe, fs.readFileSync(recipe, 'utf8').replace('jsonpack.c', 'missing.c'));
    writeFiles(repository, { 'elements/what?.bst': 'kind: stack\n' });
    expect(await runWorkflow()).toMatchObject({
      code: 1,
      annotations: ['error elements/apps/jsonpack.bst:15', 'warning elements/what?.bst:1'],
      summary: expect.stringContaining('missing.c: No such file'),
    });

    fs.appendFileSync(path.join(repository, 'elements/system/apps.bst'), '- apps/luaa.bst\n');
    const { code, annotations } = await runWorkflow({ command: 'check' });
    expect([code, ...annotations.sort()]).toEqual([
      1,
      'error elements/system/apps.bst:7',
      'error elements/what?.bst:1',
    ]);
  },
  10 * MINUTES,
);

test(
  'on an empty store, a new tool that gives an equal library leaves the application unbuilt, and nothing is restored for it',
  async () => {
    const folder = plainFolder();
    const after = (...names) => ({ 'build-depends': names });
    withAction(folder);
    writeFiles(folder, {
      ...BUSYBOX,
      'project.conf': conf({ defaults: { targets: ['app.bst'] } }),
      'library.bst': runs('echo library >library', after('tool.bst')),
      'toolkit.bst': runs('dd if=/dev/urandom of=toolkit bs=1M count=50'),
      'app.bst': runs('cat /library >app', after('library.bst', 'toolkit.bst')),
    });
    const summaryWith = async (version) => {
      writeFiles(folder, { 'tool.bst': runs(`echo ${version} >tool`) });
      return (await runWorkflow(undefined, folder)).summary;
    };
    expect(await summaryWith(1)).toMatch(/^5 built\b/m);
    const summary = await summaryWith(2);
    expect(summary).toMatch(/^2 built, 1 reused, 1 restored, 1 not needed\b/m);
    expect(Number(/restored 2 artifacts \(([\d.]+) MB/.exec(summary)[1])).toBeLessThan(10);
  },
  10 * MINUTES,
);

test(
  'the example workflow publishes an image for two architectures, with an SBOM for each',
  async () => {
    const [folder, name] = [plainFolder(), `${new URL((await dockerRegistry()).address).host}/o/r`];
    withAction(folder);
    const workflow = fs
      .readFileSync(path.join(REPOSITORY, 'examples/workflows/image.yml'), 'utf8')
      .replace(/ghcr\.io.*/, name)
      .replace('ubuntu-24.04-arm', 'ubuntu-latest')
      // A local Action is there only after a checkout.
      .replace(/- uses: OWNER.*\n +id: index/, '- uses: actions/checkout@v5\n      $&')
      .replaceAll('OWNER/compositor@main', './compositor');
    // The second architecture is made up: its element runs no command.
    const arch = { type: 'arch', description: 'The architecture', values: ['x86_64', 'aarch64'], variable: 'arch' };
    writeFiles(folder, {
      '.github/workflows/image.yml': workflow,
      'project.conf': conf({ 'element-path': 'elements', options: { arch }, sandbox: { 'build-arch': '%{arch}' } }),
      'elements/images/runtime.bst': imports('files/%{arch}'),
      'files/x86_64/arch': 'x86_64',
      'files/aarch64/arch': 'aarch64',
    });
    const { code, events } = await act(folder, home);
    expect(code).toBe(0);
    expect(events.map(({ msg }) => msg.trim())).toContain(`Published ${name}@${digestAt(`${name}:latest`)}`);
    for (const [wanted, arch] of Object.entries({ amd64: 'x86_64', arm64: 'aarch64' }))
      expect(readFiles(unpackImage(`${name}:latest`, '--override-arch', wanted).root)).toEqual({ arch });
    for (const { digest } of inspect(`${name}:latest`, '--raw').manifests)
      expect(inspect(`${name}:${digest.replace(':', '-')}`, '--raw').manifests).toMatchObject([
        { artifactType: 'application/spdx+json' },
      ]);
  },
  10 * MINUTES,
);

test("actionlint accepts the project's workflows, and the examples with this Action's inputs and outputs", async () => {
  const folder = plainFolder();
  for (const name of ['action.yml', 'dist/action'])
    fs.cpSync(path.join(REPOSITORY, name), path.join(folder, name), { recursive: true });
  for (const [prefix, from] of Object.entries({ '': '.github/workflows', 'example-': 'examples/workflows' }))
    for (const [name, text] of Object.entries(readFiles(path.join(REPOSITORY, from))))
      writeFiles(folder, {
        [`.github/workflows/${prefix}${name}`]: text.replaceAll(/OWNER\/compositor\/?(.*)@main/g, './$1'),
      });
  git(folder, 'init');
  expect(await run(path.join(TOOLS, 'bin/actionlint'), [], { cwd: folder })).toEqual({
    code: 0,
    stdout: '',
    stderr: '',
  });
});
