// The messages between the engine and the Python host. Each is one line of JSON on the host's descriptor 3.
//
// The engine starts a job with a request. While a job runs, the host may call back for what only the engine knows,
// and then it ends the job with a result or a failure. The engine's objects cross as handles, which are numbers.
import type { Route } from '../document/values.js';
import type { Environment } from '../sandbox/sandbox.js';

export type Handle = number;

export type EngineMessage =
  | {
      readonly job: number;
      readonly method: string;
      readonly params: object;
      readonly stallSeconds: number;
      /** True for the many quick requests of a load, which wait in a queue for one shared thread. */
      readonly isQueued: boolean;
    }
  | { readonly cancel: number }
  | { readonly reply: number; readonly value: unknown }
  /** An `error` of `null` means that the job has already ended. */
  | { readonly reply: number; readonly error: { message: string; code: string; handle: Handle } | null };

export type HostMessage =
  | { readonly ready: true }
  | { readonly job: number; readonly call: number; readonly method: string; readonly params: object }
  | { readonly job: number; readonly log: string; readonly isPrinted: boolean }
  | { readonly job: number; readonly result: unknown }
  | { readonly job: number; readonly failure: Failure };

/** What the host may call during a job, by name. Each function declares the parameters that the host sends it. */
export type Callbacks = Readonly<Record<string, (params: never) => unknown>>;

/** A Python stack, outermost frame first, without the host's own frames. */
export type Frames = readonly { readonly path: string; readonly line: number; readonly function: string }[];

export type Failure =
  /** A callback failed, and the plugin did not catch the error. */
  | { readonly type: 'engine'; readonly handle: Handle }
  /** The project's YAML is not what the plugin asks for. */
  | {
      readonly type: 'node';
      readonly message: string;
      readonly route: NodeRoute | null;
      readonly code?: string;
      /** The keys that the mapping may have. Set if it has an unknown key. */
      readonly allowed?: readonly string[];
      readonly frames: Frames;
    }
  /** The plugin raised one of the API's errors. */
  | {
      readonly type: 'raised';
      readonly message: string;
      readonly reason: string | null;
      readonly detail: string | null;
      readonly isTemporary: boolean;
      readonly frames: Frames;
    }
  | { readonly type: 'missing-module'; readonly module: string; readonly frames: Frames }
  | { readonly type: 'crash'; readonly message: string; readonly isUnknownApi: boolean; readonly frames: Frames }
  | { readonly type: 'stall'; readonly seconds: number; readonly frames: Frames };

/** A YAML node on the wire. A mapping is a list of pairs, because a JavaScript object would put numeric keys first. */
export type SentNode = string | readonly SentNode[] | { readonly pairs: readonly (readonly [string, SentNode])[] };
export type SentMapping = Extract<SentNode, { pairs: unknown }> & { readonly handle: Handle };
/** The handle of a node, followed by the keys and indexes that lead to a node below it. */
export type NodeRoute = readonly [Handle, ...Route];

export interface PluginFile {
  readonly path: string;
  /** For a pip origin, the folder that the package is installed in. */
  readonly packagesFolder?: string;
}

/** What the host needs to make an instance of a plugin. The host keeps the instance under `handle`. */
export interface PluginSpec {
  readonly handle: Handle;
  /** Absent for a source that another plugin only reads, and whose kind has no Python file. */
  readonly file: PluginFile | undefined;
  readonly kind: string;
  readonly name: string;
  /** The node that messages about the instance point to. */
  readonly declaration: Handle;
  readonly config: SentMapping;
}

export interface SourceSpec extends PluginSpec {
  readonly projectFolder: string;
  /** Sources with the same number have the same aliases. */
  readonly aliasScope: Handle;
  readonly isFirst: boolean;
  readonly provenance: SentMapping | undefined;
  /** The source's entry in a refs file. */
  readonly storedRef: SentMapping | undefined;
  readonly ignoresInlineRef: boolean;
  readonly tracksToRefsFile: boolean;
}

export interface ElementIdentity {
  readonly element: Handle;
  readonly name: string;
  readonly kind: string;
  readonly projectName: string;
}

export interface ElementSpec extends PluginSpec, ElementIdentity {
  /** The build dependencies, each once for every `config` that it has. */
  readonly dependencies: readonly { identity: ElementIdentity; path: string; config?: SentMapping }[];
}

/** The state of a plugin's `Sandbox` object. */
export interface SandboxState {
  readonly tree: Handle;
  /** The folders that are writable even if the root is not. */
  readonly marked: readonly string[];
  readonly cwd: string;
  readonly environment: Environment;
  /** The trees of subsandboxes, which commands may refer to by their digests. */
  readonly companions: readonly Handle[];
}

export interface SandboxCommand {
  readonly text: string;
  readonly cwd: string;
  readonly environment: Environment;
  /** The dependency whose integration command this is. */
  readonly integrates?: Handle;
  readonly isSilent?: boolean;
}
