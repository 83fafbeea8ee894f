import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { figures, inTurns, measure } from './measure.js';

export const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'compositor-bench-'));
/** The folder with `bst` and its Python. */
export const bin = execFileSync('scripts/install-bst', { encoding: 'utf8' }).trim();

export const BST = { name: 'bst', command: [path.join(bin, 'bst')] };
export const COMPOSITOR = { name: 'compositor', command: [process.execPath, path.resolve('dist/cli/index.js')] };

const cacheOf = (tool) => path.join(scratch, `cache-${tool.name}`);
/** With `bst` on PATH, Compositor finds BuildBox in it. */
export const envOf = (tool) => ({
  ...process.env,
  // Node would parse these certificates at every start, which takes longer than the start itself. No runner sets it.
  NODE_EXTRA_CA_CERTS: undefined,
  PATH: `${process.env.PATH}:${bin}`,
  XDG_CACHE_HOME: cacheOf(tool),
  XDG_CONFIG_HOME: scratch,
});
export const timed = (tool, ...words) => measure([...tool.command, ...words], { env: envOf(tool) });

/** The disk is left to settle, so that the next run does not pay for the removal. */
export function remove(folder) {
  fs.rmSync(folder, { recursive: true, force: true });
  execFileSync('sync');
}

export function withEmptyStore(tool) {
  remove(cacheOf(tool));
  return tool;
}

/** Prints a row of the table. */
export function compare(title, rounds, run) {
  printRow(title, ...inTurns(rounds, [BST, COMPOSITOR], run));
}

export function printRow(title, theirs, ours) {
  console.log(`| ${title} | ${figures(theirs)} | ${figures(ours)} | ${(theirs.seconds / ours.seconds).toFixed(1)} |`);
}
