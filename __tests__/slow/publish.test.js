import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { uploadReleaseAsset } from '../../src/github/releases.js';
import { hostArchitecture } from '../../src/host/platform.js';
import { publish } from '../../src/index.js';
import { parseImageName } from '../../src/network/image-name.js';
import { parsePlatform } from '../../src/publish/image/settings.js';
import { releasesApi, resultsService } from '../support/github.js';
import { action, cli } from '../support/processes.js';
import { executable, imports, readFiles, stack, symlink, temporaryFolder, TestProject } from '../support/project.js';
import { serve } from '../support/servers.js';

const FILES = {
  'app.bst': imports('app', { 'runtime-depends': ['library.bst', 'headers.bst'] }),
  'app/usr/bin/app': executable('app'),
  'app/usr/bin/link': symlink('app'),
  'library.bst': imports('library'),
  'library/usr/lib/libx.so.1': 'library',
  'headers.bst': imports('headers'),
  'headers/usr/include/x.h': 'header',
  'all.bst': stack('app.bst'),
  'image.bst': { kind: 'compose', 'build-depends': ['all.bst'], config: { exclude: ['devel'] } },
};
const IMAGE = { 'usr/bin/app*': 'app', 'usr/bin/link': '-> app', 'usr/lib/libx.so.1': 'library' };

function unpacked(input) {
  const folder = temporaryFolder();
  execFileSync('tar', ['-xz'], { input, cwd: folder });
  return readFiles(folder);
}

test('a folder and a tar file have the files and the key, and the outputs say so', async () => {
  const project = new TestProject(FILES);
  const { outputs, summary } = await action(project, {
    targets: 'image.bst',
    'publish-folder': 'out',
    'publish-tar': 'out.tar.gz',
  });
  const [folder, tar] = ['out', 'out.tar.gz'].map((name) => path.join(project.directory, name));
  const { key, artifactDigest } = await project.element('image.bst');
  expect(outputs).toMatchObject({ key, digest: artifactDigest, location: `${folder}\n${tar}` });
  expect([readFiles(folder), unpacked(fs.readFileSync(tar))]).toEqual([IMAGE, IMAGE]);
  for (const labelled of [fs.readFileSync(`${folder}.key`), execFileSync('zcat', [tar])])
    expect(String(labelled)).toContain(`key=${key}`);
  expect(summary).toContain('### Published');
});

test('a place that is named twice is written twice, and any other flag that is replaced gets a warning', async () => {
  const project = new TestProject(FILES);
  const flags = ['--builders', '1', '--builders', '2', '--strict', '--no-strict', '--fetchers', '3', '--fetchers', '3'];
  const { stdout } = await cli(project, [
    ...flags,
    'publish',
    'image.bst',
    '--tar',
    'a.tar',
    '--tar',
    'b.tar',
    '--json',
  ]);
  const { published, warnings } = JSON.parse(stdout);
  expect(published.places.map(({ location }) => path.basename(location))).toEqual(['a.tar', 'b.tar']);
  expect(warnings.filter(({ code }) => code === 'repeated-flag').map(({ message }) => message)).toEqual([
    '"--builders 2" replaces "--builders 1"',
    '"--no-strict" replaces "--strict"',
  ]);
});

test('two machines publish the same tar file', async () => {
  const tarOf = async (project) => {
    await cli(project, ['publish', 'image.bst', '--tar', 'out.tar.zst']);
    return fs.readFileSync(path.join(project.directory, 'out.tar.zst'));
  };
  expect(await tarOf(new TestProject(FILES))).toEqual(await tarOf(new TestProject(FILES)));
});

test('a workflow artifact keeps modes and symlinks, and has the key in its name', async () => {
  const service = await resultsService();
  const inputs = { targets: 'app.bst', publish: 'image.bst', 'publish-artifact': 'image', cache: 'off' };
  const run = { GITHUB_SERVER_URL: 'https://github.com', GITHUB_REPOSITORY: 'o/r', GITHUB_RUN_ID: '7' };
  const { outputs, commands } = await action(new TestProject(FILES), inputs, { ...service.job(), ...run });
  expect(commands).toEqual([]);
  expect(outputs.location).toBe('https://github.com/o/r/actions/runs/7/artifacts/1');
  expect(service.artifacts[0].name).toBe(`image-${outputs.key.slice(0, 12)}.tar.gz`);
  expect(unpacked(service.artifacts[0].bytes)).toEqual(IMAGE);
});

