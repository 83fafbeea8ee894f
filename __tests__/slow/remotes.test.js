import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { checkout, pullArtifacts, pushArtifacts, pushSources, verify } from '../../src/index.js';
import { sha256 } from '../support/archives.js';
import { casd, casdOnSocket, withMutualTls } from '../support/cache-servers.js';
import { CLI, cli, run } from '../support/processes.js';
import {
  BUSYBOX,
  conf,
  imports,
  junction,
  local,
  readFiles,
  runs,
  temporaryFolder,
  TestProject,
  withStatus,
} from '../support/project.js';
import { freePort, serveFiles } from '../support/servers.js';
import { distroCopy, withBst } from '../support/tools.js';

const MINUTES = 60_000;
const FILES = {
  ...BUSYBOX,
  'app.bst': runs(
    'dd if=/dev/urandom of=large bs=1024 count=9000; echo x >run; chmod +x run; ln -s run link; mkdir hollow',
  ),
};

/** Each tool on an empty store of its own. A command that fails throws what it said. */
function freshTools(directory) {
  const env = withBst();
  const tool =
    (...command) =>
    async (...words) => {
      const { code, stdout, stderr } = await run(command[0], [...command.slice(1), '-C', directory, ...words], { env });
      if (code !== 0) throw new Error(stderr.slice(-3000));
      return { stdout, stderr };
    };
  return { bst: tool('bst'), compositor: tool(process.execPath, CLI) };
}

async function digestsOf(tool, ...targets) {
  return (await tool('show', '--deps', 'none', '--format', '%{artifact-cas-digest}', ...targets)).stdout;
}

describe.each([
  ['in the clear', () => casd().then(({ url }) => ({ url }))],
  ['over mTLS', () => casd().then(withMutualTls)],
])('%s', (_, start) => {
  test.each([
    ['compositor', 'bst'],
    ['bst', 'compositor'],
  ])('what %s pushes, %s pulls and checks out', async (pusher, puller) => {
    const project = new TestProject({
      ...FILES,
      'project.conf': conf({ artifacts: [{ ...(await start()), push: true }] }),
    });
    const [giver, taker] = [freshTools(project.directory)[pusher], freshTools(project.directory)[puller]];
    await giver('build', 'app.bst');
    await taker('artifact', 'pull', 'app.bst');
    const [given, taken] = [temporaryFolder(), temporaryFolder()];
    await giver('artifact', 'checkout', 'app.bst', '--directory', given);
    await taker('artifact', 'checkout', 'app.bst', '--directory', taken);
    expect(readFiles(taken)).toMatchObject({ 'run*': 'x\n', link: '-> run', hollow: '/' });
    expect(sha256(fs.readFileSync(`${taken}/large`))).toBe(sha256(fs.readFileSync(`${given}/large`)));
    expect((await taker('artifact', 'log', 'app.bst')).stdout).toContain('records out');
  });
});

test(
  "each builds the distro on top of the other's artifacts",
  async () => {
    const [distro, remote] = [distroCopy(), ['--artifact-remote', (await casd()).url]];
    const builtBy = async (compositor, ...targets) =>
      withStatus(JSON.parse((await compositor('build', '--json', ...remote, ...targets)).stdout), 'built');
    const first = await builtBy(freshTools(distro).compositor, 'toolchain.bst', 'sdk.bst:components/cjson.bst');

    const { bst } = freshTools(distro);
    const { stderr } = await bst('build', ...remote, 'apps/jsonpack.bst');
    const second = [...stderr.matchAll(/build:(\S+) *\] SUCCESS Caching artifact/g)].map(([, name]) => name);
    expect(second).toContain('apps/jsonpack.bst');

    const { compositor } = freshTools(distro);
    const all = [...first, ...second, ...(await builtBy(compositor))];
    expect([all.length, new Set(all).size]).toEqual([15, 15]);
    expect((await compositor('shell', 'images/runtime.bst', '--', 'jsonpack', '[]')).stdout).toContain('ok (cJSON');
    await bst('artifact', 'pull', ...remote, 'images/devel.bst');
    expect(await digestsOf(bst, 'images/devel.bst')).toBe(await digestsOf(compositor, 'images/devel.bst'));
  },
  10 * MINUTES,
);

test.each([
  ['compositor', 'bst'],
  ['bst', 'compositor'],
])('the sources that %s pushes let %s build without their server', async (pusher, puller) => {
  const upstream = { file: 'content' };
  const { directory } = new TestProject({
    'project.conf': conf({
      aliases: { up: await serveFiles(upstream) },
      'source-caches': [{ url: (await casd()).url, push: true }],
    }),
    'file.bst': { kind: 'import', sources: [{ kind: 'remote', url: 'up:file', ref: sha256('content') }] },
  });
  const [giver, taker] = [freshTools(directory)[pusher], freshTools(directory)[puller]];
  await giver('build', 'file.bst');
  delete upstream.file;
  await taker('build', 'file.bst');
  expect(await digestsOf(taker, 'file.bst')).toBe(await digestsOf(giver, 'file.bst'));
});

