import fs from 'node:fs';
import path from 'node:path';
import { dump, load } from 'js-yaml';
import { check, withAssets } from '../../src/index.js';
import { sha256, tarOf } from '../support/archives.js';
import { folderWithCli } from '../support/completion.js';
import { FILES as IMAGE } from '../support/image-project.js';
import { digestAt, inspect, skopeo, unpackImage } from '../support/images.js';
import { blocksOf, PAGES, textOf } from '../support/manual.js';
import { bareCheckout, runTypeScript } from '../support/package.js';
import { action, cli, REPOSITORY, run } from '../support/processes.js';
import {
  BUSYBOX,
  commit,
  conf,
  executable,
  git,
  imports,
  junction,
  readFiles,
  runs,
  stack,
  symlink,
  temporaryFolder,
  TestProject,
  writeFiles,
} from '../support/project.js';
import { daemon, freePort, serveFiles } from '../support/servers.js';
import { TOOLS } from '../support/tools-folder.js';
import { distroCopy, dockerRegistry, plainFolder } from '../support/tools.js';

const MINUTES = 60_000;
const untested = new Set(PAGES.flatMap(blocksOf));

/** The one block of a page that has this text. */
function example(page, text) {
  const found = [...untested].filter((block) => path.parse(block.page).name === page && block.content.includes(text));
  if (found.length !== 1) throw new Error(`${page} has ${found.length} examples with ${text}`);
  untested.delete(found[0]);
  return found[0].content;
}

/** All blocks of a page, in order. */
function examples(page) {
  const found = [...untested].filter((block) => path.parse(block.page).name === page);
  for (const block of found) untested.delete(block);
  return found;
}

const home = temporaryFolder();
const distro = distroCopy(path.join(home, 'distro'));
const env = { PATH: `${folderWithCli()}:${process.env.PATH}`, HOME: home };
const shell = (script, cwd = distro) => run('sh', ['-ec', script], { cwd, env });
/** Runs the step that uses the Action, in the folder that holds `distro`. */
const runStep = (steps, more) =>
  action(
    { directory: home, config: '' },
    { ...steps.find(({ uses }) => uses?.startsWith('OWNER/')).with, ...more },
    env,
  );

beforeAll(() => writeFiles(home, { 'node_modules/compositor': symlink(REPOSITORY) }));

describe('on examples/distro', () => {
  const steps = load(example('action', 'uses:'));
  test(
    'the steps of action.md build it and check it out',
    async () => {
      expect((await runStep(steps)).code).toBe(0);
      expect(await shell(steps[1].run, home)).toMatchObject({ code: 0 });
      expect(fs.readFileSync(path.join(home, 'image/etc/os-release'), 'utf8')).toContain('nightly');
    },
    5 * MINUTES,
  );

  const program = example('library', 'import');
  test(
    'the program of library.md builds it',
    async () => {
      expect((await runTypeScript(home, program, env)).stdout).toContain('built images/runtime.bst');
    },
    5 * MINUTES,
  );

  const [assets, sources] = [example('assets', 'assets tree'), example('sources', 'source fetch')];
  test('the commands of assets.md find a library, a program and a log', async () => {
    expect(await shell(assets)).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/libcjson\.so[^]*\belf\b[^]*make /),
    });
  });

  test('those of sources.md write the sources', async () => {
    expect(await shell(sources)).toMatchObject({ code: 0 });
    expect(fs.readdirSync(path.join(distro, 'src/apps-hello'))).toContain('configure');
  });

  const [command, job] = [example('publishing', 'compositor publish '), load(example('publishing', 'uses:'))];
  const joining = example('publishing', 'compositor publish-index');
  test('the examples of publishing.md push an image and an index', async () => {
    const { host } = new URL((await dockerRegistry()).address);
    expect(await shell(command.replace('localhost:5000', host))).toMatchObject({ code: 0 });
    const { outputs } = await runStep(job.steps, {
      directory: 'distro',
      'publish-image': `${host}/runtime:1.0-x86_64`,
    });
    expect(outputs.location).toMatch(/runtime\.spdx\.json\n.*\/runtime@sha256:/);
    expect(await shell(joining.replaceAll('localhost:5000', host))).toMatchObject({ code: 0 });
  });
});

