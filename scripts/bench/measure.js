import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** Wall time, processor time, and the peak memory of the largest process. */
export function measure([program, ...args], options) {
  const report = path.join(os.tmpdir(), `compositor-bench-${process.pid}`);
  const started = performance.now();
  const { status, stderr } = spawnSync('/usr/bin/time', ['-f', '%M %U %S', '-o', report, program, ...args], {
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
    maxBuffer: 2 ** 28,
    ...options,
  });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} failed:\n${stderr?.slice(-2000)}`);
  const [kilobytes, user, system] = fs.readFileSync(report, 'utf8').split(' ').map(Number);
  fs.rmSync(report);
  return { seconds, cpuSeconds: user + system, megabytes: kilobytes / 1000 };
}

/** The medians of each contender. They take turns, so that a slow spell of the machine hits all alike. */
export function inTurns(rounds, contenders, run) {
  const samples = Array.from({ length: rounds }, (_, round) => contenders.map((contender) => run(contender, round)));
  return contenders.map((_, index) => ({
    seconds: median(samples.map((round) => round[index].seconds)),
    cpuSeconds: median(samples.map((round) => round[index].cpuSeconds)),
    megabytes: median(samples.map((round) => round[index].megabytes)),
  }));
}

export const figures = ({ seconds, megabytes }) => `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`;
