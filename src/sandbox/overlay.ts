import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import type { Duplex } from 'node:stream';
import { STAGED_TIME } from '../store/blobs.js';
import { type Capture, namesIn } from '../store/capture.js';
import { type Entry, Tree } from '../store/tree.js';
import { exitCodeOf, launch, type LaunchOptions } from './process.js';

export interface OverlayTools {
  readonly unshare: string;
  readonly mount: string;
}

/** Relative names keep commas and colons of the real paths out of the mount options. */
const MOUNT = '"$0" -t overlay -o userxattr,lowerdir=lower,upperdir=upper,workdir=work overlay merged';

/**
 * Reports the command's exit code on descriptor 4, then keeps the mount until Compositor closes that pipe or dies. The
 * watcher runs in the background and the command does not, as a background command would ignore SIGINT.
 */
const RUN_AND_HOLD = `${MOUNT} || exit; { read -r _ <&4; kill -KILL 0; } & "$@" 4>&-; echo $? >&4; wait`;

export const TRIAL_FOLDER = 'trial';

/** A writable view of a read-only folder, mounted in a user namespace of its own. */
export class Overlay {
  /** The path of the writable view, inside the namespace. */
  readonly merged: string;
  /** The folder that holds only the changed files. */
  readonly upper: string;

  constructor(
    private readonly tools: OverlayTools,
    private readonly folder: string,
    lower: string,
  ) {
    this.merged = path.join(folder, 'merged');
    this.upper = path.join(folder, 'upper');
    fs.symlinkSync(lower, path.join(folder, 'lower'));
    for (const name of ['upper', 'work', 'merged']) fs.mkdirSync(path.join(folder, name));
    fs.chmodSync(this.upper, 0o755);
    fs.utimesSync(this.upper, STAGED_TIME, STAGED_TIME);
  }

  /**
   * Returns arguments for `unshare`, to run in the overlay's folder, that mount the overlay and run `command`. They
   * also remove and remake `TRIAL_FOLDER`: a file system without user attributes, such as tmpfs before Linux 6.6, can
   * mount but fails at that.
   */
  trialArguments(command: readonly string[]): string[] {
    const remake = `PATH=/usr/bin:/bin:$PATH; rmdir merged/${TRIAL_FOLDER} && mkdir merged/${TRIAL_FOLDER}`;
    return this.unshareArguments(`${MOUNT} && (${remake}) && exec "$@"`, command);
  }

  /** Runs a command, then calls `inspect` with the exit code and a path to the view, which is still mounted. */
  async run<T>(
    command: readonly string[],
    launchOptions: LaunchOptions,
    inspect: (exitCode: number, view: string) => Promise<T>,
  ): Promise<T> {
    const holder = launch([this.tools.unshare, ...this.unshareArguments(RUN_AND_HOLD, command)], launchOptions, {
      cwd: this.folder,
      hasControlPipe: true,
    });
    const control = holder.stdio[4] as Duplex;
    const ended = exitCodeOf(holder);
    try {
      const reported = once(control, 'data').then(([line]) => Number(String(line)));
      return await inspect(await Promise.race([reported, ended]), `/proc/${holder.pid ?? 0}/cwd/merged`);
    } finally {
      control.destroy();
      await ended;
    }
  }

  private unshareArguments(script: string, command: readonly string[]): string[] {
    return ['--user', '--map-root-user', '--mount', '/bin/sh', '-c', script, this.tools.mount, ...command];
  }
}

/**
 * Returns the tree that the view shows, and reads only the changed files. The names come from the view, as the upper
 * folder marks a removed and remade folder with an extended attribute, which Node cannot read.
 */
export async function captureChanges(capture: Capture, lower: Tree, upper: string, view: string): Promise<Tree> {
  if (!fs.existsSync(upper)) return lower;
  fs.chmodSync(view, 0o755);
  const changed = new Map(fs.readdirSync(upper, { withFileTypes: true }).map((each) => [each.name, each]));
  const entries = new Map<string, Entry>();
  for (const name of namesIn(view)) {
    const change = changed.get(name);
    let entry = lower.entries.get(name);
    if (change?.isDirectory() && entry?.type === 'directory') {
      entry = await captureChanges(capture, entry, `${upper}/${name}`, `${view}/${name}`);
    } else if (change) {
      entry = await capture.entry(`${upper}/${name}`);
    }
    if (entry) entries.set(name, entry);
  }
  return Tree.of(entries);
}
