import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { dump, load } from 'js-yaml';
import { executingCasd, giteaCache } from '../support/cache-servers.js';
import { inspect, layersAt, listing, unpackImage } from '../support/images.js';
import { action, CLI, cli, run } from '../support/processes.js';
import { temporaryFolder, TestProject, withStatus, writeFiles } from '../support/project.js';
import { runStages, stagesOf } from '../support/shards.js';
import { TOOLS } from '../support/tools-folder.js';
import { distroCopy, dockerRegistry, shownByBoth, withBst } from '../support/tools.js';

const MINUTES = 60_000;
const env = withBst();
const distro = distroCopy();
const compositor = (...words) => run(process.execPath, [CLI, '-C', distro, ...words], { env });

async function withEdit(name, change, work) {
  const file = path.join(distro, name);
  const original = fs.readFileSync(file, 'utf8');
  const element = load(original);
  change(element);
  fs.writeFileSync(file, dump(element));
  await work().finally(() => fs.writeFileSync(file, original));
}

beforeAll(async () => {
  expect(await compositor('build')).toMatchObject({ code: 0 });
}, 10 * MINUTES);

test(
  'all keys and artifact digests equal those of bst',
  async () => {
    expect(await run('bst', ['-C', distro, 'build'], { env })).toMatchObject({ code: 0 });
    const shown = await shownByBoth(['-C', distro], env);
    expect(shown.bst.filter(({ artifactDigest }) => artifactDigest)).toHaveLength(15);
    expect(shown.compositor).toEqual(shown.bst);
  },
  10 * MINUTES,
);

const digestsIn = async (run) => (await run('show', '--format', '%{name} %{artifact-cas-digest}')).stdout;
const inStoreOf =
  (project) =>
  (...words) =>
    cli(project, ['-C', distro, ...words]);

test(
  'three shards build each element once, with the same digests',
  async () => {
    const job = await giteaCache();
    const stages = await stagesOf(distro, { shards: '3' }, job);
    expect(Math.max(...stages.map((stage) => stage.length))).toBe(3);
    const built = await runStages(distro, stages, { sandbox: 'native' }, job);
    expect(built).toEqual(stages.flat().map(({ elements }) => elements.toSorted()));
    expect(built.flat()).toHaveLength(15);

    const last = new TestProject({});
    expect(withStatus((await action(last, { directory: distro, deps: 'all' }, job)).report, 'restored')).toHaveLength(
      15,
    );
    expect(await digestsIn(inStoreOf(last))).toBe(await digestsIn(compositor));
  },
  10 * MINUTES,
);

test(
  'buildbox-casd builds the same digests',
  async () => {
    const remote = inStoreOf(new TestProject({}));
    const { stdout } = await remote('--remote-execution', (await executingCasd()).url, 'build', '--deps=all', '--json');
    expect(JSON.parse(stdout)).toMatchObject({ errors: [], execution: { cached: 0 } });
    expect(await digestsIn(remote)).toBe(await digestsIn(compositor));
  },
  10 * MINUTES,
);

test('the three programs run from the runtime image', async () => {
  const image = temporaryFolder();
  await compositor('artifact', 'checkout', 'images/runtime.bst', '--directory', image);
  const output = (...command) => execFileSync('bwrap', ['--ro-bind', image, '/', ...command], { encoding: 'utf8' });
  expect(output('hello')).toBe('Hello, world!\n');
  expect(output('jsonpack', '{"a": [1, 2]}')).toBe('{"a":[1,2]} ok (cJSON 1.7.15, lz4 1.9.4)\n');
  expect(output('lua', '-e', 'print(6 * 7)')).toBe('42\n');
});