test.each([
  ['compositor', 'bst'],
  ['bst', 'compositor'],
])("after %s's source push, %s checks the sources out without their server", async (pusher, puller) => {
  const upstream = { one: '1', two: '2' };
  const download = (name) => ({ kind: 'remote', url: `up:${name}`, ref: sha256(upstream[name]) });
  const project = new TestProject({
    'project.conf': conf({ aliases: { up: await serveFiles(upstream) } }),
    'lib.bst': { kind: 'import', sources: [download('one')] },
    'app.bst': {
      kind: 'import',
      depends: ['lib.bst'],
      sources: [{ ...download('two'), directory: 'sub' }, ...local('own')],
    },
    'own/note': 'before',
  });
  const remote = ['--deps', 'all', '--source-remote', (await casd()).url];
  await freshTools(project.directory)[pusher]('source', 'push', ...remote, 'app.bst');
  delete upstream.one;
  delete upstream.two;
  // The whole tree of app.bst gets another name, so its download has to be found by itself.
  project.write({ 'own/note': 'after' });
  const folder = temporaryFolder();
  await freshTools(project.directory)[puller]('source', 'checkout', ...remote, '--directory', folder, 'app.bst');
  expect(readFiles(folder)).toMatchObject({ 'lib/one': '1', 'app/sub/two': '2', 'app/note': 'after' });
});

test('source push says what it sent, restores what the server lost, and fails when the remote does', async () => {
  const content = 'x'.repeat(12345);
  const file = { kind: 'import', sources: [{ kind: 'remote', url: 'up:file', ref: sha256(content) }] };
  const project = new TestProject({
    'project.conf': conf({ aliases: { up: await serveFiles({ file: content }) } }),
    'file.bst': file,
    'unwanted.bst': file,
    'own.bst': imports('own', { depends: ['file.bst', 'unwanted.bst'] }),
    'own/note': '',
  });
  const { url, folder } = await casd();
  const words = `source push --json --deps all --except unwanted.bst --source-remote ${url} own.bst`;
  expect(JSON.parse((await cli(project, words.split(' '))).stdout)).toMatchObject({
    errors: [],
    elements: [
      { name: 'file.bst', status: 'pushed' },
      { name: 'own.bst', status: 'local' },
    ],
  });
  const push = (remote) =>
    pushSources(project.options({ targets: ['file.bst'], sourceRemotes: [remote], networkRetries: 0 }));
  const blob = path.join(folder, 'cas/objects', sha256(content).replace(/^../, '$&/'));
  fs.rmSync(blob);
  await push(url);
  expect(fs.readFileSync(blob, 'utf8')).toBe(content);
  expect(await push(`http://127.0.0.1:${await freePort()}`)).toMatchObject({
    errors: [{ code: 'cache-unavailable' }],
    elements: [{ status: 'skipped' }],
  });
  expect((await push(`url=${url},push=false`)).errors).toMatchObject([{ code: 'no-remote' }]);
});

test('verify compares our build with the artifact that bst has pushed', async () => {
  const project = new TestProject({
    ...FILES,
    'steady.bst': runs('mkdir -p a/b; echo same >a/b/c'),
    'project.conf': conf({ artifacts: [{ url: (await casd()).url, push: true }] }),
  });
  await freshTools(project.directory).bst('build', 'steady.bst', 'app.bst');
  const { elements, errors } = await verify(project.options({ targets: ['steady.bst', 'app.bst'] }));
  expect(elements).toMatchObject([{ status: 'equal' }, { status: 'different', files: [{ path: '/large' }] }]);
  expect(errors).toMatchObject([{ code: 'artifact-differs', element: 'app.bst' }]);
});

test('a remote may be a Unix socket', async () => {
  const [project, artifactRemotes] = [new TestProject(FILES), [(await casdOnSocket()).url]];
  await project.build('app.bst', { artifactRemotes });
  project.emptyStore();
  expect(withStatus(await project.build('app.bst', { artifactRemotes }), 'restored')).toEqual(['app.bst']);
});

test("a subproject's artifact is found in its parent's cache", async () => {
  const project = new TestProject({
    'project.conf': conf({ artifacts: [{ url: (await casd()).url, push: true }] }),
    'sub.bst': junction('sub'),
    'sub/project.conf': conf({ name: 'sub' }),
    'sub/x.bst': imports('x'),
    'sub/x/file': '',
  });
  await project.build('sub.bst:x.bst');
  project.emptyStore();
  expect(withStatus(await project.build('sub.bst:x.bst'), 'restored')).toEqual(['sub.bst:x.bst']);
});

test('what is here already is checked out and built with no connection, and what is not is pulled', async () => {
  const { url } = await casd();
  let connections = 0;
  const counter = net.createServer((socket) => {
    connections++;
    socket
      .pipe(net.connect(new URL(url).port, '127.0.0.1'))
      .pipe(socket)
      .on('error', () => undefined);
  });
  const port = await freePort();
  counter.listen(port, '127.0.0.1').unref();
  const project = new TestProject({
    ...FILES,
    'project.conf': conf({ artifacts: [{ url: `http://127.0.0.1:${port}` }] }),
  });
  await project.build('app.bst', { artifactRemotes: [url], ignoreProjectArtifactRemotes: true });
  await project.files('app.bst');
  expect(connections).toBe(0);
  project.emptyStore();
  expect((await checkout(project.options({ target: 'app.bst', destination: temporaryFolder() }))).errors).toEqual([]);
  expect(connections).toBe(1);
});

