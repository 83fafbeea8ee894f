// Runs jobs with BuildBox, as `bst` does, so that a build sees the same file system and can have `remote-apis-socket`.
// Start with `BuildBoxSandbox` below. namespace.ts starts the programs, and cas-folder.ts gives them the store's blobs.
//
// A job's root is a mount of buildbox-fuse. With no socket, bubblewrap runs on that mount directly. With a socket,
// buildbox-run runs the job through a buildbox-casd of its own, which also serves the socket.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { failure } from '../../diagnostics/diagnostic.js';
import { sum } from '../../host/collections.js';
import { isInside, lastLines, removeFolder, unlessMissing } from '../../host/files.js';
import { ACTION_RESULT, type ActionResult } from '../../remote/messages.js';
import type { Digest } from '../../store/digest.js';
import { decode, requireDigest } from '../../store/protobuf.js';
import type { Store } from '../../store/store.js';
import { absolute, entryAt, folderAt, resolveEntry } from '../../store/tree-paths.js';
import { Tree } from '../../store/tree.js';
import { actionOf, inputRootOf } from '../action.js';
import { bubblewrapCommand, bubblewrapTrial } from '../bubblewrap.js';
import { type Invocation, jobInvocation } from '../invocation.js';
import { collectedFrom, outputFolders, writableFolders } from '../outputs.js';
import { exitCodeOf, launch, type LaunchOptions, runOnTerminal } from '../process.js';
import { resultOf, sandboxFailure } from '../result.js';
import type { Job, JobResult, RunContext } from '../sandbox.js';
import { STATUS_DESCRIPTOR } from '../script.js';
import { CasFolder } from './cas-folder.js';
import { type BuildBoxTools, JobNamespace, SERVER_ADDRESS } from './namespace.js';

/** How a job's commands ended. `outputAt` returns an output folder, whose files are not in the store yet. */
interface JobOutcome {
  readonly exitCode: number;
  outputAt(folder: string): Tree | undefined;
}

export class BuildBoxSandbox {
  readonly name = 'buildbox';
  private readonly idle: CasFolder[] = [];

  constructor(
    private readonly store: Store,
    readonly tools: BuildBoxTools,
  ) {}

  run(job: Job, { platform, log, signal, maxFailedRootBytes }: RunContext): Promise<JobResult> {
    const hasSocket = platform.remoteApisSocket !== undefined;
    const invocation = jobInvocation(job, platform, { twoStreams: hasSocket });
    return this.inNamespace(async (namespace, cas) => {
      const launchOptions = { log, signal, status: namespace.file('status') };
      const run = { job, invocation, namespace, cas, launchOptions, readsFailedRoot: maxFailedRootBytes !== undefined };
      const outcome = await (hasSocket ? this.runThroughServer(run) : this.runOnMount(run));
      const growthAt = (folder: string) =>
        (outcome.outputAt(folder)?.size ?? 0) - (folderAt(invocation.root, folder)?.size ?? 0);
      return resultOf(job, outcome.exitCode, launchOptions, {
        async collect(collect) {
          const outputs = new Map<string, Tree | undefined>();
          for (const folder of outputFolders({ ...job, collect })) {
            const output = outcome.outputAt(folder);
            outputs.set(folder, output && (await cas.moveIntoStore(output, entryAt(invocation.root, folder))));
          }
          return collectedFrom(invocation.root, collect, outputs);
        },
        keepsFailedRoot: () =>
          maxFailedRootBytes !== undefined && sum(writableFolders(job).map(growthAt)) <= maxFailedRootBytes(),
      });
    });
  }

  shell(invocation: Invocation, signal?: AbortSignal): Promise<number> {
    return this.inNamespace(async (namespace, cas) => {
      const command = await (invocation.platform.remoteApisSocket
        ? this.throughServer(invocation, [], namespace, cas)
        : this.onMount(invocation, namespace, cas));
      await cas.verify(signal);
      const exitCode = await runOnTerminal(namespace.commandLineFor(command), signal);
      return actionResultOf(namespace)?.exitCode ?? exitCode;
    });
  }

