import fs from 'node:fs';
import path from 'node:path';
import { isHostedRunner } from '../github/runner.js';
import { bundleFile } from '../host/bundles.js';
import { findProgram } from '../host/programs.js';
import { shellQuoted } from '../host/shell-words.js';
import { MAY_SET_UP } from '../session/hosted-runner.js';

/** Shell code that runs the real `bst` instead of ours, if a later step has installed it further down PATH. */
const PREFER_OTHER_BST = `rest=$PATH:
while [ -n "$rest" ]; do
  other=\${rest%%:*}/bst
  rest=\${rest#*:}
  case $other in /*) ;; *) continue ;; esac
  if [ -f "$other" ] && [ -x "$other" ] && ! [ "$other" -ef "$0" ]; then exec "$other" "$@"; fi
done
`;

/**
 * Writes the scripts that start the CLI on the Action's own Node: `compositor`, and `bst` unless PATH has one. Returns
 * the folder to put on PATH.
 */
export function writeLaunchers(folder: string): string {
  const bin = path.join(folder, 'bin');
  const permission = isHostedRunner(process.env) ? `export ${MAY_SET_UP}=1\n` : '';
  const write = (name: string, entry: string, preamble = '') => {
    const command = [process.execPath, entry].map(shellQuoted).join(' ');
    fs.writeFileSync(path.join(bin, name), `#!/bin/sh\n${preamble}${permission}exec ${command} "$@"\n`, {
      mode: 0o755,
    });
  };
  fs.mkdirSync(bin);
  write('compositor', bundleFile('cli'));
  if (findProgram('bst') === undefined) {
    // The CLI knows that it stands in for `bst` by the name of the file that Node was given.
    const entry = path.join(folder, 'bst');
    fs.symlinkSync(bundleFile('cli'), entry);
    write('bst', entry, PREFER_OTHER_BST);
  }
  return bin;
}
