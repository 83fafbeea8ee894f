import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { KeyInput } from '../document/key-encoding.js';
import type { Mapping, PlainMapping } from '../document/nodes.js';
import type { Command, Environment, Job, SandboxLayout } from '../sandbox/sandbox.js';
import type { DomainShare, ImagePart } from '../store/facts.js';
import type { Files } from '../store/files.js';
import type { Tree } from '../store/tree.js';
import type { Definition, Element } from './element.js';

export interface ElementKind {
  /** The `variables`, `config` and so on that elements start from, if no YAML file beside the plugin has them. */
  readonly defaults?: PlainMapping;
  /** Part of every key. */
  readonly version?: number;
  /** Whether a change in any build dependency rebuilds it, even in non-strict mode. */
  readonly strict?: boolean;
  readonly forbids?: readonly ('sources' | 'runtime-dependencies' | 'build-dependencies')[];
  /** Whether its dependencies may have a `config`. */
  readonly configuresDependencies?: boolean;
  /** @internal Releases of its plugin that give the same keys but other files. Their Python file runs instead. */
  readonly unlikeReleases?: readonly string[];
  /** Checks one element, and says how to build it. */
  configure(element: Definition): Recipe;
}

/** @internal A kind as the loader takes it. A Python plugin answers from another process, and may have any version. */
export interface LoadedKind extends Omit<ElementKind, 'version' | 'configure'> {
  readonly version?: KeyInput;
  configure(element: Definition): Recipe | Promise<Recipe>;
}

export interface Recipe {
  /** Everything of the element's configuration that can change the result. */
  readonly key: KeyInput;
  /** If so, the environment and the platform are part of the key. */
  readonly runsCommands: boolean;
  /** Set to false if it runs none after all, and only its key says so. It then builds on any machine. */
  readonly needsSandbox?: boolean;
  /** @internal Set for a script element. Scripts pack images, so they run in BuildBox where that is possible. */
  readonly isScript?: boolean;
  /** @internal Set if it never looks into a file, so that the files can stay on a remote execution server. */
  readonly readsNoFiles?: boolean;
  /**
   * @internal Set if its result follows from its key's own inputs, this value, and the files and public data of what it
   * stages. Early cutoff can then skip its build without any of those files.
   */
  readonly unkeyedInputs?: KeyInput;
  /** The sandbox as the first command finds it, for `shell --build`. */
  prepare?(workshop: Workshop): Promise<SandboxLayout & { readonly environment: Environment }>;
  /** Absent if only the key is known: the element must then come from a cache. */
  assemble?(workshop: Workshop): Product | Promise<Product>;
}

export interface Product {
  readonly files: Tree;
  /** Domains of public data that the build adds or replaces. */
  readonly publicData?: PlainMapping | Mapping;
  /** @internal */
  readonly domains?: readonly DomainShare[];
  /** @internal */
  readonly parts?: readonly ImagePart[];
}

/** What a recipe builds with. */
export interface Workshop {
  readonly files: Files;
  artifactOf(dependency: Element): { readonly files: Tree; publicData(): Mapping };
  sources(): Promise<Tree>;
  /** Where the sources of any element come from, as `show` has it under `sourceInfo`. */
  sourceInfo(element: Element): Promise<PlainMapping[]>;
  /** The elements with all that they need at run time, in staging order. */
  withRuntime(elements: readonly Element[]): Element[];
  /** Merges the artifacts of these elements, in order, and reports overlaps. */
  stage(elements: readonly Element[]): Tree;
  /** Runs the integration commands of these elements, in order, on a root that holds them. */
  integrate(root: Tree, elements: readonly Element[]): Promise<Tree>;
  /** Gives the collected folder, and fails if a command does. */
  run(job: Job): Promise<Tree>;
  /** Fails instead if the project lists the code under `fatal-warnings`. */
  warn(warning: Omit<Diagnostic, 'severity'>): void;
  /** @internal Like `run`, but gives the whole root as the commands left it, also after one has failed. */
  change(job: RootJob): Promise<RootOutcome>;
  /** @internal The key of a dependency's artifact, or with none that of the artifact which is being built. */
  keyOf(dependency?: Element): string | undefined;
  /** @internal Adds text to the build's log. */
  readonly log: (text: string) => void;
  /** @internal Aborts when the build is cancelled or out of time. */
  readonly signal: AbortSignal | undefined;
}

/** @internal */
export interface ElementCommand extends Command {
  /** The dependency whose integration command this is. */
  readonly integrator?: Element;
}

/** @internal */
export interface RootJob extends Omit<Job, 'collect' | 'commands' | 'toleratesFailure'> {
  readonly commands: readonly ElementCommand[];
}

/** @internal */
export interface RootOutcome {
  readonly root: Tree;
  /** Set if a command has failed. `error` is what `run` would throw. */
  readonly failed?: { readonly exitCode: number; readonly error: Error };
}

export function needsSandbox(recipe: Recipe | undefined): boolean {
  return recipe?.needsSandbox ?? recipe?.runsCommands ?? false;
}