  /** Mounts a tree and starts bubblewrap. Returns undefined if that works, or else the last line of the output. */
  trial(): Promise<string | undefined> {
    return this.inNamespace(async (namespace, cas) => {
      await cas.populate([Tree.EMPTY]);
      namespace.mount(Tree.EMPTY.digest);
      const launchOptions = { log: namespace.file('log'), status: namespace.file('status') };
      const exitCode = await exitCodeOf(
        launch(namespace.commandLineFor(bubblewrapTrial(this.tools.bwrap)), launchOptions),
      );
      return exitCode === 0 ? undefined : (lastLines(launchOptions.log, 1)[0] ?? `exit code ${exitCode}`);
    });
  }

  async removeIdleRoots(): Promise<void> {
    for (const { folder } of this.idle.splice(0)) await removeFolder(folder);
  }

  private async runOnMount({
    job,
    invocation,
    namespace,
    cas,
    launchOptions,
    readsFailedRoot,
  }: JobRun): Promise<JobOutcome> {
    const command = await this.onMount(invocation, namespace, cas, { capturesOutput: true });
    const unlessFailed = job.toleratesFailure || readsFailedRoot ? [] : ['[ $code = 0 ] || exit $code'];
    const after = [...unlessFailed, ...namespace.unmountLines(droppedFolders(job, invocation)), 'exit $code'];
    const exitCode = await runVerified(namespace.commandLineFor(command, { after }), cas, launchOptions);
    return {
      exitCode,
      outputAt(folder) {
        const root = namespace.outputDigest();
        if (!root) throw sandboxFailure(exitCode, launchOptions);
        return folderAt(cas.tree(root), folder);
      },
    };
  }

  private async runThroughServer({
    job,
    invocation,
    namespace,
    cas,
    launchOptions,
    readsFailedRoot,
  }: JobRun): Promise<JobOutcome> {
    // An action names its outputs before it runs, so buildbox-run hashes the build root after a success too.
    const wanted = readsFailedRoot ? writableFolders(job) : outputFolders(job);
    const command = await this.throughServer(invocation, wanted, namespace, cas);
    const redirections = `${job.program ? '' : `2>&${STATUS_DESCRIPTOR}`} ${STATUS_DESCRIPTOR}>&-`;
    const exitCode = await runVerified(namespace.commandLineFor(command, { redirections }), cas, launchOptions);
    const result = exitCode === 0 ? actionResultOf(namespace) : undefined;
    if (!result) throw sandboxFailure(exitCode, launchOptions);
    const outputs = new Map<string, Digest>();
    for (const each of result.outputDirectories)
      outputs.set(absolute(`${invocation.workingDirectory}/${each.path}`), requireDigest(each.rootDirectoryDigest));
    return {
      exitCode: result.exitCode,
      outputAt(folder) {
        const [outer, digest] = [...outputs].find(([each]) => isInside(each, folder)) ?? [];
        return digest && folderAt(cas.tree(digest), folder.slice(outer?.length));
      },
    };
  }

  /** Adds the mount of the root to a namespace, and returns the command that runs on the mount. */
  private async onMount(
    invocation: Invocation,
    namespace: JobNamespace,
    cas: CasFolder,
    options?: { capturesOutput: boolean },
  ) {
    const root = inputRootOf(invocation, this.store);
    await cas.populate([root]);
    namespace.mount(root.digest, options);
    return bubblewrapCommand(this.tools.bwrap, invocation, ['--bind', namespace.mountPoint, '/']);
  }

