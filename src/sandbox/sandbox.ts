// A sandbox runs a job's commands on a tree, cut off from the host, and returns the folder that they made. Start with
// the `Sandbox` and `Job` interfaces below. local.ts chooses between native.ts and buildbox/, and remote.ts uses a
// server. All three turn a job into a shell script (script.ts) and a prepared root (invocation.ts).
import type { Place } from '../diagnostics/diagnostic.js';
import type { Tree } from '../store/tree.js';

/** The machine that an element asks for. */
export interface Platform {
  readonly system: string;
  readonly architecture: string;
  readonly uid?: number;
  readonly gid?: number;
  readonly remoteApisSocket?: { readonly path: string; readonly updatesActionCache: boolean };
}

export type Environment = Readonly<Record<string, string>>;

export interface Command {
  /** A script for `sh -e`. */
  readonly text: string;
  readonly environment: Environment;
  /** @internal Overrides the job's working directory. The folder is made if it is missing. */
  readonly workingDirectory?: string;
  /** @internal Set for a step that the project did not write, and that is not echoed to the log. */
  readonly isSilent?: boolean;
  /** @internal Set for a command that configures the build root, and need not run again in a kept build tree. */
  readonly configures?: boolean;
  /** The configuration node that holds the command. If the command fails, the error points there. */
  readonly origin?: { readonly place: Place | undefined };
}

/** The file system that a sandboxed process sees. */
export interface SandboxLayout {
  readonly root: Tree;
  /** The folders that may change. `/` makes all of the root writable. */
  readonly writable: readonly string[];
  readonly workingDirectory: string;
  /** @internal Trees that the commands know by their digests, and can get through `remote-apis-socket`. */
  readonly companions?: readonly Tree[];
}

export interface Job extends SandboxLayout {
  readonly commands: readonly Command[];
  /** The folder whose content is the result. */
  readonly collect: string;
  /** @internal The job's one command as a program and its arguments. It runs with no shell, which the root may lack. */
  readonly program?: readonly string[];
  /** @internal The writable folder that holds the sources, and nothing else. */
  readonly buildRoot?: string;
  /** @internal If set, `collect` is read even after a command has failed. */
  readonly toleratesFailure?: boolean;
}

/** Which local sandbox runs jobs. `auto` takes BuildBox for the elements that need it, and the native one for the rest. */
export const SANDBOX_MODES = ['auto', 'native', 'buildbox'] as const;
export type SandboxMode = (typeof SANDBOX_MODES)[number];
export type SandboxName = 'native' | 'buildbox' | 'remote';

/** What an element asks of a sandbox. */
export interface SandboxNeeds {
  readonly platform: Platform;
  /** True for a script element. Scripts pack images, so their output often records how the file system behaves. */
  readonly isScript?: boolean;
  /**
   * True if the element builds to the same key without `remote-apis-socket`, once recc is told to call the compiler
   * itself.
   */
  readonly canPassThrough?: boolean;
}

/** Why a sandbox cannot run an element's jobs. `reason` is worded as the end of a sentence. */
export interface SandboxUnavailable {
  readonly reason: string;
  readonly hint?: string;
}

/** A writable folder that is kept from one job to the next. Only the native sandbox supports this. */
export interface KeptFolder {
  /** The folder's path in the sandbox. No other writable folder may be inside it or above it. */
  readonly location: string;
  /**
   * The folder's path on the store's disk. If it exists, it replaces the root's folder. The job's folder is moved there
   * afterwards.
   */
  readonly path: string;
}

export interface RunContext extends SandboxNeeds {
  /** The file that output is appended to. */
  readonly log: string;
  /** Receives the time that a remote worker took, without the wait in the queue. It is called for a cached job too. */
  readonly onTimed?: (seconds: number) => void;
  readonly signal?: AbortSignal;
  readonly kept?: KeptFolder;
  /** If a command fails, and the writable folders hold no more bytes than this, the result has `failedRoot`. */
  readonly maxFailedRootBytes?: () => number;
}

export type JobResult =
  /** `collected` is absent if the commands removed that folder. */
  { readonly ok: true; readonly collected: Tree | undefined } | FailedJob;

export interface FailedJob {
  readonly ok: false;
  readonly command: Command;
  readonly exitCode: number;
  /** Set if the job tolerates failure. */
  readonly collected?: Tree;
  /** The whole root as the command left it. */
  readonly failedRoot?: Tree;
  /** True if the kernel killed a process of this machine for lack of memory while the job ran. */
  readonly sawOomKill?: boolean;
}

/** Runs commands on a tree, with no network and nothing of the host. */
export interface Sandbox {
  /** False if jobs run on a remote execution server. */
  readonly isLocal: boolean;
  run(job: Job, context: RunContext): Promise<JobResult>;
  /** Returns why the sandbox cannot run an element with these needs, or undefined if it can. */
  whyUnavailable(needs: SandboxNeeds): Promise<SandboxUnavailable | undefined>;
  /** Returns the name of the sandbox that `run` uses for an element with these needs. */
  nameFor(needs: SandboxNeeds): Promise<SandboxName>;
  /** Frees the disk space of the roots that are kept for later jobs. */
  removeIdleRoots?(): Promise<void>;
  /**
   * Downloads the files of a collected tree. Only a remote sandbox has this, as its jobs bring only folders into the
   * store.
   */
  readonly download?: (tree: Tree) => Promise<void>;
  /** Returns true if the remote server has run any job, and not only answered from its cache. */
  readonly hasRunJob?: () => boolean;
}

/** What a run did on a remote execution server. */
export interface ExecutionUse {
  readonly name: string;
  /** The number of jobs that ran. `cached` counts those that the action cache answered. */
  readonly executed: number;
  readonly cached: number;
  readonly sentBytes: number;
  readonly receivedBytes: number;
}
