// Checks the native kinds against each release of the Python plugins, through the real bst. It then rewrites the list
// of checked plugin files and the golden keys. It needs pip, and git directories of the projects that keep
// a plugin of their own:
//   npm run bundle -- cli && node scripts/record-keys.js FREEDESKTOP_SDK_GIT GNOME_BUILD_META_GIT
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { NATIVE_KINDS, sampleProject } from '../__tests__/graph/golden/samples.js';
import { writeFiles } from '../__tests__/support/files.js';
import { TOOLS } from '../__tests__/support/tools-folder.js';
import { readWithImports } from '../build/project/python-plugins.js';

const RELEASES = {
  'buildstream-plugins': ['2.5.0', '2.7.0', '2.8.0'],
  'buildstream-plugins-community': ['2.2.0', '2.3.0', '2.3.1', '2.3.2', '2.3.3', '2.4.0'],
};
const IN_PROJECTS = 'elements/collect_initial_scripts';
const TABLE = 'src/graph/checked-plugins.ts';

// Without both clones, the table would lose the plugin files that they have.
if (process.argv.length !== 4) throw new Error('name the git directories of freedesktop-sdk and gnome-build-meta');

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'compositor-keys-'));
process.on('exit', () => fs.rmSync(scratch, { recursive: true }));

/** Returns what a program prints. If it fails, the error has its standard error. */
function output(program, args, options) {
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    ...options,
  });
  if (status !== 0) throw error ?? new Error(`${program} failed:\n${stderr}`);
  return stdout;
}

const bin = output('scripts/install-bst', []).trim();
// The plugins only check that these exist.
writeFiles(
  scratch,
  Object.fromEntries(
    ['ostree', 'git-lfs'].map((name) => [
      `bin/${name}`,
      (file) => fs.writeFileSync(file, '#!/bin/sh\n', { mode: 0o755 }),
    ]),
  ),
);
const env = {
  ...process.env,
  PATH: [bin, path.join(scratch, 'bin'), process.env.PATH].join(':'),
  // scripts/install-test-tools puts the modules here that some plugins import and bst's environment lacks.
  PYTHONPATH: path.join(TOOLS, 'python-modules'),
  XDG_CACHE_HOME: scratch,
  XDG_CONFIG_HOME: scratch,
};

/** A folder with `elements/` and `sources/` for each version, oldest first. */
function* versions() {
  for (const [name, releases] of Object.entries(RELEASES)) {
    for (const release of releases) {
      const target = path.join(scratch, `${name}-${release}`);
      output(path.join(bin, 'pip'), ['install', '--quiet', '--no-deps', '--target', target, `${name}==${release}`]);
      yield { release, folder: path.join(target, name.replaceAll('-', '_')) };
    }
  }
  for (const repository of process.argv.slice(2)) {
    const git = (...args) => output('git', ['-C', repository, ...args]);
    const changes = git(
      'log',
      '--all',
      '--reverse',
      '--format=%as',
      '--raw',
      '--no-abbrev',
      '--',
      `*${path.basename(IN_PROJECTS)}.py`,
    );
    for (const [, release, blob] of changes.matchAll(/^(\S+)\n\n(?::.*\n)*?:\S+ \S+ \S+ (?!0{40})(\S+)/gm)) {
      const python = git('cat-file', 'blob', blob);
      // Those that import `Scope` are for BuildStream 1.
      if (!/import .*\bScope\b/.test(python))
        yield { release, folder: writeFiles(path.join(scratch, blob), { [`${IN_PROJECTS}.py`]: python }) };
    }
  }
}

/** The key and the weak key of each sample of these kinds, first from bst and then from Compositor. */
function keysOf(project, kinds) {
  const targets = Object.keys(sampleProject()).filter((name) => kinds.some((kind) => name.startsWith(`${kind}-`)));
  const show = ['--no-colors', '-C', project, 'show', ...targets];
  const lines = output('scripts/bst-with-weak-keys', [...show, '--format', '%{name}=%{full-key} %{weak-key}'], { env });
  const { elements } = JSON.parse(output(process.execPath, ['dist/cli/index.js', ...show, '--json'], { env }));
  return [
    Object.fromEntries(lines.match(/.+/g).map((line) => line.split('='))),
    Object.fromEntries(elements.map(({ name, key, weakKey }) => [name, `${key} ${weakKey}`])),
  ];
}

const checked = Object.fromEntries(NATIVE_KINDS.map((kind) => [kind, {}]));
const runs = [];
for (const { release, folder } of versions()) {
  const kinds = NATIVE_KINDS.filter((kind) => fs.existsSync(path.join(folder, `${kind}.py`)));
  for (const [type, kind] of kinds.map((each) => each.split('/')))
    for (const [name, text] of readWithImports(path.join(folder, type), kind))
      (checked[`${type}/${name}`] ??= {})[createHash('sha256').update(text).digest('hex')] ??= release;
  const project = writeFiles(path.join(scratch, `project-${runs.length}`), sampleProject());
  fs.mkdirSync(path.join(project, 'plugins/sources'));
  fs.cpSync(folder, path.join(project, 'plugins'), { recursive: true });
  runs.push({
    release,
    project,
    kinds: [...kinds, ...(runs.length === 0 ? sampleKinds().filter((kind) => !NATIVE_KINDS.includes(kind)) : [])],
  });
}

function sampleKinds() {
  return [...new Set(Object.keys(sampleProject()).flatMap((name) => /^(.*)-\d+\.bst$/.exec(name)?.[1] ?? []))];
}

// A kind may depend on the release, so the table comes first. It is put back if a key differs.
const before = fs.readFileSync(TABLE);
try {
  const header = `// Written by scripts/record-keys.js.

/** For each kind with a native version, and each module that it imports: the SHA-256 of every file that was checked, and its first release. */`;
  const type = 'Readonly<Record<string, Readonly<Record<string, string>>>>';
  fs.writeFileSync(
    TABLE,
    `${header}\nexport const CHECKED_PLUGINS: ${type} = ${JSON.stringify(checked, undefined, 2)};\n`,
  );
  output('npx', ['prettier', '--write', TABLE]);
  output(process.execPath, ['scripts/bundle.js', 'cli']);

  const golden = {};
  for (const { release, project, kinds } of runs) {
    const [theirs, ours] = keysOf(project, kinds);
    const different = Object.keys(theirs).filter((name) => theirs[name] !== ours[name]);
    if (different.length > 0) throw new Error(`with release ${release}, these keys differ: ${different.join(' ')}`);
    console.log(`${release}: ${Object.keys(theirs).length} keys equal`);
    Object.assign(golden, theirs);
  }
  fs.writeFileSync('__tests__/graph/golden/keys.json', `${JSON.stringify(golden, undefined, 2)}\n`);
} catch (error) {
  fs.writeFileSync(TABLE, before);
  throw error;
}
