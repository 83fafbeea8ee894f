import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import readline from 'node:readline';

/** Ends every process of a test with the run. Under bubblewrap's own /proc, a build's sandbox could not mount another. */
const NAMESPACES = ['--map-current-user', '--pid', '--mount-proc', '--kill-child'];
const LOAD_MS = 30_000;
const UNMEASURED_MS = 60_000;

/** A test has timed out once it has taken five times as long as it does without a mutant, and four seconds more. */
const timeLimitOf = ({ ms, setUpMs }) => (ms === undefined ? UNMEASURED_MS : 5 * (ms + setUpMs) + 4000);

/**
 * Runs `tests` in harness.js. With the id of a mutant, the run ends at the first failure.
 * Returns the `results` of the tests that ended, and `coveredOnLoad` if the run was complete.
 */
export async function runTests(copy, tests, mutantId) {
  // A mutant of the store can delete the wrong folder, so all but a private /tmp is read-only.
  const visible = [copy, fs.realpathSync(`${copy}/node_modules`)].flatMap((folder) => ['--ro-bind', folder, folder]);
  const mounts = ['--ro-bind', '/', '/', '--dev', '/dev', '--bind', '/proc', '/proc', '--tmpfs', '/tmp', ...visible];
  const list = JSON.stringify(tests.map(({ file, index }) => ({ file, index })));
  const command = [process.execPath, '--max-old-space-size=1024', 'scripts/mutate/harness.js', list];
  const child = spawn('unshare', [...NAMESPACES, 'bwrap', ...mounts, '--unshare-net', ...command], {
    cwd: copy,
    env: { PATH: process.env.PATH, HOME: '/tmp/home', __STRYKER_ACTIVE_MUTANT__: mutantId },
    stdio: ['ignore', 'ignore', mutantId === undefined ? 'inherit' : 'ignore', 'pipe'],
  });
  const end = () => child.kill('SIGKILL');
  process.once('exit', end);
  const closed = once(child, 'close');
  const run = { results: [], hasTimedOut: false };
  let timer;
  const allow = (ms) => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      run.hasTimedOut = true;
      end();
    }, ms);
  };
  allow(LOAD_MS);
  for await (const line of readline.createInterface(child.stdio[3])) {
    const { type, ...message } = JSON.parse(line);
    if (type === 'start') allow(timeLimitOf(mutantId === undefined ? {} : tests[run.results.length]));
    else if (type === 'done') run.coveredOnLoad = message.coveredOnLoad;
    else {
      allow(LOAD_MS);
      run.results.push(message);
      if (message.failure !== undefined && mutantId !== undefined) end();
    }
  }
  clearTimeout(timer);
  await closed;
  process.off('exit', end);
  return run;
}
