import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { sha256, tarOf } from '../../__tests__/support/archives.js';
import { writeFiles } from '../../__tests__/support/files.js';
import { BST, COMPOSITOR, printRow, remove, scratch, timed } from './contest.js';
import { localRegistry } from './local-registry.js';
import { figures, measure } from './measure.js';

const [PACKAGES, FILES_PER_PACKAGE, MEAN_FILE_BYTES] = [50, 4000, 10_000];
const LAYERS = '64';

/** Publishes an image of 200,000 files and 2 GB, once from nothing and once after a change. Each is timed once. */
export async function image() {
  const project = path.join(scratch, 'image');
  // Node's own program compresses about as well as the files of a system do.
  const material = fs.readFileSync(process.execPath);
  const names = [];
  for (let index = 0; index < PACKAGES; index++) names.push(await writePackage(project, index, material, 'first'));
  writeFiles(project, {
    'project.conf': { name: 'image', 'min-version': '2.0', aliases: { here: `${pathToFileURL(project)}/` } },
    'image.bst': { kind: 'compose', 'build-depends': names, config: { integrate: false } },
  });
  for (const tool of [COMPOSITOR, BST]) timed(tool, '-C', project, 'build', 'image.bst');
  execFileSync('sync');

  const registry = await localRegistry();
  const name = (repository) => `127.0.0.1:${registry.port}/${repository}:latest`;
  const publish = () =>
    timed(COMPOSITOR, '-C', project, 'publish', 'image.bst', '--layers', LAYERS, '--image', name('ours'));
  try {
    const first = publish();
    await writePackage(project, 7, material, 'second');
    const again = publish();
    await writePackage(project, 7, material, 'first');
    printRow('Push of an image with 200,000 files and 2 GB', withUmoci(project, name('theirs')), first);
    console.log(`| Build and push after a change to one element | | ${figures(again)} | |`);
  } finally {
    registry.close();
  }
}

function withUmoci(project, name) {
  const [root, layout] = ['root', 'layout'].map((each) => path.join(scratch, each));
  execFileSync('sh', ['-c', 'umoci init --layout "$0" && umoci new --image "$0:latest" && sync', layout]);
  const steps = [
    timed(BST, '-C', project, 'artifact', 'checkout', 'image.bst', '--directory', root),
    measure(['umoci', 'insert', '--image', `${layout}:latest`, root, '/']),
    measure([
      'skopeo',
      '--insecure-policy',
      'copy',
      '--dest-tls-verify=false',
      `oci:${layout}:latest`,
      `docker://${name}`,
    ]),
  ];
  console.error(`checkout, umoci and skopeo: ${steps.map(figures).join('; ')}`);
  for (const folder of [root, layout]) remove(folder);
  return {
    seconds: steps.reduce((total, { seconds }) => total + seconds, 0),
    megabytes: Math.max(...steps.map(({ megabytes }) => megabytes)),
  };
}

/** All files differ. Nine of ten are small, and the tenth has most of the bytes. */
async function writePackage(project, number, material, version) {
  const name = `package-${number}`;
  const members = Array.from({ length: FILES_PER_PACKAGE }, (_, index) => {
    const size = MEAN_FILE_BYTES * (index % 10 === 0 ? 8.2 : 0.2);
    const start = ((number * FILES_PER_PACKAGE + index) * 104_729) % (material.length - size);
    const text = Buffer.concat([Buffer.from(`${name} ${version} ${index}`), material.subarray(start, start + size)]);
    return { name: `top/usr/share/${name}/${Math.floor(index / 20)}/${index}`, text };
  });
  const archive = await tarOf(members);
  const sources = [{ kind: 'tar', url: `here:${name}.tar`, ref: sha256(archive) }];
  writeFiles(project, { [`${name}.tar`]: archive, [`${name}.bst`]: { kind: 'import', sources } });
  return `${name}.bst`;
}
