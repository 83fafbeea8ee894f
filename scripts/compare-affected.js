// Compares `affected` with the difference of bst's keys, on the history of the real projects.
//   node scripts/compare-affected.js FOLDER [PROJECT]      (FOLDER is what ../shared/real-projects/setup made)
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { REAL_PROJECTS } from './real-projects.js';

const HISTORIES = {
  'freedesktop-sdk': ['-15', '--', 'elements', 'include', 'patches', 'project.conf'],
  obs: ['-1', '-Gref:', '--', 'elements/freedesktop-sdk.bst'],
};

const [folder, only] = [path.resolve(process.argv[2]), process.argv[3]];
const bst = path.join(execFileSync('scripts/install-bst', { encoding: 'utf8' }).trim(), 'bst');
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'compositor-affected-'));
const git = (...args) => execFileSync('git', args, { encoding: 'utf8' }).trim();

function timed(tool, project, ...words) {
  const started = performance.now();
  const command = [folder, ...tool, '-c', path.join(folder, 'user.conf'), '-C', project, ...words];
  const env = { ...process.env, XDG_CACHE_HOME: path.join(folder, 'cache') };
  const output = execFileSync('../shared/real-projects/offline', command, {
    env,
    encoding: 'utf8',
    stdio: 'pipe',
    maxBuffer: 2 ** 28,
  });
  return { output, seconds: ((performance.now() - started) / 1000).toFixed(1) };
}

function compare(name, history) {
  const project = path.join(scratch, name);
  const { targets } = REAL_PROJECTS[name];
  git('clone', '--quiet', '--shared', '-c', 'advice.detachedHead=false', path.join(folder, name), project);
  const shown = new Map();
  const keysAt = (commit) => {
    git('-C', project, 'checkout', '--quiet', commit);
    if (!shown.has(commit))
      shown.set(commit, timed([bst], project, 'show', '--format', '%{name} %{full-key}', ...targets));
    return { lines: new Set(shown.get(commit).output.trim().split('\n')), seconds: shown.get(commit).seconds };
  };
  for (const commit of git('-C', project, 'log', '--first-parent', '--no-patch', '--format=%H', ...history).split(
    '\n',
  )) {
    const base = git('-C', project, 'rev-parse', `${commit}^`);
    const [before, after] = [keysAt(base), keysAt(commit)];
    const expected = [...after.lines].filter((line) => !before.lines.has(line));
    const ours = timed(
      [process.execPath, path.resolve('dist/cli/index.js')],
      project,
      'affected',
      '--json',
      '--base',
      base,
      ...targets,
    );
    const { elements, causes } = JSON.parse(ours.output);
    const isEqual = isDeepStrictEqual(elements.map(({ name, key }) => `${name} ${key}`).sort(), expected.sort());
    if (!isEqual) process.exitCode = 1;
    console.log(
      `${name} ${commit.slice(0, 9)}: ${isEqual ? 'equal' : 'DIFFERENT'}, ${elements.length} of ${expected.length} in ${ours.seconds} s; bst show ${after.seconds} s`,
    );
    for (const cause of causes.slice(0, 3))
      console.log(
        `  ${cause.name}: ${cause.reasons
          .map(({ message }) => message)
          .join('; ')
          .slice(0, 240)}`,
      );
  }
}

try {
  for (const [name, history] of Object.entries(HISTORIES)) if (name === (only ?? name)) compare(name, history);
} finally {
  fs.rmSync(scratch, { recursive: true });
}