describe('workflows', () => {
  const workflows = PAGES.flatMap(blocksOf).filter(({ content }) => content.includes('uses:'));
  example('README', 'uses:');
  example('scaling', 'uses:');

  test("pass actionlint, with this Action's inputs", async () => {
    const folder = bareCheckout(plainFolder());
    workflows.forEach(({ content }, index) => {
      const written = load(content.replace(/OWNER\/compositor\/?(.*)@main/, './$1'));
      const job = { 'runs-on': 'ubuntu-latest', ...(Array.isArray(written) ? { steps: written } : written) };
      const whole = { on: 'push', ...(written.jobs ? written : { jobs: { job } }) };
      writeFiles(folder, { [`.github/workflows/${index}.yml`]: dump(whole) });
    });
    writeFiles(folder, { '.github/workflows/sharded.yml': textOf('.github/workflows/sharded.yml') });
    git(folder, 'init');
    expect(await run(path.join(TOOLS, 'bin/actionlint'), [], { cwd: folder })).toMatchObject({ code: 0, stdout: '' });
  });
});

describe('guides', () => {
  /** Runs the Action's steps of a workflow as a push would, with a local registry in place of ghcr.io. */
  async function runWorkflow(workflow, project, host, variables) {
    const local = workflow.replaceAll('ghcr.io/${{ github.repository }}', `${host}/owner/repository`);
    const { steps } = load(local.replaceAll('${{ github.sha }}', 'commit')).jobs.build;
    for (const step of steps.filter(({ uses }) => uses?.startsWith('OWNER/')))
      expect(await action(project, step.with, variables)).toMatchObject({ code: 0, report: { errors: [] } });
    return `${host}/owner/repository`;
  }

  const tutorial = examples('tutorial');
  test('the blocks of tutorial.md run in order, and print what it shows', async () => {
    const [start, port] = [temporaryFolder(), await freePort()];
    const [directory, host] = [path.join(start, 'hello'), `127.0.0.1:${port}`];
    const variables = { ...env, HOME: temporaryFolder() };
    writeFiles(variables.HOME, { '.gitconfig': '[user]\nname = Test\nemail = test@example.com\n' });
    const blocks = tutorial.map((block) => ({ ...block, content: block.content.replaceAll('127.0.0.1:5001', host) }));

    for (const [index, { language, content }] of blocks.entries()) {
      if (language === 'sh') {
        // A `text` block has some of the lines that the block before it prints.
        const shown = blocks[index + 1]?.language === 'text' ? blocks[index + 1].content : '';
        const cwd = index === 0 ? start : directory;
        const { code, stdout } = await run('sh', ['-ec', `exec 2>&1\n${content}`], { cwd, env: variables });
        expect({ content, code, stdout }).toMatchObject({ code: shown.includes('error[') ? 1 : 0 });
        for (const line of shown.split('\n')) expect(stdout).toContain(line);
      } else if (language === 'text') {
        expect(blocks[index - 1].language).toBe('sh');
      } else if (content.includes('uses:')) {
        const image = await runWorkflow(content, { directory, config: '' }, host, variables);
        expect(inspect(`${image}:latest`, '--config').config.Cmd).toEqual(['hello']);
      } else if (content.includes('storage:')) {
        writeFiles(start, { 'registry.yml': content });
        await daemon(path.join(TOOLS, 'debian/usr/bin/docker-registry'), ['serve', `${start}/registry.yml`], port);
      } else {
        expect(readFiles(path.join(directory, 'elements'))['hello.bst']).toBe(content);
      }
    }

    const { root, process: container } = unpackImage(`${host}/hello:1.0`);
    expect(container.args).toEqual(['hello']);
    expect(fs.readFileSync(path.join(root, 'usr/bin/hello'), 'utf8')).toContain('Greetings');
  });

  // The workflow before the switch needs a container engine, so it only goes through actionlint.
  example('switching', '--privileged');
  const after = example('switching', 'OWNER/compositor');
  test('the workflow of switching.md pushes the OCI layout that an element makes', async () => {
    const { host } = new URL((await dockerRegistry()).address);
    const option = { type: 'enum', description: 'Flavour', values: ['server', 'desktop'], default: 'server' };
    const project = new TestProject({
      'project.conf': conf({ options: { flavour: option } }),
      'files.bst': imports('files'),
      'files/file': 'text',
      'oci/image.bst': imports('layout'),
    });
    expect(await cli(project, ['publish', 'files.bst', '--image', `${host}/made:1`])).toMatchObject({ code: 0 });
    skopeo('copy', '--src-tls-verify=false', `docker://${host}/made:1`, `oci:${project.directory}/layout:image`);

    const image = await runWorkflow(after, project, host);
    expect([digestAt(`${image}:latest`), digestAt(`${image}:commit`)]).toEqual(
      Array(2).fill(digestAt(`${host}/made:1`)),
    );
  });
});

