import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { publish, publishIndex } from '../../src/index.js';
import { digestAt, inspect, layersAt, listing, skopeo, unpackImage } from '../support/images.js';
import { action, cli, run } from '../support/processes.js';
import { BUSYBOX, commit, git, imports, readFiles, runs, symlink, TestProject } from '../support/project.js';
import { repositories } from '../support/registry.js';
import { TOOLS } from '../support/tools-folder.js';
import { plainFolder } from '../support/tools.js';

let newRepository;
beforeAll(async () => (newRepository = await repositories()));

const nameOf = ({ cacheRegistry }) => cacheRegistry.replace('http://', '');
const newName = () => nameOf(newRepository());

async function pushed(project, target, more) {
  const { errors, published } = await publish(project.options({ target, ...more }));
  expect(errors).toEqual([]);
  return published.places;
}

/** The SBOM of an image, found as the distribution spec says for a registry with no referrers API. */
async function attachedSbom(repository, digest) {
  const api = repository.cacheRegistry.replace(/(\d)\//, '$1/v2/');
  expect((await fetch(`${api}/referrers/${digest}`)).status).toBe(404);
  const { manifests } = inspect(`${nameOf(repository)}:${digest.replace(':', '-')}`, '--raw');
  expect(manifests).toMatchObject([{ artifactType: 'application/spdx+json' }]);
  const { subject, layers } = await repository.manifest(manifests[0].digest);
  expect(subject.digest).toBe(digest);
  const file = path.join(plainFolder(), 'image.spdx.json');
  fs.writeFileSync(file, await (await fetch(`${api}/blobs/${layers[0].digest}`)).text());
  expect(await run(path.join(TOOLS, 'spdx/bin/pyspdxtools'), ['--infile', file])).toMatchObject({
    code: 0,
    stderr: '',
  });
  const { packages } = JSON.parse(fs.readFileSync(file, 'utf8'));
  return packages.filter(({ SPDXID }) => !SPDXID.includes('source')).map(({ name }) => name);
}

describe('an OCI layout', () => {
  /** A project that imports a layout, which umoci has made with one image for each tag. */
  function withLayout(tags, location = 'layout') {
    const project = new TestProject({ 'oci.bst': imports('layout'), 'content/file': 'content' });
    const umoci = (...words) => execFileSync('umoci', words, { cwd: project.directory });
    fs.mkdirSync(path.dirname(path.join(project.directory, location)), { recursive: true });
    umoci('init', '--layout', location);
    for (const tag of tags) {
      umoci('new', '--image', `${location}:${tag}`);
      umoci('insert', '--image', `${location}:${tag}`, 'content', `/${tag}`);
    }
    const { manifests } = JSON.parse(fs.readFileSync(path.join(project.directory, location, 'index.json'), 'utf8'));
    return Object.assign(project, { digests: manifests.map(({ digest }) => digest) });
  }

  test('from umoci arrives under two tags with its own digest', async () => {
    const [project, name] = [withLayout(['only']), newName()];
    const { outputs } = await action(project, { targets: 'oci.bst', 'publish-image': `${name}:1.0\n${name}:latest\n` });
    const [digest] = project.digests;
    expect([digestAt(`${name}:1.0`), digestAt(`${name}:latest`)]).toEqual([digest, digest]);
    expect(outputs).toMatchObject({ 'image-name': name, 'image-digest': digest, location: `${name}@${digest}` });
    expect(readFiles(unpackImage(`${name}:1.0`).root)).toEqual({ 'only/file': 'content' });
  });

  test('with several images lists them, unless a tag or the user picks one', async () => {
    const [project, name] = [withLayout(['sdk', 'platform']), newName()];
    const { errors } = await publish(project.options({ target: 'oci.bst', image: [`${name}:sdk`, `${name}:v1`] }));
    expect(errors).toMatchObject([
      { code: 'ambiguous-layout', details: [`sdk ${project.digests[0]}`, `platform ${project.digests[1]}`] },
    ]);
    await pushed(project, 'oci.bst', { image: [`${name}:sdk`, `${name}:platform`] });
    await pushed(project, 'oci.bst', { image: `${name}:v1`, imageLayout: '/:platform' });
    expect(['sdk', 'platform', 'v1'].map((tag) => digestAt(`${name}:${tag}`))).toEqual(
      [0, 1, 1].map((at) => project.digests[at]),
    );
  });

  test('is not picked by a tag that it has in another repository', async () => {
    const [project, name] = [withLayout(['example/sdk:latest', 'example/platform:1.0']), newName()];
    const { errors } = await publish(project.options({ target: 'oci.bst', image: `${name}/platform:latest` }));
    expect(errors).toMatchObject([{ code: 'ambiguous-layout' }]);
    await pushed(project, 'oci.bst', { image: `${name}/platform:1.0` });
    expect(inspect(`${name}/platform:1.0`)).toMatchObject({ Digest: project.digests[1], RepoTags: ['1.0'] });
  });

  test('below the top of the artifact, or in a tar file, is pushed if its path is named', async () => {
    const [project, name] = [withLayout(['only'], 'layout/out/image'), newName()];
    execFileSync('tar', ['-C', 'out/image', '-cf', 'image.tar', '.'], { cwd: path.join(project.directory, 'layout') });
    for (const [tag, location] of Object.entries({ folder: 'out/image/', file: '/image.tar' })) {
      expect((await cli(project, ['publish', 'oci.bst', '--image', `${name}:${tag}`, '--layout', location])).code).toBe(
        0,
      );
      expect(digestAt(`${name}:${tag}`)).toBe(project.digests[0]);
    }
    const options = project.options({ target: 'oci.bst', image: `${name}:other` });
    expect((await publish({ ...options, imageLayout: 'out' })).errors).toMatchObject([
      { hint: 'it has one at "/out/image"' },
    ]);
    expect((await publish(options)).warnings).toMatchObject([{ code: 'wrapped-layout' }]);
  });

  test('is not pushed with a damaged blob, or with settings that would change it', async () => {
    const [project, repository] = [withLayout(['only']), newRepository()];
    const options = project.options({ target: 'oci.bst', image: `${nameOf(repository)}:1` });
    expect((await publish({ ...options, imageUser: 'nobody', layers: 3 })).errors).toMatchObject([
      { message: expect.stringContaining('a number of layers or a user') },
    ]);
    const blobOf = (digest) => path.join(project.directory, 'layout/blobs', digest.replace(':', '/'));
    const { layers } = JSON.parse(fs.readFileSync(blobOf(project.digests[0]), 'utf8'));
    fs.appendFileSync(blobOf(layers[0].digest), 'x');
    expect((await publish(options)).errors).toMatchObject([{ code: 'invalid-layout' }]);
    expect(await repository.tags()).toEqual([]);
  });

  /** Adds /layer as one more layer to the layout in /parent, as the projects' own image builders do. */
  const BUILD_LAYOUT = `cd %{install-root}; mkdir -p blobs/sha256 /parent
    store() { sum=$(busybox sha256sum $1); sum=\${sum%% *}; size=$(stat -c %s $1); mv $1 blobs/sha256/$sum
      entry="{\\"mediaType\\":\\"application/vnd.oci.image.$2\\",\\"digest\\":\\"sha256:$sum\\",\\"size\\":$size}"; }
    if test -e /parent/layers; then cp /parent/blobs/sha256/* blobs/sha256; cp /parent/layers /parent/ids .; fi
    busybox tar -C /layer -cf file .; store file layer.v1.tar; echo $entry >>layers; echo "\\"sha256:$sum\\"" >>ids
    joined() { echo $(cat $1) | tr ' ' ,; }
    echo "{\\"architecture\\":\\"amd64\\",\\"os\\":\\"linux\\",\\"rootfs\\":{\\"type\\":\\"layers\\",\\"diff_ids\\":[$(joined ids)]}}" >file
    store file config.v1+json
    echo "{\\"schemaVersion\\":2,\\"config\\":$entry,\\"layers\\":[$(joined layers)]}" >file; store file manifest.v1+json
    echo "{\\"schemaVersion\\":2,\\"manifests\\":[$entry]}" >index.json; echo '{"imageLayoutVersion":"1.0.0"}' >oci-layout`;
  const layoutOf = (layer, ...parent) => ({
    kind: 'script',
    'build-depends': [
      'base.bst',
      { filename: layer, config: { location: '/layer' } },
      ...parent.map((filename) => ({ filename, config: { location: '/parent' } })),
    ],
    config: { commands: [BUILD_LAYOUT] },
  });

  test('from a script element keeps its digest, and its SBOM has the elements in all its layers', async () => {
    const project = new TestProject({
      ...BUSYBOX,
      'library.bst': imports('library'),
      'library/lib': 'library',
      'app.bst': imports('app'),
      'app/app': 'app',
      'parent.bst': layoutOf('library.bst'),
      'oci.bst': layoutOf('app.bst', 'parent.bst'),
    });
    const [{ digest }] = JSON.parse((await project.files('oci.bst'))['index.json']).manifests;
    const repository = newRepository();
    const name = nameOf(repository);
    const words = [
      '--sandbox',
      'native',
      'publish',
      'oci.bst',
      '--image',
      `${name}:a`,
      '--image',
      `${name}:b`,
      '--attach-sbom',
    ];
    expect(await cli(project, words)).toMatchObject({ code: 0 });
    expect([digestAt(`${name}:a`), digestAt(`${name}:b`)]).toEqual([digest, digest]);
    expect(readFiles(unpackImage(`${name}:b`).root)).toEqual({ app: 'app', lib: 'library' });
    expect(await attachedSbom(repository, digest)).toEqual(['oci.bst', 'app.bst', 'library.bst']);
  });
});

describe('an image of our own', () => {
  const PARTS = ['a', 'b', 'c', 'd'];
  const FILES = {
    ...BUSYBOX,
    ...Object.fromEntries(PARTS.map((name) => [`${name}/usr/share/${name}/data`, name.repeat(1_500_000)])),
    ...Object.fromEntries(PARTS.map((name) => [`${name}.bst`, imports(name)])),
    'a/usr/link': symlink('share/a'),
    'odd.bst': {
      ...runs('mkdir -p empty/deep; echo same >one; ln one two; echo >run; chmod +x run; : >"blank é"'),
      public: { bst: { 'integration-commands': ['echo made >/integrated'] } },
    },
    'image.bst': { kind: 'compose', 'build-depends': ['base.bst', 'odd.bst', ...PARTS.map((name) => `${name}.bst`)] },
  };

  test('has the same tree in any number of layers, and the same digest from another machine', async () => {
    const name = newName();
    for (const layers of [1, 2, 5, 100])
      await pushed(new TestProject(FILES), 'image.bst', { image: `${name}:${layers}`, layers });
    expect([1, 2, 5, 100].map((tag) => layersAt(`${name}:${tag}`).length)).toEqual([1, 2, 5, 7]);
    const one = listing(unpackImage(`${name}:1`).root);
    expect(one).toMatch(/^\.\/empty\/deep d 755/m);
    for (const tag of [2, 5, 100]) expect(listing(unpackImage(`${name}:${tag}`).root)).toBe(one);
    const other = newName();
    await pushed(new TestProject(FILES), 'image.bst', { image: `${other}:5`, layers: 5 });
    expect(digestAt(`${other}:5`)).toBe(digestAt(`${name}:5`));
  });

  test('can have zstd layers, which hold the same tar files', async () => {
    const [project, name, folder] = [new TestProject(FILES), newName(), plainFolder()];
    for (const layerCompression of ['gzip', 'zstd'])
      await pushed(project, 'image.bst', { image: `${name}:${layerCompression}`, layers: 3, layerCompression });
    expect(layersAt(`${name}:zstd`).map(({ mediaType }) => mediaType.split('+')[1])).toEqual(['zstd', 'zstd', 'zstd']);
    skopeo('copy', '--src-tls-verify=false', '--dest-decompress', `docker://${name}:zstd`, `dir:${folder}`);
    const { diff_ids: ids } = inspect(`${name}:gzip`, '--config').rootfs;
    expect(fs.readdirSync(folder)).toEqual(expect.arrayContaining(ids.map((id) => id.slice(7))));
  });

  test('sends only the layer that changed, also under a new tag, and the summary says what an update downloads', async () => {
    const repository = await newRepository().behind();
    const [project, name] = [new TestProject(FILES), nameOf(repository)];
    await pushed(project, 'image.bst', { image: `${name}:v1`, layers: 7 });
    const push = async (tag, text) => {
      repository.requests.length = 0;
      project.write({ 'c/usr/share/c/data': text.repeat(1_500_000) });
      const inputs = {
        targets: 'image.bst',
        'publish-image': `${name}:${tag}`,
        'image-layers': '7',
        sandbox: 'native',
      };
      const { summary } = await action(project, inputs);
      // One is the configuration.
      expect(repository.requests.filter((line) => line.startsWith('POST'))).toHaveLength(2);
      return summary;
    };
    expect(await push('v2', 'x')).not.toContain('An update');
    expect(await push('v2', 'y')).toMatch(
      /An update from the tag.{1,6}s previous image downloads [\d.]+ kB of [\d.]+ MB, in 1 of 7 layers/,
    );
  });

  test('has the settings that it is given, and the standard labels of its commit', async () => {
    const [project, name] = [new TestProject(FILES), newName()];
    const revision = commit(project.directory, {});
    const inputs = {
      targets: 'image.bst',
      'publish-image': `${name}:1`,
      'image-entrypoint': '/bin/sh\n-c',
      'image-command': 'echo "$A"',
      'image-env': 'A=b=c\nPATH=/bin',
      'image-user': '1000:1000',
      'image-workdir': '/usr',
      'image-labels': 'org.opencontainers.image.description=\ncontainers.bootc=1',
      'image-annotations': 'manifest:a.b=c\nindex:only=there\nd=e',
    };
    const run = { GITHUB_SERVER_URL: 'https://github.example', GITHUB_REPOSITORY: 'o/r', GITHUB_SHA: revision };
    const { outputs } = await action(project, inputs, run);
    const created = git(project.directory, 'show', '--no-patch', '--format=%cI').replace('+00:00', 'Z');
    const standard = Object.fromEntries(
      Object.entries({ created, revision, source: 'https://github.example/o/r' }).map(([key, value]) => [
        `org.opencontainers.image.${key}`,
        value,
      ]),
    );
    expect(inspect(`${name}:1`, '--config')).toMatchObject({
      created,
      config: {
        Env: ['A=b=c', 'PATH=/bin'],
        Labels: { ...standard, 'containers.bootc': '1', 'org.opencontainers.image.description': '' },
      },
    });
    const { annotations } = inspect(`${name}:1`, '--raw');
    expect([annotations, annotations.only]).toMatchObject([{ ...standard, 'a.b': 'c', d: 'e' }, undefined]);
    expect(unpackImage(`${name}:1`).process).toMatchObject({
      args: ['/bin/sh', '-c', 'echo "$A"'],
      cwd: '/usr',
      user: { uid: 1000 },
    });
    project.emptyStore();
    const again = await action(project, { ...inputs, 'publish-image': `${newName()}:1` }, run);
    expect(again.outputs['image-digest']).toBe(outputs['image-digest']);
  });

  test('gets its SBOM attached once, however often it is pushed', async () => {
    const repository = newRepository();
    const settings = { image: `${nameOf(repository)}:1`, attachSbom: true };
    const [first] = await pushed(new TestProject(FILES), 'image.bst', settings);
    expect(await pushed(new TestProject(FILES), 'image.bst', settings)).toMatchObject([
      { sbom: first.sbom, wasThere: true },
    ]);
    expect(await attachedSbom(repository, first.location.split('@')[1])).toEqual(
      ['image', 'a', 'b', 'base', 'c', 'd', 'odd'].map((name) => `${name}.bst`),
    );
  });
});

describe('an index', () => {
  const pushFor = async (architecture, image) => {
    const files = {
      'a.bst': imports('files', { sandbox: { 'build-arch': architecture } }),
      'files/arch': architecture,
    };
    return (await pushed(new TestProject(files), 'a.bst', { image }))[0].location;
  };
  const join = (image, members) => publishIndex({ config: new TestProject({}).config, image, members });

  test('gives skopeo the image of each architecture, wherever that was pushed', async () => {
    const [name, elsewhere] = [newName(), nameOf((await repositories())())];
    const members = [
      await pushFor('x86_64', name),
      await pushFor('aarch64', `${newName()}:arm`),
      await pushFor('riscv64', elsewhere),
    ];
    const { errors, publishedIndex } = await join([`${name}:1`, `${name}:latest`], members);
    expect([errors, publishedIndex[1].location]).toEqual([[], `${name}@${digestAt(`${name}:latest`)}`]);
    for (const [wanted, arch] of Object.entries({ amd64: 'x86_64', arm64: 'aarch64', riscv64: 'riscv64' }))
      expect(readFiles(unpackImage(`${name}:1`, '--override-arch', wanted).root)).toEqual({ arch });
    expect((await join(`${name}:2`, members.toReversed())).publishedIndex[0].location).toBe(publishedIndex[0].location);
  });

  test('is not pushed if an image is missing, or if two are for one platform', async () => {
    const repository = newRepository();
    const name = nameOf(repository);
    await pushFor('x86_64', `${name}:a`);
    await pushed(new TestProject({ 'b.bst': imports('b'), 'b/b': '' }), 'b.bst', {
      image: `${name}:b`,
      imagePlatform: 'x86_64',
    });
    expect((await join(`${name}:all`, [`${name}:a`, `${name}:c`])).errors).toMatchObject([
      { message: `cannot read ${name}:c: the registry has no image c` },
    ]);
    expect((await join(`${name}:all`, [`${name}:a`, `${name}:b`])).errors).toMatchObject([
      { message: `${name}:a and ${name}:b are both for linux/amd64` },
    ]);
    expect(await repository.tags()).not.toContain('all');
  });
});