  /** Adds buildbox-casd to a namespace, and returns the buildbox-run command that runs the invocation through it. */
  private async throughServer(
    invocation: Invocation,
    outputs: readonly string[],
    namespace: JobNamespace,
    cas: CasFolder,
  ): Promise<string[]> {
    const { host, platform, companions = [] } = invocation;
    requireSocketFolder(invocation);
    const action = actionOf(invocation, outputs, host ? { network: 'on' } : {}, this.store);
    for (const tree of companions) this.store.saveTree(tree);
    await cas.populate([action.root, ...companions], [action.command]);
    namespace.mount(cas.linksTree());
    namespace.startServer(os.availableParallelism());
    fs.writeFileSync(namespace.file('action'), this.store.blobs.read(action.digest));
    return [
      this.tools.run,
      ...[`--remote=${SERVER_ADDRESS}`, '--no-logs-capture', '--log-level=error', '--staging-mode=fuse'],
      ...[`--action=${namespace.file('action')}`, `--action-result=${namespace.file('result')}`],
      ...(platform.remoteApisSocket?.updatesActionCache ? ['--nested-ac-enable-update'] : []),
      ...(host?.mounts ?? []).map(({ hostPath, path }) => `--bind-mount=${hostPath}:${path}`),
    ];
  }

  /** Calls `work` with a new namespace, and with a `CasFolder` that no other job uses meanwhile. */
  private async inNamespace<T>(work: (namespace: JobNamespace, cas: CasFolder) => Promise<T>): Promise<T> {
    const { scratch } = this.store;
    const cas = this.idle.pop() ?? new CasFolder(scratch.newPath(), this.store);
    try {
      const result = await scratch.withFolder((folder) => work(new JobNamespace(this.tools, cas, folder), cas));
      await cas.removeJobOutput();
      this.idle.push(cas);
      return result;
    } catch (error) {
      // The programs of a job that was killed may still be writing, so its folder is not used again.
      await removeFolder(cas.folder).catch(() => undefined);
      throw error;
    }
  }
}

/** One job, with the namespace and the folders that it runs in. */
interface JobRun {
  readonly job: Job;
  readonly invocation: Invocation;
  readonly namespace: JobNamespace;
  readonly cas: CasFolder;
  readonly launchOptions: LaunchOptions;
  /** Whether all writable folders may be read if a command fails. */
  readonly readsFailedRoot: boolean;
}

/** BuildBox makes the socket, but not the folder for it. */
function requireSocketFolder({ root, platform }: Invocation): void {
  const folder = path.posix.dirname(absolute(platform.remoteApisSocket?.path ?? ''));
  if (resolveEntry(root, folder)?.type === 'directory') return;
  throw failure(
    'missing-socket-folder',
    `no staged dependency provides ${folder}, the folder of \`remote-apis-socket\``,
    {
      hint: 'put the socket in /tmp',
    },
  );
}

/**
 * Runs a job, and checks the hashes of its blobs meanwhile. If a blob is damaged, the job is killed and the error
 * thrown.
 */
async function runVerified(command: readonly string[], cas: CasFolder, launchOptions: LaunchOptions): Promise<number> {
  const damage = new AbortController();
  const signal = launchOptions.signal ? AbortSignal.any([launchOptions.signal, damage.signal]) : damage.signal;
  const ended = exitCodeOf(launch(command, { ...launchOptions, signal }));
  const verified = cas.verify(launchOptions.signal).catch((error: unknown) => {
    damage.abort(error);
  });
  const [exitCode] = await Promise.all([ended, verified]);
  damage.signal.throwIfAborted();
  return exitCode;
}

function actionResultOf(namespace: JobNamespace): ActionResult | undefined {
  const bytes = unlessMissing(() => fs.readFileSync(namespace.file('result')));
  return bytes && decode(ACTION_RESULT, bytes);
}

/**
 * Returns the writable folders that hold no output, such as the build root. They are removed so that buildbox-fuse does
 * not hash their files. Only the outermost are listed, as a build cannot have replaced their parents with a symlink to
 * the host's files.
 */
function droppedFolders(job: Job, invocation: Invocation): string[] {
  const overlaps = (a: string, b: string) => isInside(a, b) || isInside(b, a);
  return writableFolders(invocation).filter((folder) => !outputFolders(job).some((each) => overlaps(folder, each)));
}
