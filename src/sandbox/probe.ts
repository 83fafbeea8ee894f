import fs from 'node:fs';
import path from 'node:path';
import { type DiagnosticError, failure } from '../diagnostics/diagnostic.js';
import { findProgram, outputLines, runProgram } from '../host/programs.js';
import type { Scratch } from '../store/scratch.js';
import { bubblewrapTrial } from './bubblewrap.js';
import { Overlay, type OverlayTools, TRIAL_FOLDER } from './overlay.js';

/** The programs with which this machine confines a build. Without `overlay`, a writable root is a copy. */
export interface SandboxTools {
  readonly bwrap: string;
  readonly overlay?: OverlayTools;
}

type Trial = { readonly tools: SandboxTools } | { readonly errorLines: readonly string[] };

/** Finds what works by running it, best first: the overlay, the overlay after `setUp`, then bubblewrap alone. */
export async function probeSandbox(scratch: Scratch, setUp?: () => Promise<void>): Promise<SandboxTools> {
  if (process.platform !== 'linux') throw unavailable(['builds need Linux']);
  let trial = await tryOverlay(scratch);
  if ('errorLines' in trial && setUp) {
    await setUp();
    trial = await tryOverlay(scratch);
  }
  if ('errorLines' in trial) trial = await tryBubblewrap();
  if ('errorLines' in trial) throw unavailable(trial.errorLines);
  return trial.tools;
}

async function tryOverlay(scratch: Scratch): Promise<Trial> {
  const [bwrap, unshare, mount] = ['bwrap', 'unshare', 'mount'].map(findProgram);
  if (!bwrap || !unshare || !mount) return { errorLines: ['bwrap, unshare or mount is not installed'] };
  return scratch.withFolder(async (folder) => {
    const lower = path.join(folder, 'base');
    fs.mkdirSync(path.join(lower, TRIAL_FOLDER), { recursive: true });
    const args = new Overlay({ unshare, mount }, folder, lower).trialArguments(bubblewrapTrial(bwrap));
    const result = await runProgram(unshare, args, { cwd: folder });
    return result.ok ? { tools: { bwrap, overlay: { unshare, mount } } } : { errorLines: outputLines(result) };
  });
}

async function tryBubblewrap(): Promise<Trial> {
  const bwrap = findProgram('bwrap');
  if (!bwrap) return { errorLines: ['bwrap is not installed'] };
  const result = await runProgram(bwrap, bubblewrapTrial(bwrap).slice(1));
  return result.ok ? { tools: { bwrap } } : { errorLines: outputLines(result) };
}

function unavailable(reasons: readonly string[]): DiagnosticError {
  return failure('sandbox-unavailable', 'this machine cannot run a sandbox, and nothing is built outside of one', {
    details: reasons,
    hint:
      'run `sudo apt-get install bubblewrap`, and on Ubuntu 23.10 or later also ' +
      '`sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0`; `compositor doctor` says what else may be in the way',
  });
}