describe('a release asset', () => {
  const release = ({ env }, files, token = 'may-write') =>
    action(
      new TestProject({ ...FILES, ...files }),
      { targets: 'image.bst', 'publish-release': 'v1', 'github-token': token },
      env,
    );

  test('is uploaded once, and replaced when the files change', async () => {
    const api = await releasesApi();
    const { outputs } = await release(api);
    expect(api.assets).toMatchObject([{ label: expect.stringContaining(outputs.key) }]);
    expect(unpacked(api.assets[0].bytes)).toEqual(IMAGE);
    expect((await release(api)).report.published.places).toMatchObject([{ wasThere: true }]);
    expect((await release(api, { 'app/new': '' })).outputs.location).toBe(outputs.location);
    expect(api.assets.map(({ bytes }) => unpacked(bytes))).toEqual([{ ...IMAGE, new: '' }]);
    expect(api.releases).toHaveLength(1);
  });

  test('joins a draft of its tag', async () => {
    const api = await releasesApi();
    api.add({ tag_name: 'v1', draft: true });
    await release(api);
    expect([api.releases.length, api.assets.length]).toEqual([1, 1]);
  });

  test('is there before its release is published, which may then be immutable', async () => {
    const api = Object.assign(await releasesApi(), { isImmutable: true });
    expect((await release(api)).outputs.location).toContain('/download/v1/');
    expect(api.releases).toMatchObject([{ draft: false }]);
    expect((await release(api, { 'app/new': '' })).report.errors).toMatchObject([
      { code: 'publish-failed', hint: expect.stringContaining('draft') },
    ]);
    expect(api.assets.map(({ bytes }) => unpacked(bytes))).toEqual([IMAGE]);
  });

  test('joins the release that another job published meanwhile', async () => {
    const api = await releasesApi();
    api.beforePublishing = () => api.add({ tag_name: 'v1', name: 'theirs' });
    expect((await release(api)).code).toBe(0);
    expect(api.releases).toMatchObject([{ name: 'theirs' }]);
    expect(api.assets).toMatchObject([{ release: String(api.releases[0].id) }]);
  });

  test('does not join the draft that another job has made for its own file, which that job may delete', async () => {
    const api = await releasesApi();
    let other;
    api.beforePublishing = () => (other ??= { ...api.releases[0] });
    await release(api);
    const next = await releasesApi();
    next.add({ tag_name: 'v1', draft: true, name: other.name });
    await release(next);
    expect(next.releases).toMatchObject([{ draft: true }, { draft: false, name: 'v1' }]);
    expect(next.assets).toMatchObject([{ release: String(next.releases[1].id) }]);
  });

  test.each(
    ['GET releases/tags', 'GET releases/\\d+/assets', 'POST releases/\\d+/uploads', 'PATCH releases'].flatMap((call) =>
      ['reset', 502, 'lost answer'].map((fault) => [call, fault]),
    ),
  )('gets there once if %s meets the fault %s', async (call, fault) => {
    const api = await releasesApi();
    const faults = [fault];
    api.faultFor = (line) => (new RegExp(`^${call}`).test(line) ? faults.pop() : undefined);
    expect((await release(api)).report.errors).toEqual([]);
    expect([faults, api.releases.map(({ draft }) => draft)]).toEqual([[], [false]]);
    expect(api.assets.map(({ bytes }) => unpacked(bytes))).toEqual([IMAGE]);
  });

  test('fails, and keeps the other file, if another job attaches one of its name at the same time', async () => {
    const api = await releasesApi();
    api.add({ tag_name: 'v1' });
    api.beforeUploading = (id, name) =>
      api.assets.length > 0 || api.assets.push({ id: 99, release: id, name, bytes: 'theirs' });
    expect((await release(api)).report).toMatchObject({
      errors: [{ code: 'publish-failed', message: expect.stringContaining('another job') }],
      published: { places: [] },
    });
    expect(api.assets).toMatchObject([{ bytes: 'theirs' }]);
  });

  test('waits for a file of its name that another job is uploading, and does not replace it', async () => {
    const api = await releasesApi();
    const theirs = { id: 99, release: String(api.add({ tag_name: 'v1' }).id), bytes: 'theirs', state: 'starter' };
    api.assets.push(Object.assign(theirs, { name: `image-${hostArchitecture()}.tar.gz` }));
    let listings = 0;
    api.faultFor = (line) => void (line.endsWith('/assets') && ++listings === 2 && (theirs.state = 'uploaded'));
    expect((await release(api)).report.errors).toMatchObject([{ message: expect.stringContaining('another job') }]);
    expect(api.assets).toEqual([theirs]);
  });

  test('goes through a proxy', async () => {
    const api = await releasesApi();
    const seen = [];
    const proxy = await serve((request, response) => {
      seen.push(request.method);
      const { method, headers } = request;
      const onward = http.request(request.url, { method, headers }, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      );
      request.pipe(onward);
    });
    expect((await release({ env: { ...api.env, http_proxy: proxy, no_proxy: '' } })).code).toBe(0);
    expect(seen.filter((method) => method !== 'GET')).toEqual(['POST', 'POST', 'PATCH']);
  });

  test('of 2 GiB is refused before any call', async () => {
    const asset = { tag: 'v1', name: 'large.tar.gz', label: '', file: '', digest: { hash: '', size: 2 ** 31 } };
    await expect(uploadReleaseAsset(asset, 'token', {})).rejects.toThrow('less than 2 GiB');
  });

  test('names the permission that a token lacks', async () => {
    expect(await release(await releasesApi(), {}, 'may-read')).toMatchObject({
      code: 1,
      report: { errors: [{ code: 'publish-failed', hint: expect.stringContaining('contents: write') }] },
    });
  });
});

