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
  /** @internal If it is not the job's. It is made if it is missing. */
  readonly workingDirectory?: string;
  /** @internal Set for a step that is none of the project's, and stays out of the log. */
  readonly isSilent?: boolean;
  /** @internal Set for a command that configures the build root, and need not run again in a kept one. */
  readonly configures?: boolean;
  /** Where the project wrote it, for the error if it fails: the node of the configuration. */
  readonly origin?: { readonly place: Place | undefined };
}

/** What a process sees. */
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
  /** @internal The job's one command as a program and its arguments. It then runs with no shell, which the root may lack. */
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
  /** Scripts pack images, so their output often records how the file system behaves. */
  readonly isScript?: boolean;
  /** Whether it builds to the same key without `remote-apis-socket`, once recc is told to call the compiler itself. */
  readonly canPassThrough?: boolean;
}

/** Why a sandbox cannot run an element's jobs, as the end of a sentence. */
export interface SandboxGap {
  readonly reason: string;
  readonly hint?: string;
}

/** A writable folder of a job that outlives it. Only the native sandbox has this. */
export interface KeptFolder {
  /** Its path in the sandbox. No other writable folder lies in it or around it. */
  readonly location: string;
  /** Its path on the store's disk. If it is there, the job gets it in place of the root's folder. It is there afterwards. */
  readonly path: string;
}

export interface RunContext extends SandboxNeeds {
  /** The file that output is appended to. */
  readonly log: string;
  /** Is told how long a remote worker took. That leaves out the queue, and is known for a cached job too. */
  readonly onTimed?: (seconds: number) => void;
  readonly signal?: AbortSignal;
  readonly kept?: KeptFolder;
  /** If a command fails, and the writable folders hold no more bytes than this, the result has `failedRoot`. */
  readonly mostFailedBytes?: () => number;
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
  gap(needs: SandboxNeeds): Promise<SandboxGap | undefined>;
  /** The sandbox that `run` takes for such an element. */
  nameFor(needs: SandboxNeeds): Promise<SandboxName>;
  /** Frees the disk space of the roots that it keeps for later jobs. */
  removeIdleRoots?(): Promise<void>;
  /** Only a remote one has this. What it collects has its folders in the store, and this brings the files. */
  readonly download?: (tree: Tree) => Promise<void>;
  /** Whether its server has run any job, and not only answered from its cache. */
  readonly hasRunJob?: () => boolean;
}

/** What a run did on a remote execution server. */
export interface ExecutionUse {
  readonly name: string;
  /** The jobs that ran, and those that its action cache answered. */
  readonly executed: number;
  readonly cached: number;
  readonly sentBytes: number;
  readonly receivedBytes: number;
}
