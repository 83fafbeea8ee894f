// The options that callers give. settings.ts resolves them.
import type { RegistryOptions } from '../caches/registry/settings.js';
import type { RemoteOptions } from '../caches/remote/remote-selection.js';
import type { RunSettings } from '../project/user-config.js';
import type { InstallModules } from '../python/modules.js';
import type { PythonMode } from '../python/python.js';
import type { SandboxSetup } from '../sandbox/local.js';
import type { SandboxMode } from '../sandbox/sandbox.js';
import type { TraitOptions } from './traits.js';

/** The options that every command takes. */
export interface ProjectOptions
  extends Partial<RunSettings>, RemoteOptions, RegistryOptions, ExecutionOptions, TraitOptions {
  /** The project's folder, or one below it. By default the current one. */
  readonly directory?: string;
  /** A user configuration file in `bst`'s format. */
  readonly config?: string;
  /** Values for the project's options, as they would be typed. */
  readonly options?: Readonly<Record<string, string>>;
  /** If false, an element is not rebuilt just because a dependency changed. */
  readonly strict?: boolean;
  readonly defaultMirror?: string;
  /** YAML in place of `composites.yml`. Its folders are relative to the current one. */
  readonly composites?: string;
  /** Whether what was built with a composite may be pushed and published. */
  readonly shareComposites?: boolean;
  /** Which Python plugins run. By default `auto`: those that Compositor has no checked version of. */
  readonly pythonPlugins?: PythonMode;
  /** Which sandbox builds on this machine. By default `auto`: BuildBox for scripts and for `remote-apis-socket`. */
  readonly sandbox?: SandboxMode;
  /** Whether a build is skipped if an earlier one had the same inputs, whatever its key was. By default true. */
  readonly earlyCutoff?: boolean;
  /** Ends the command early, with the error `interrupted`. */
  readonly signal?: AbortSignal;
  /** @internal Lets a command install what it lacks. It is set only on a machine that is discarded after the job. */
  readonly setup?: MachineSetup;
}

/** The ways in which a command may change the machine, each when it is first needed. */
export interface MachineSetup extends SandboxSetup {
  readonly pythonModules: InstallModules;
}

export interface InspectOptions extends ProjectOptions {
  /** Element names or wildcards. By default the project's default targets. */
  readonly targets?: readonly string[];
}

export interface ExecutionOptions {
  /** A server that executes, stores and caches actions, written like an artifact remote. It replaces the user configuration's. */
  readonly remoteExecution?: string;
  /** What a worker must have, beside the element's own platform. */
  readonly platformProperties?: Readonly<Record<string, string>>;
  /** The seconds for which a job may wait for a worker. By default 1,800. */
  readonly queueTimeout?: number;
}