describe('composites.md', () => {
  const LIBRARIES = ['zlib', 'lz4', 'cjson', 'inih'];
  const DISTRO = {
    'distro/project.conf': conf({ 'element-path': 'elements' }),
    'distro/elements/all.bst': stack(...LIBRARIES.map((each) => `sdk.bst:libs/${each}.bst`)),
    'distro/elements/sdk.bst': junction('sdk'),
    'distro/elements/plugins.bst': { kind: 'junction' },
    'distro/sdk/project.conf': conf({ name: 'sdk' }),
    ...Object.fromEntries(LIBRARIES.map((each) => [`distro/sdk/libs/${each}.bst`, { kind: 'import' }])),
  };
  const checkouts = {
    ...Object.fromEntries(
      ['zlib', 'monorepo/third-party/lz4', 'cjson', 'inih'].map((each) => [`${each}/${path.basename(each)}.c`, '']),
    ),
    'plugins/project.conf': conf({ name: 'plugins' }),
  };

  const file = example('composites', 'enabled:');
  test('the file swaps each of its five', async () => {
    const project = new TestProject({ ...DISTRO, ...checkouts, 'distro/composites.yml': file });
    const { errors, composites } = await project.build('all.bst', { directory: `${project.directory}/distro` });
    expect([errors, composites.length]).toEqual([[], 5]);
  });

  const steps = load(example('composites', 'uses:'));
  test('the steps swap zlib', async () => {
    const project = new TestProject({ ...DISTRO, ...checkouts });
    const { report } = await action(project, { ...steps.at(-1).with, targets: 'sdk.bst:libs/zlib.bst' });
    expect(report).toMatchObject({ errors: [], composites: [{ element: 'sdk.bst:libs/zlib.bst' }] });
  });
});

