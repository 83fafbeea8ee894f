// Tells which folders of dist/ are stale. For each folder, dist/digests.json holds a digest of the inputs that it was
// built from and one of its own files. It is committed with the bundles, so a fresh clone need not rebuild them.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { ENTRIES } from './bundle-entries.js';

/** The files and folders that decide what the bundles hold. */
export const INPUTS = [
  'src',
  'package-lock.json',
  'tsconfig.json',
  'scripts/bundle.js',
  'scripts/bundle-digests.js',
  'scripts/bundle-entries.js',
  'scripts/eager-modules.js',
  'scripts/source-maps.js',
  'scripts/schemas.js',
];

/** The folders of dist/. */
export const OUTPUTS = [...Object.keys(ENTRIES), 'python', 'schemas'];

const DIGESTS_FILE = 'dist/digests.json';

export const inputsDigest = (root) => digestOf(root, INPUTS);

/** The folders of dist/ that were built from other inputs than the present ones, or were changed since. */
export function staleOutputs(root) {
  const [recorded, inputs] = [readDigests(root), inputsDigest(root)];
  return OUTPUTS.filter(
    (name) => recorded[name]?.inputs !== inputs || recorded[name].files !== digestOf(root, [`dist/${name}`]),
  );
}

/** Records that the folders `names` were built from the inputs with the digest `inputs`. Other folders keep their record. */
export function recordOutputs(root, names, inputs) {
  const recorded = readDigests(root);
  for (const name of names) recorded[name] = { inputs, files: digestOf(root, [`dist/${name}`]) };
  const ordered = Object.fromEntries(OUTPUTS.map((name) => [name, recorded[name]]));
  fs.writeFileSync(path.join(root, DIGESTS_FILE), `${JSON.stringify(ordered, undefined, 2)}\n`);
}

function readDigests(root) {
  try {
    return { ...JSON.parse(fs.readFileSync(path.join(root, DIGESTS_FILE), 'utf8')) };
  } catch {
    // The file is missing or has a merge conflict, so every folder counts as stale.
    return {};
  }
}

/** The digest covers what git keeps of each file: its path, its content and whether it is executable. */
function digestOf(root, paths) {
  const hash = createHash('sha256');
  for (const name of paths.flatMap((each) => filesAt(root, each))) {
    const file = path.join(root, name);
    const content = fs.readFileSync(file);
    const isExecutable = (fs.statSync(file).mode & 0o100) !== 0;
    hash.update(JSON.stringify([name, isExecutable, content.length])).update(content);
  }
  return hash.digest('hex');
}

function filesAt(root, name) {
  const stats = fs.statSync(path.join(root, name), { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats ? [name] : [];
  // Python writes __pycache__ beside the files that it imports. No clone has it, so it must not change the digest.
  const children = fs.readdirSync(path.join(root, name)).filter((child) => child !== '__pycache__');
  return children.sort().flatMap((child) => filesAt(root, `${name}/${child}`));
}