test('a build that failed under bst is built here, and not taken as failed', async () => {
  const project = new TestProject({
    ...BUSYBOX,
    'project.conf': conf({ artifacts: [{ url: (await casd()).url, push: true }] }),
    'app.bst': runs('false'),
  });
  await expect(freshTools(project.directory).bst('--on-error', 'continue', 'build', 'app.bst')).rejects.toThrow(
    /push:app\.bst|Push Queue: +processed 2/,
  );
  const activities = [];
  await project.build('app.bst', {
    onEvent: ({ type, element, activity }) => type === 'started' && activities.push(`${activity} ${element}`),
  });
  expect(activities).toContain('building app.bst');
});

describe('a remote in trouble costs one warning, and not the build', () => {
  async function filled() {
    const server = await casd();
    await new TestProject(FILES).build('app.bst', { artifactRemotes: [server.url] });
    return server;
  }

  test.each([
    ['is not there', async () => `http://127.0.0.1:${await freePort()}`, /UNAVAILABLE/],
    ['hangs', () => casd().then(({ url, child }) => child.kill('SIGSTOP') && url), /nothing came for 5 s/],
    [
      'wants a client certificate',
      () =>
        casd()
          .then(withMutualTls)
          .then(({ url, auth }) => `url=${url},server-cert=${auth['server-cert']}`),
      /400/,
    ],
    [
      'has a certificate that is not trusted',
      () =>
        casd()
          .then(withMutualTls)
          .then(({ url }) => url),
      /self.signed certificate/,
    ],
    [
      'sends other bytes',
      async () => {
        const { url, folder } = await filled();
        const files = fs.readdirSync(folder, { recursive: true }).map((name) => path.join(folder, name));
        fs.writeFileSync(
          files.find((file) => fs.statSync(file).size === 9000 * 1024),
          'other',
          { flag: 'r+' },
        );
        return url;
      },
      /other content/,
    ],
  ])('it %s', async (_, start, reason) => {
    const report = await new TestProject(FILES).build('app.bst', {
      artifactRemotes: [await start()],
      networkTimeout: 5,
      networkRetries: 1,
    });
    expect(report).toMatchObject({
      outcome: 'success',
      warnings: [{ code: 'cache-unavailable', message: expect.stringMatching(reason) }],
    });
    expect(withStatus(report, 'built')).toEqual(['app.bst', 'base.bst']);
  });

  test('one that has lost a blob is a miss, and gets it back', async () => {
    const { url, folder } = await filled();
    const files = fs.readdirSync(folder, { recursive: true }).map((name) => path.join(folder, name));
    fs.rmSync(files.find((file) => fs.statSync(file).size === 9000 * 1024));
    const build = () => new TestProject(FILES).build('app.bst', { artifactRemotes: [url] });
    expect(await build()).toMatchObject({ warnings: [], elements: [{ status: 'restored' }, { status: 'built' }] });
    expect(withStatus(await build(), 'restored')).toEqual(['app.bst']);
  });
});

test('artifact push and pull say what they moved, and fail when the remote does', async () => {
  const project = new TestProject(FILES, { artifacts: { servers: [{ url: (await casd()).url, push: true }] } });
  const gone = [`http://127.0.0.1:${await freePort()}`];
  const options = (more) => project.options({ targets: ['app.bst'], networkRetries: 0, ...more });
  await project.build('app.bst', { artifactRemotes: gone, networkRetries: 0 });
  expect((await pushArtifacts(options({ artifactRemotes: gone }))).errors).toMatchObject([
    { code: 'cache-unavailable' },
  ]);
  expect(await cli(project, ['artifact', 'push', 'app.bst'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/pushed +app\.bst/),
  });
  const onlyStorage = { artifactRemotes: [`url=${gone[0]},type=storage`] };
  expect((await pushArtifacts(options(onlyStorage))).errors).toMatchObject([{ code: 'no-remote' }]);
  project.emptyStore();
  expect((await pullArtifacts(options({ deps: 'all' }))).artifacts).toEqual([
    { name: 'base.bst', status: 'missing' },
    { name: 'app.bst', status: 'pulled' },
  ]);
});

test('what the older format built is never pushed', async () => {
  const project = new TestProject({ 'project.conf': { name: 'old' }, 'x.bst': imports('x'), 'x/file': '' });
  const options = { artifactRemotes: [(await casd()).url] };
  await project.build('x.bst', options);
  expect((await pushArtifacts(project.options({ targets: ['x.bst'], ...options }))).artifacts).toEqual([
    { name: 'x.bst', status: 'skipped' },
  ]);
  project.emptyStore();
  expect(withStatus(await project.build('x.bst', options), 'built')).toEqual(['x.bst']);
});
