import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { sha256, tarOf } from '../../__tests__/support/archives.js';
import { writeFiles } from '../../__tests__/support/files.js';
import { COMPOSITOR, scratch, timed } from './contest.js';
import { figures, inTurns } from './measure.js';

const FILES_PER_PACKAGE = 5000;
const FOLDERS = ['usr/lib', 'usr/include', 'usr/share/doc', 'usr/share/locale', 'usr/share'];

/** How Compositor's cost grows with ten times the input. */
export async function scale({ rounds }) {
  console.log('\n| Work | Small | Ten times as large | Time | Memory |\n| --- | --- | --- | --- | --- |');
  const grow = (title, projects, run) => {
    const [small, large] = inTurns(rounds, projects, run);
    const ratios = ['seconds', 'megabytes'].map((unit) => `${(large[unit] / small[unit]).toFixed(1)} times`);
    console.log(`| ${[title, figures(small), figures(large), ...ratios].join(' | ')} |`);
  };
  grow('Load 1,000 elements', [manyElements(1000), manyElements(10_000)], (project) =>
    timed(COMPOSITOR, '-C', project, 'show', '--format', '%{name} %{full-key}'),
  );
  grow('Compose 50,000 files', [await manyFiles(50_000), await manyFiles(500_000)], (project) => {
    timed(COMPOSITOR, '-C', project, 'build', '--deps', 'build', 'image.bst');
    timed(COMPOSITOR, '-C', project, 'artifact', 'delete', 'image.bst');
    return timed(COMPOSITOR, '-C', project, 'build', 'image.bst');
  });
  const root = await manyFiles(100_000);
  grow('Build 80 elements on 100,000 files', [80, 800], (count, round) =>
    timed(COMPOSITOR, '-C', root, 'build', chainOnRoot(root, count, round)),
  );
}

/** What it costs to stage a large root from an earlier run, and to remove it. */
export async function staging({ rounds }) {
  const root = await manyFiles(100_000);
  const [one, many] = inTurns(rounds, [1, 41], (count, round) =>
    timed(COMPOSITOR, '-C', root, 'build', chainOnRoot(root, count, round)),
  );
  const further = (many.cpuSeconds - one.cpuSeconds) / 40;
  console.log(
    `\nOn 100,000 files, the first element takes ${one.cpuSeconds.toFixed(1)} s of processor time, and each further one ${further.toFixed(2)} s.`,
  );
}

/** Each element builds on one of 50 libraries, which form a tree, and on an element before it. */
function manyElements(count) {
  const element = (index) => ({
    kind: 'manual',
    depends: index > 0 ? [`${index < 50 ? index >> 1 : index % 50}.bst`] : [],
    'build-depends': index > 50 ? [`${index - 1}.bst`] : [],
    config: { 'build-commands': [`make TARGET=${index} PREFIX=%{prefix}`] },
  });
  const elements = Array.from({ length: count }, (_, index) => [`${index}.bst`, element(index)]);
  return writeFiles(path.join(scratch, `generated-${count}`), {
    'project.conf': { name: 'generated', 'min-version': '2.0' },
    ...Object.fromEntries(elements),
  });
}

/** Adds a chain of elements on the project's image, each with a root of its own to integrate. Gives the last one. */
function chainOnRoot(project, count, round) {
  const nameOf = (index) => `chain-${count}-${round}/${index}.bst`;
  const element = (index) => ({
    kind: 'manual',
    'build-depends': ['shell.bst', ...packagesIn(project), ...(index > 0 ? [nameOf(index - 1)] : [])],
    config: { 'install-commands': [`echo ${nameOf(index)} >%{install-root}/${index}`] },
  });
  writeFiles(project, {
    'shell/bin/sh': (file) => fs.copyFileSync('/bin/busybox', file),
    'shell.bst': {
      kind: 'import',
      sources: [{ kind: 'local', path: 'shell' }],
      public: { bst: { 'integration-commands': ['echo >/usr/lib/cache'] } },
    },
    ...Object.fromEntries(Array.from({ length: count }, (_, index) => [nameOf(index), element(index)])),
  });
  timed(COMPOSITOR, '-C', project, 'build', 'shell.bst', ...packagesIn(project));
  return nameOf(count - 1);
}

const packagesIn = (project) => fs.readdirSync(project).filter((name) => /^package-.*\.bst$/.test(name));

/** An image of packages whose files all differ, lie 20 to a folder, and fall into several domains. */
async function manyFiles(count) {
  const project = path.join(scratch, `files-${count}`);
  const names = Array.from({ length: count / FILES_PER_PACKAGE }, (_, index) => `package-${index}`);
  for (const name of names) {
    const members = Array.from({ length: FILES_PER_PACKAGE }, (_, index) => ({
      name: `top/${FOLDERS[index % FOLDERS.length]}/${name}/${Math.floor(index / 100)}/${index}`,
      text: `${name} ${index}`,
    }));
    const archive = await tarOf(members);
    const source = { kind: 'tar', url: `here:${name}.tar`, ref: sha256(archive) };
    writeFiles(project, { [`${name}.tar`]: archive, [`${name}.bst`]: { kind: 'import', sources: [source] } });
  }
  return writeFiles(project, {
    'project.conf': { name: 'files', 'min-version': '2.0', aliases: { here: `${pathToFileURL(project)}/` } },
    'image.bst': {
      kind: 'compose',
      'build-depends': names.map((name) => `${name}.bst`),
      config: { exclude: ['devel', 'doc'] },
    },
  });
}
