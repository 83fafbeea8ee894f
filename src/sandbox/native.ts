import fs from 'node:fs';
import path from 'node:path';
import { isFolderSizeAtMost } from '../host/files.js';
import { Capture } from '../store/capture.js';
import { TreeWriter } from '../store/checkout.js';
import type { Store } from '../store/store.js';
import { folderAt, segmentsOf } from '../store/tree-paths.js';
import { Tree } from '../store/tree.js';
import { afterPrelude, bubblewrapCommand } from './bubblewrap.js';
import { type Invocation, jobInvocation } from './invocation.js';
import { SplitRoot } from './layout.js';
import { collectedFrom, outputFolders } from './outputs.js';
import { captureChanges, Overlay } from './overlay.js';
import type { SandboxTools } from './probe.js';
import { exitCodeOf, launch, runOnTerminal } from './process.js';
import { type JobOutput, resultOf } from './result.js';
import { RootPool } from './root-pool.js';
import type { Job, JobResult, RunContext, SandboxLayout } from './sandbox.js';

/**
 * Runs bubblewrap on the real file system. Dependencies are hard links into the store, and an overlay can make them
 * writable.
 */
export class NativeSandbox {
  readonly name = 'native';
  private readonly pool: RootPool;

  constructor(
    private readonly store: Store,
    private readonly tools: () => Promise<SandboxTools>,
  ) {
    this.pool = new RootPool(store);
  }

  async run(job: Job, { platform, log, signal, kept, maxFailedRootBytes }: RunContext): Promise<JobResult> {
    const invocation = jobInvocation(job, platform);
    const { root } = invocation;
    const { bwrap, overlay: overlayTools } = await this.tools();
    const commandFor = (mounts: readonly string[]) => {
      const command = bubblewrapCommand(bwrap, invocation, mounts);
      return job.program ? afterPrelude(command) : command;
    };
    const capture = new Capture(this.store.blobs, { unlock: true, removesLargeFiles: !kept });
    /** `view` is the folder that shows the whole root, and `written` is the folder with the job's own files. */
    const outputIn = (view: string, written: string, read: (folder: string) => Promise<Tree>): JobOutput => ({
      async collect(collect) {
        const outputs = new Map<string, Tree | undefined>();
        for (const each of outputFolders({ ...job, collect }))
          outputs.set(each, isRealFolder(view, each) ? await read(each) : undefined);
        return collectedFrom(root, collect, outputs);
      },
      keepsFailedRoot: () => maxFailedRootBytes !== undefined && isFolderSizeAtMost(written, maxFailedRootBytes()),
    });

    return this.store.scratch.withFolder(async (folder) => {
      const launchOptions = { log, signal, status: path.join(folder, 'status') };
      if (overlayTools && invocation.writable.includes('/')) {
        return this.pool.use(root, (lower) => {
          const overlay = new Overlay(overlayTools, folder, lower);
          return overlay.run(commandFor(['--bind', overlay.merged, '/']), launchOptions, (exitCode, view) => {
            const changes = (each: string) =>
              captureChanges(capture, folderAt(root, each) ?? Tree.EMPTY, overlay.upper + each, view + each);
            return resultOf(job, exitCode, launchOptions, outputIn(view, overlay.upper, changes));
          });
        });
      }
      return this.withSplitRoot({ ...invocation, kept }, folder, async (mounts, view) => {
        const exitCode = await exitCodeOf(launch(commandFor(mounts), launchOptions));
        const output = outputIn(view, view, (each) => capture.folder(view + each));
        const result = await resultOf(job, exitCode, launchOptions, output);
        if (kept && isRealFolder(view, kept.location)) {
          // Renaming a folder into another parent needs write permission on the folder itself.
          fs.chmodSync(view + kept.location, 0o755);
          fs.renameSync(view + kept.location, kept.path);
        }
        return result;
      });
    });
  }

  async shell(invocation: Invocation, signal?: AbortSignal): Promise<number> {
    const { bwrap } = await this.tools();
    return this.store.scratch.withFolder((folder) =>
      this.withSplitRoot(invocation, folder, (mounts) =>
        runOnTerminal(bubblewrapCommand(bwrap, invocation, mounts), signal),
      ),
    );
  }

  removeIdleRoots(): Promise<void> {
    return this.pool.removeIdle();
  }

  private withSplitRoot<T>(
    layout: SandboxLayout & Pick<RunContext, 'kept'>,
    folder: string,
    work: (mounts: string[], view: string) => Promise<T>,
  ): Promise<T> {
    const split = new SplitRoot(layout.root, layout.writable);
    const view = path.join(folder, 'root');
    return this.pool.use(split.shared, async (shared) =>
      work(await split.layOut(view, shared, new TreeWriter(this.store.blobs, true), layout.kept), view),
    );
  }
}

/**
 * True if a path is a folder with no symlink on the way. A build can plant a symlink, and following it would read the
 * host's files.
 */
function isRealFolder(root: string, location: string): boolean {
  let folder = root;
  return segmentsOf(location).every((name) => {
    fs.chmodSync(folder, 0o755);
    folder += `/${name}`;
    return fs.lstatSync(folder, { throwIfNoEntry: false })?.isDirectory();
  });
}
