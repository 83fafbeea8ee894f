// Runs the recorded cases of ../shared/conformance against dist/. docs/bst.md gives the reason for each excuse.
import { execFileSync, spawnSync } from 'node:child_process';
import path from 'node:path';

const RUNNER = '../shared/conformance/run.mjs';

function failures(args, env = process.env) {
  const { stdout, status } = spawnSync(process.execPath, [RUNNER, ...args], {
    encoding: 'utf8',
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  process.stdout.write(stdout);
  const failed = [...stdout.matchAll(/^FAIL (\S+)/gm)].map(([, id]) => id);
  if (status !== 0 && failed.length === 0) throw new Error('the conformance runner did not finish');
  return failed;
}

const bin = execFileSync('scripts/install-bst', { encoding: 'utf8' }).trim();
const withBst = { ...process.env, PATH: `${bin}${path.delimiter}${process.env.PATH}` };

let ours = [
  ...failures(['--excuse', 'scripts/conformance-excuses.json']),
  // These are excused in the native sandbox alone.
  ...failures(['--cli', 'node dist/cli/index.js --sandbox buildbox', 'source-determinism'], withBst),
];
if (ours.length > 0) {
  // A few cases record the order in which one file system listed a folder. Elsewhere bst fails them too.
  console.log('Asking bst about the same cases on this machine:');
  const theirs = failures(['--cli', '../shared/peer/bst-json', ...ours], withBst);
  ours = ours.filter((id) => !theirs.includes(id));
  console.log(`Cases that bst passes and Compositor fails: ${ours.join(' ') || 'none'}`);
}
process.exitCode = ours.length > 0 ? 1 : 0;
