import fs from 'node:fs';
import path from 'node:path';
import { checkout } from '../../src/index.js';
import { sha256 } from '../support/archives.js';
import { cli } from '../support/processes.js';
import { readFiles, runs, temporaryFolder, TestProject, writeFiles } from '../support/project.js';
import { expectRightBuild, FILES, MEMBERS } from '../support/store-project.js';

const filesBelow = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .map((name) => path.join(folder, name))
    .filter((file) => fs.lstatSync(file).isFile());

describe('a flipped byte', () => {
  function flip(file) {
    const [bytes, { mtime }] = [fs.readFileSync(file), fs.statSync(file)];
    bytes[bytes.length - 2] ^= 1;
    fs.writeFileSync(file, bytes);
    fs.utimesSync(file, mtime, mtime);
  }
  const blob = (project, bytes) => path.join(project.store, 'blobs', sha256(bytes).replace(/^../, '$&/'));
  const folderBlobs = (project) =>
    filesBelow(`${project.store}/blobs`).filter((file) => /^(0a|12)(..){1,2}0a/.test(fs.readFileSync(file, 'hex')));

  test.each([
    ['a small file', (project) => [blob(project, MEMBERS[1].text)]],
    ['a large file', (project) => [blob(project, MEMBERS[0].text)]],
    ['each folder', folderBlobs],
    ['each ref', (project) => filesBelow(`${project.store}/refs`)],
    [
      "a junction's file",
      (project) => filesBelow(`${project.store}/junctions`).filter((file) => file.endsWith('.yml')),
    ],
    ['everything', (project) => filesBelow(`${project.store}/blobs`).filter((file) => fs.statSync(file).size > 1)],
  ])('in %s is found, and what it was part of is fetched or built again', async (_, choose) => {
    const project = new TestProject(FILES);
    await project.build('lib.bst');
    const files = choose(project);
    expect(files).not.toEqual([]);
    files.forEach(flip);
    await expectRightBuild(project);
  });

  test('is not checked out', async () => {
    const project = new TestProject(FILES);
    await project.build('lib.bst');
    flip(blob(project, MEMBERS[149].text));
    const destination = temporaryFolder();
    expect(await checkout(project.options({ target: 'lib.bst', destination }))).toMatchObject({
      errors: [{ code: 'uncached-checkout-attempt' }],
      warnings: [{ code: 'store-repaired' }],
    });
    expect(readFiles(destination)).toEqual({});
  });

  test.each([
    ['new/folder', {}],
    ['.', { word: 'mine' }],
  ])('leaves the destination %s with %j as it was', async (folder, files) => {
    const project = new TestProject(FILES);
    await project.build('lib.bst');
    flip(blob(project, MEMBERS[149].text));
    const around = writeFiles(temporaryFolder(), files);
    const { errors } = await checkout(
      project.options({ target: 'lib.bst', destination: path.join(around, folder), force: true }),
    );
    expect([errors.length, readFiles(around)]).toEqual([1, files]);
  });
});

test('neither a build nor a checkout can change the store', async () => {
  const vandal = 'echo x >>/word; chmod 0 /lib/1/1; ln /lib/2/2 /twin; echo x >/twin';
  const project = new TestProject({
    ...FILES,
    'script.bst': { ...FILES['app.bst'], config: { commands: [vandal] } },
    'manual.bst': runs(`(${vandal}) || true`, { 'build-depends': ['lib.bst'] }),
  });
  expect((await project.build(['script.bst', 'manual.bst'])).errors).toEqual([]);
  await cli(project, ['artifact', 'checkout', '--hardlinks', '--directory', 'out', 'lib.bst']);
  fs.appendFileSync(path.join(project.directory, 'out/word'), 'x');
  expect((await expectRightBuild(project)).warnings).toEqual([]);
});
