import fs from 'node:fs';
import { systemCode } from '../../diagnostics/caught.js';
import { installAdvice } from '../../host/install-advice.js';
import { findProgram } from '../../host/programs.js';
import type { Store } from '../../store/store.js';
import type { SandboxUnavailable } from '../sandbox.js';
import { hasWheel } from './install.js';
import { findBuildBox } from './programs.js';
import { BuildBoxSandbox } from './sandbox.js';

export const FUSE_DEVICE = '/dev/fuse';

/**
 * Returns the BuildBox sandbox, or why it cannot run here. If a trial run fails, `setUp` is called and the trial
 * repeated.
 */
export async function openBuildBox(
  store: Store,
  bwrap: string,
  setUp?: () => Promise<void>,
): Promise<BuildBoxSandbox | SandboxUnavailable> {
  const first = await tryBuildBox(store, bwrap);
  if (!('reason' in first) || !setUp) return first;
  await setUp();
  return tryBuildBox(store, bwrap);
}

/** Returns the error code from opening the FUSE device, or undefined if it opens. */
export function fuseOpenError(): string | undefined {
  try {
    fs.closeSync(fs.openSync(FUSE_DEVICE, 'r+'));
    return undefined;
  } catch (error) {
    return systemCode(error);
  }
}

async function tryBuildBox(store: Store, bwrap: string): Promise<BuildBoxSandbox | SandboxUnavailable> {
  const fuseError = fuseOpenError();
  if (fuseError !== undefined) {
    const hint = fuseError === 'EACCES' ? `run \`sudo chmod 666 ${FUSE_DEVICE}\`` : FUSE_ADVICE;
    return { reason: `BuildBox cannot open ${FUSE_DEVICE} (${fuseError})`, hint };
  }
  const programs = await findBuildBox();
  if (!programs) {
    const hint = hasWheel() ? 'run `compositor install-buildbox`' : installAdvice('buildbox');
    return { reason: 'no recent BuildBox is installed', hint };
  }
  const [setpriv, unshare] = ['setpriv', 'unshare'].map(findProgram);
  if (setpriv === undefined || unshare === undefined)
    return { reason: 'BuildBox needs `setpriv` and `unshare`', hint: installAdvice('util-linux') };

  const sandbox = new BuildBoxSandbox(store, { ...programs, bwrap, setpriv, unshare });
  const trialError = await sandbox.trial();
  return trialError === undefined ? sandbox : { reason: `BuildBox does not start: ${trialError}` };
}

const FUSE_ADVICE = `load the kernel module \`fuse\`, or start the container with \`--device ${FUSE_DEVICE}\``;