test('an SBOM has the elements that gave the image files, on a machine that has only the image too', async () => {
  const service = await resultsService();
  await action(new TestProject(FILES), { targets: 'image.bst' }, service.job());
  const { outputs } = await action(
    new TestProject(FILES),
    { targets: 'image.bst', 'publish-sbom': 'sbom.json' },
    service.job(),
  );
  const { packages } = JSON.parse(fs.readFileSync(outputs.location, 'utf8'));
  expect(packages.filter(({ SPDXID }) => !SPDXID.includes('source')).map(({ name }) => name)).toEqual([
    'image.bst',
    'app.bst',
    'library.bst',
  ]);
});

test('an SBOM lists the image once, with its own sources', async () => {
  const file = path.join(temporaryFolder(), 'sbom.json');
  await publish(new TestProject(FILES).options({ target: 'app.bst', sbom: file }));
  const { packages, relationships } = JSON.parse(fs.readFileSync(file, 'utf8'));
  expect(packages.filter(({ name }) => name === 'app.bst')).toMatchObject([{ SPDXID: 'SPDXRef-image' }]);
  expect(relationships).toContainEqual({
    spdxElementId: 'SPDXRef-image',
    relationshipType: 'GENERATED_FROM',
    relatedSpdxElement: packages.find(({ name }) => name === 'app').SPDXID,
  });
});

test.each([
  [{}, 'usage'],
  [{ folder: '.' }, 'destination-not-empty'],
  [{ image: 'no name' }, 'invalid-value'],
  [{ image: ['localhost:1/a:good', 'localhost:1/a:not+good'] }, 'invalid-value'],
  [{ image: `localhost:1/a@sha256:${'0'.repeat(64)}` }, 'invalid-value'],
  [{ image: 'localhost:1/a', layers: 0 }, 'usage'],
  [{ image: 'localhost:1/a', imageWorkdir: 'relative' }, 'invalid-value'],
  [{ image: 'localhost:1/a', imagePlatform: 'linux/arm/64/x' }, 'invalid-value'],
  [{ image: 'localhost:1/a', imagePlatform: 'linux' }, 'invalid-value'],
  [{ tar: 'a.tar', attachSbom: true }, 'usage'],
])('%j is refused before anything is built', async (settings, code) => {
  const report = await publish(new TestProject(FILES).options({ target: 'image.bst', ...settings }));
  expect(report.errors).toMatchObject([{ code }]);
  expect(report.elements.filter(({ status }) => status === 'built')).toEqual([]);
});

test.each([
  ['registry.example/Owner/Name:V1', 'https://registry.example/owner/name', 'V1'],
  ['localhost:5000/name', 'http://localhost:5000/name', undefined],
  ['[::1]:5000/a', 'http://[::1]:5000/a', undefined],
  ['docker.io/a:1', 'https://registry-1.docker.io/library/a', '1'],
  ['http://inside:5000/a/b:c', 'http://inside:5000/a/b', 'c'],
])('the image %s is at %s', (name, address, tag) => {
  expect(parseImageName(name)).toMatchObject({ address, tag });
});

test.each([
  ['linux/arm64', { os: 'linux', architecture: 'arm64' }],
  ['arm/v7', { os: 'linux', architecture: 'arm', variant: 'v7' }],
  ['x86_64', { os: 'linux', architecture: 'amd64' }],
  ['Linux/s390x', { os: 'linux', architecture: 's390x' }],
])('the platform %s', (text, platform) => {
  expect(parsePlatform(text)).toEqual(platform);
});