test('hello runs from the image that skopeo and umoci read, and the SPDX tools accept its SBOM', async () => {
  const folder = temporaryFolder();
  const image = `${new URL((await dockerRegistry()).address).host}/distro:latest`;
  const sbom = path.join(folder, 'image.spdx.json');
  expect(
    await compositor('publish', 'images/runtime.bst', '--image', image, '--sbom', sbom, '--', 'hello'),
  ).toMatchObject({ code: 0 });
  const tool = (program, ...args) => execFileSync(program, args, { cwd: folder, encoding: 'utf8' });
  tool('skopeo', '--insecure-policy', 'copy', '--src-tls-verify=false', `docker://${image}`, 'oci:layout:latest');
  tool('umoci', 'unpack', '--image', 'layout:latest', 'bundle');
  const read = (file) => JSON.parse(fs.readFileSync(path.resolve(folder, file), 'utf8'));
  expect(tool('bwrap', '--ro-bind', 'bundle/rootfs', '/', ...read('bundle/config.json').process.args)).toBe(
    'Hello, world!\n',
  );

  expect(await run(path.join(TOOLS, 'spdx/bin/pyspdxtools'), ['--infile', sbom])).toMatchObject({
    code: 0,
    stderr: '',
  });
  const names = read(sbom).packages.map(({ name }) => name);
  expect(names).toEqual(expect.arrayContaining(['apps/hello.bst', 'sdk.bst:components/cjson.bst']));
  expect(names).not.toContain('system/apps.bst');
});

test(
  'in 8 layers the image unpacks to the same tree and runs, and a change makes few of them new',
  async () => {
    const name = `${new URL((await dockerRegistry()).address).host}/distro`;
    const push = async (tag, layers = '8') => {
      const words = ['publish', 'images/runtime.bst', '--image', `${name}:${tag}`, '--layers', layers, '--', 'hello'];
      expect(await compositor(...words)).toMatchObject({ code: 0 });
      const { history } = inspect(`${name}:${tag}`, '--config');
      return layersAt(`${name}:${tag}`).map(({ digest, size }, index) => ({
        digest,
        size,
        about: history[index].created_by,
      }));
    };
    await push('one', '1');
    const first = await push('eight');
    const { root, process } = unpackImage(`${name}:eight`);
    expect([first.length, listing(root)]).toEqual([8, listing(unpackImage(`${name}:one`).root)]);
    expect(execFileSync('bwrap', ['--ro-bind', root, '/', ...process.args], { encoding: 'utf8' })).toBe(
      'Hello, world!\n',
    );

    const newLayers = async (tag) =>
      (await push(tag)).filter(({ digest }) => !first.some((each) => each.digest === digest));
    const optimise = (element) => (element.variables['make-args'] = 'PLAT=linux MYCFLAGS="$CFLAGS -O0"');
    await withEdit('elements/apps/lua.bst', optimise, async () => {
      expect(await newLayers('lua')).toMatchObject([{ about: 'compositor: apps/lua.bst' }]);
    });
    for (const bytes of [100, 2_000_000]) {
      const source = { kind: 'local', path: 'files/added', directory: 'usr/share' };
      writeFiles(distro, {
        'files/added': 'x'.repeat(bytes),
        'elements/apps/added.bst': { kind: 'import', sources: [source] },
      });
      await withEdit(
        'elements/system/apps.bst',
        (element) => element.depends.push('apps/added.bst'),
        async () => {
          const added = await newLayers(`added-${bytes}`);
          expect(added.length).toBeLessThanOrEqual(2);
          expect(added.map(({ about }) => about).join()).toContain('apps/added.bst');
        },
      );
    }
  },
  10 * MINUTES,
);

describe('will it run', () => {
  const findings = async (target) => JSON.parse((await compositor('build', '--json', target)).stdout).warnings;
  const sloppy = path.join(distro, 'elements/images/sloppy.bst');
  const writeImage = (config) =>
    fs.writeFileSync(sloppy, dump({ kind: 'compose', 'build-depends': ['system/apps.bst'], config }));
  const runs = async (...command) =>
    (await compositor('shell', '--isolate', 'images/sloppy.bst', '--', ...command)).code === 0;

  test('the runtime image has no finding', async () => {
    expect(await findings('images/runtime.bst')).toEqual([]);
  });

  test(
    'without the loader it does not, and with the split rule of the report it does',
    async () => {
      writeImage({ include: ['runtime'], 'include-orphans': false });
      const found = await findings('images/sloppy.bst');
      expect(found[0]).toMatchObject({
        message: expect.stringMatching(/^the loader \/lib.*ld-linux.* is missing/),
        hint: 'add it to the split domain "runtime" of sdk.bst:base/runtime.bst',
      });
      expect(await runs('/usr/bin/hello')).toBe(false);

      const rules = found.flatMap(
        ({ details }) =>
          load(details.slice(details.indexOf('public:')).join('\n')).public.bst['split-rules'].runtime['(>)'],
      );
      await withEdit(
        'sdk/elements/base/runtime.bst',
        (element) => (element.public.bst['split-rules'] = { runtime: { '(>)': rules } }),
        async () => {
          expect(await findings('images/sloppy.bst')).toEqual([]);
          expect(await runs('/usr/bin/hello')).toBe(true);
        },
      );
    },
    10 * MINUTES,
  );

  test(
    "without cJSON's library jsonpack does not, and with the fix of the report it does",
    async () => {
      const exclude = ['extra', 'doc'];
      await withEdit(
        'sdk/elements/components/cjson.bst',
        (element) => (element.public = { bst: { 'split-rules': { extra: ['%{libdir}/libcjson*'] } } }),
        async () => {
          writeImage({ exclude });
          expect(await findings('images/sloppy.bst')).toMatchObject([
            {
              message: 'the library libcjson.so.1 is missing, so /usr/bin/jsonpack cannot start',
              details: expect.arrayContaining([
                expect.stringMatching(/libcjson\.so\.1: sdk\.bst:components\/cjson\.bst has it in the domain "extra"/),
              ]),
              hint: expect.stringMatching(
                /^take "extra" out of `exclude` in images\/sloppy\.bst, or narrow the rule .* at sdk\.bst:components\/cjson\.bst:\d+$/,
              ),
            },
          ]);
          expect(await runs('jsonpack', '[]')).toBe(false);
          writeImage({ exclude: ['doc'] });
          expect([await findings('images/sloppy.bst'), await runs('jsonpack', '[]')]).toEqual([[], true]);
        },
      );
    },
    10 * MINUTES,
  );
});