describe('what is printed', () => {
  const [finding, why, diff] = ['missing-interpreter', 'artifact why', 'artifact diff'].map((text) =>
    example('images', text),
  );
  test('about an image', async () => {
    const project = new TestProject(IMAGE);
    const replay = async (transcript) => {
      const [command, ...lines] = transcript.split('\n');
      expect((await cli(project, command.split(' ').slice(2))).stdout).toBe(lines.join('\n'));
    };
    expect((await cli(project, ['build', 'image.bst'])).stderr).toContain(finding);
    await replay(why);

    const { key } = (
      await project.write({ 'image.bst': { ...IMAGE['image.bst'], config: {} } }).build('image.bst')
    ).elements.at(-1);
    await project.write({ 'app/usr/include/app.h': 'a longer header' }).build('image.bst');
    await replay(diff.replace('5d41402a', key.slice(0, 8)));
  });

  const error = example('projects', 'error[');
  test('about a misspelt name', async () => {
    const project = new TestProject({
      'project.conf': conf({ 'element-path': 'elements' }),
      'elements/app.bst': 'kind: stack\n\ndepends:\n- sdk.bst:libs/zlb.bst\n',
      'elements/sdk.bst': junction('sdk'),
      'sdk/project.conf': conf({ name: 'sdk' }),
      'sdk/libs/zlib.bst': stack(),
    });
    expect((await cli(project, ['show', 'app.bst'])).stderr).toContain(error);
  });

  const failure = example('failures', 'error[');
  test('about a failed build', async () => {
    const said = ["src/parse.c:31:12: error: 'depth' undeclared", '   31 |     return depth;', 'cc -c other.c'];
    const make = `#!/bin/sh\ncat <<END\n${said.join('\n')}\nmake: *** [Makefile:4: parse.o] Error 1\nEND\nexit 2\n`;
    const users = Array.from({ length: 14 }, (_, index) => [
      `elements/${index}.bst`,
      runs('true', { 'build-depends': ['app.bst'] }),
    ]);
    const { 'base.bst': base, ...busybox } = BUSYBOX;
    const project = new TestProject({
      ...busybox,
      'project.conf': conf({ 'element-path': 'elements' }),
      'busybox/bin/make': executable(make),
      'files/app/src/parse.c': '',
      'elements/base.bst': base,
      'elements/app.bst':
        'kind: manual\nbuild-depends: [base.bst]\nsources:\n- kind: local\n  path: files/app\n\nconfig:\n  build-commands:\n  - make\n',
      ...Object.fromEntries(users),
    });
    const { stderr } = await cli(project, ['--error-lines', '1', 'build']);
    expect(stderr.replace(/^ +\d* \|.*\n/gm, '')).toContain(failure);
  });

  const paths = example('changes', '-(build)->');
  test('about what needs an element', async () => {
    expect((await shell('compositor dependents sdk.bst:components/lz4.bst')).stdout.split('\n')).toEqual(
      expect.arrayContaining(paths.trim().split('\n')),
    );
  });

  const setUp = example('sandbox', 'sudo');
  test('on a machine with no sandbox', async () => {
    const { stderr } = await cli(new TestProject({ ...BUSYBOX, 'e.bst': runs('true') }), ['build'], {
      env: { PATH: '/nowhere' },
    });
    for (const line of setUp.trim().split('\n')) expect(stderr).toContain(line.replace(/ +#.*/, ''));
  });
});

describe('code', () => {
  const [trait, settings, program] = ['class Owner', 'trait_paths', 'class Ticket'].map((text) =>
    example('assets', text),
  );
  test('the trait is found through traits.json', async () => {
    const project = new TestProject({ 'apps/a.bst': stack(), 'traits/owner.mjs': trait, 'traits.json': settings });
    const { result } = await withAssets(project.options(), async (compositor) =>
      (await compositor.get('apps/a.bst')).trait('Owner').info(),
    );
    expect(result).toBe('kept by the apps team');
  });

  test('the program of assets.md', async () => {
    expect(await runTypeScript(home, program)).toMatchObject({ code: 0, stdout: '7\n' });
  });

  const plugin = example('plugins', 'SourceKind');
  test('the source kind tracks and fetches', async () => {
    const archive = await tarOf([{ name: 'top/file' }]);
    const project = new TestProject({
      'project.conf': conf({ plugins: [{ origin: 'local', path: '.', sources: ['mine'] }] }),
      'mine.mjs': plugin,
      'e.bst': { kind: 'import', sources: [{ kind: 'mine', url: `${await serveFiles({ a: archive })}a` }] },
    });
    await cli(project, ['source', 'track', 'e.bst']);
    expect(readFiles(project.directory)['e.bst']).toContain(sha256(archive));
    expect(await project.files('e.bst')).toEqual({ file: '' });
  });
});

describe('a cache registry', () => {
  const [workflow, commands, prune] = ['cache-registry:', 'cache build', 'cache prune'].map((text) =>
    example('caching', text),
  );

  test('is named in a workflow and on the command line, and is pruned', async () => {
    const repository = `${new URL((await dockerRegistry()).address).host}/owner/cache`;
    const project = new TestProject({ 'app.bst': imports('files'), 'files/file': 'text' });
    const { 'cache-registry': given } = load(workflow).steps.at(-1).with;
    const inputs = { 'cache-registry': given.replace('ghcr.io/${{ github.repository }}/cache', repository) };
    expect((await action(project, inputs)).report.caches).toContainEqual(
      expect.objectContaining({ name: repository, saved: expect.objectContaining({ artifacts: 1 }) }),
    );
    commit(project.directory, {});
    for (const ref of ['origin/main', 'origin/stable', 'v1.2']) git(project.directory, 'branch', ref);
    const script = (commands + prune).replaceAll('registry.example/owner/cache', repository);
    const { code, stdout } = await run('sh', ['-ec', script], { cwd: project.directory, env });
    expect({ code, stdout }).toEqual({ code: 0, stdout: expect.stringContaining('1 needed') });
    expect(readFiles(path.join(project.directory, 'app'))).toEqual({ file: 'text' });
  });
});

describe('settings', () => {
  test.each([
    example('caching', 'quota'),
    example('caching', 'artifacts:'),
    example('caching', 'storage-service'),
    example('scaling', 'execution-service'),
  ])('a user configuration may hold %s', async (text) => {
    expect(await new TestProject({ 'e.bst': stack() }, load(text)).show('e.bst')).toMatchObject({
      errors: [],
      warnings: [],
    });
  });

  const registry = example('sources', 'pypi');
  test('a registry is set for a whole kind', async () => {
    const asked = [];
    const ref = { sha256sum: sha256('a'), suffix: 'packages/a-1.tar.gz' };
    const plugins = [{ origin: 'local', path: '.', sources: ['pypi'] }];
    await new TestProject({
      'project.conf': conf({ ...load(registry), aliases: { pypi: await serveFiles({}, asked) }, plugins }),
      'pypi.py': '',
      'e.bst': { kind: 'import', sources: [{ kind: 'pypi', name: 'a', ref }] },
    })
      .withoutPython()
      .build('e.bst');
    expect(asked).toEqual(['/packages/a-1.tar.gz']);
  });

  const [checks, editor] = [example('checks', 'rules:'), JSON.parse(example('checks', 'yaml.schemas'))];
  test('checks.yml applies its pattern and its exceptions', async () => {
    const project = new TestProject({
      'checks.yml': checks,
      'components/Big.bst': stack(),
      'vm/boot/a.bst': stack('none.bst'),
    });
    expect(await check(project.options())).toMatchObject({ errors: [{ code: 'name-pattern' }], warnings: [] });
  });

  test("an editor's schemas are there", () => {
    expect(Object.keys(editor['yaml.schemas']).filter((file) => !fs.existsSync(path.join(home, file)))).toEqual([]);
  });
});

// scripts/try-readme and package.test.js run the first two, and the others are benchmarks.
const tooLarge = [
  ['README', 'npm test'],
  ['cli', 'npm install'],
  ['performance', 'npm run bench -- --real-projects'],
  ['performance', 'npm run bench -- registry'],
  ['performance', 'soak/index.js'],
  ['performance', 'soak/cutoff.js'],
  ['performance', 'simulate'],
];
for (const [page, text] of tooLarge) example(page, text);
// A diagram has nothing to run.
example('architecture', 'flowchart');

test('every example of the manual has a test', () => {
  expect([...untested]).toEqual([]);
});