test(
  'a composite that swaps cJSON for a checkout rebuilds only what depends on it',
  async () => {
    const checkout = temporaryFolder();
    execFileSync('tar', ['-xf', path.join(distro, 'downloads/cjson_1.7.15.orig.tar.gz'), '--strip-components=1'], {
      cwd: checkout,
    });
    execFileSync('sed', ['-i', 's/"%i.%i.%i"/"%i.%i.%i-mine"/; s/char version\\[15\\]/char version[32]/', 'cJSON.c'], {
      cwd: checkout,
    });
    writeFiles(distro, { 'composites.yml': { enabled: true, composites: { 'sdk.components:cjson': checkout } } });

    expect(withStatus(JSON.parse((await compositor('build', '--json')).stdout), 'built')).toEqual([
      'apps/jsonpack.bst',
      'images/devel.bst',
      'images/runtime.bst',
      'sdk.bst:components/cjson.bst',
      'sdk.bst:libraries.bst',
      'system/apps.bst',
      'system/os-release.bst',
    ]);
    expect((await compositor('shell', 'images/runtime.bst', '--', 'jsonpack', '[]')).stdout).toContain(
      'cJSON 1.7.15-mine',
    );

    writeFiles(distro, { 'composites.yml': { enabled: false } });
    expect(withStatus(JSON.parse((await compositor('build', '--json')).stdout), 'built')).toEqual([]);
  },
  10 * MINUTES,
);

test(
  'after an edit of one C file in a composite of Lua, one file is compiled, and the artifact is that of a clean build',
  async () => {
    const checkout = temporaryFolder();
    const tarball = path.join(distro, 'downloads/lua5.4_5.4.4.orig.tar.gz');
    execFileSync('tar', ['-xf', tarball, '--strip-components=1'], { cwd: checkout });
    writeFiles(distro, { 'composites.yml': { enabled: true, composites: { 'apps/lua.bst': checkout } } });
    const build = async () => {
      expect(await compositor('build', 'apps/lua.bst')).toMatchObject({ code: 0 });
      const { stdout: log } = await compositor('artifact', 'log', 'apps/lua.bst');
      const shown = await compositor('show', '--deps', 'none', '--format', '%{artifact-cas-digest}', 'apps/lua.bst');
      return { compiles: log.match(/^gcc .* -c /gm).length, digest: shown.stdout };
    };
    const first = await build();
    execFileSync('sed', ['-i', 's/not enough memory/out of memory/', 'src/lauxlib.c'], { cwd: checkout });
    const incremental = await build();
    await compositor('artifact', 'delete', 'apps/lua.bst');
    const clean = await build();
    writeFiles(distro, { 'composites.yml': { enabled: false } });

    expect([first.compiles, incremental.compiles, clean.compiles]).toEqual([34, 1, 34]);
    expect(incremental.digest).toBe(clean.digest);
    expect(incremental.digest).not.toBe(first.digest);
  },
  10 * MINUTES,
);
