// elements/ defines what an element is, and how each kind builds it. Start with this file. The loader makes a
// `Definition`, the element's `ElementKind` turns that into a `Recipe`, and the recipe builds through a `Workshop`.
// These types refer to each other, so they share a file. kinds.ts lists the kinds, scope.ts walks dependencies,
// staging.ts merges artifacts into a root, and split-rules.ts sorts files into domains.
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { KeyInput } from '../document/key-encoding.js';
import type { Mapping, Node, PlainMapping } from '../document/nodes.js';
import type { Variables } from '../document/variables.js';
import type { Command, Environment, Job, Platform, SandboxLayout } from '../sandbox/sandbox.js';
import type { ElementSource } from '../sources/source.js';
import type { DomainShare, ImagePart } from '../store/facts.js';
import type { Files } from '../store/files.js';
import type { Tree } from '../store/tree.js';

/** What an element knows of the project that it belongs to. */
export interface ProjectFacts {
  readonly name: string;
  /** @internal */
  readonly fatalWarnings: readonly string[];
  /** @internal */
  readonly isInOlderFormat: boolean;
}

export interface Dependency {
  readonly element: Element;
  /** The dependency's name as the depending element wrote it. */
  readonly path: string;
  /** @internal */
  readonly declaration: Node;
  readonly build: boolean;
  readonly runtime: boolean;
  /** True if a change in this dependency rebuilds the depending element even in non-strict mode. */
  readonly strict: boolean;
  /** One mapping for each time that the dependency is listed with a `config`. */
  readonly configs: readonly Mapping[];
}

/** An element as its file and project define it, with everything composed and expanded. */
export interface Definition {
  /** The full name: the element path from the top project, such as `sdk.bst:libs/zlib.bst`. */
  readonly name: string;
  /** The name inside its own project. */
  readonly localName: string;
  readonly kind: string;
  readonly description: string;
  readonly project: ProjectFacts;
  /** The element's YAML, with includes and conditions applied. Use it to give a diagnostic a place. */
  readonly document: Mapping;
  /** The direct dependencies in staging order. `buildDependencies` and `runtimeDependencies` keep that order. */
  readonly dependencies: readonly Dependency[];
  readonly buildDependencies: readonly Element[];
  readonly runtimeDependencies: readonly Element[];
  readonly sources: readonly ElementSource[];
  readonly variables: Variables;
  readonly environment: Environment;
  /** @internal The environment variables that stay out of the key. */
  readonly uncachedEnvironment: readonly string[];
  readonly config: Mapping;
  readonly publicData: Mapping;
  /**
   * @internal True if `bst` might build the element differently: a native kind replaces a plugin that it was not
   * checked against, or the project is in the older format.
   */
  readonly isUnchecked: boolean;
  /** @internal */
  readonly platform: Platform;
  /** @internal The composed `environment` and `config`, before variables are expanded. */
  readonly unexpanded: { readonly environment: Mapping; readonly config: Mapping };
}

/** A loaded element. It is plain data: its keys and build state are kept in separate tables. */
export interface Element extends Definition {
  /**
   * @internal The implementation of `kind`. Undefined if the kind is a Python plugin that cannot run and has no native
   * version.
   */
  readonly loadedKind: LoadedKind | undefined;
  /**
   * @internal How to build the element. Undefined if the kind has no implementation, or a dependency failed to load.
   */
  readonly recipe: Recipe | undefined;
}

/** The implementation of an element's `kind`, such as `manual` or `compose`. */
export interface ElementKind {
  /**
   * The default `variables`, `config` and so on of the kind's elements. A YAML file beside the plugin replaces them.
   */
  readonly defaults?: PlainMapping;
  /** Part of the key of every element of this kind. Increment it when the same input gives a different result. */
  readonly version?: number;
  /** True if a change in any build dependency rebuilds the element, even in non-strict mode. */
  readonly strict?: boolean;
  readonly forbids?: readonly ('sources' | 'runtime-dependencies' | 'build-dependencies')[];
  /** True if the element's dependencies may have a `config`. */
  readonly configuresDependencies?: boolean;
  /**
   * @internal Releases of the Python plugin that give the same keys as this native version but different files. For
   * these releases the Python file runs instead.
   */
  readonly incompatibleReleases?: readonly string[];
  /** Validates one element, and returns the recipe that builds it. */
  configure(element: Definition): Recipe;
}

/**
 * @internal An `ElementKind` as the loader uses it. A Python plugin configures asynchronously, and its version may be
 * any value.
 */
export interface LoadedKind extends Omit<ElementKind, 'version' | 'configure'> {
  readonly version?: KeyInput;
  configure(element: Definition): Recipe | Promise<Recipe>;
}

/** The key input and the build steps of one element. `ElementKind.configure` returns it. */
export interface Recipe {
  /** Every part of the element's configuration that can change the result. */
  readonly key: KeyInput;
  /** If true, the environment and the platform are part of the key. */
  readonly runsCommands: boolean;
  /**
   * Defaults to `runsCommands`. Set it to false if the build runs no command although the key must say that it does.
   * The element then builds on any machine.
   */
  readonly needsSandbox?: boolean;
  /** @internal True for a script element. Scripts pack images, so they run in BuildBox where that is possible. */
  readonly isScript?: boolean;
  /**
   * @internal True if the recipe never reads the content of a file, so that the files can stay on a remote execution
   * server.
   */
  readonly readsNoFiles?: boolean;
  /**
   * @internal Set if the result depends only on the element's own key inputs, this value, and the files and public data
   * of the staged dependencies. Early cutoff can then skip the build without having any of those files.
   */
  readonly unkeyedInputs?: KeyInput;
  /** Returns the sandbox as it is before the first command, for `shell --build`. */
  prepare?(workshop: Workshop): Promise<SandboxLayout & { readonly environment: Environment }>;
  /**
   * Builds the artifact. If it is absent, Compositor can only compute the key, and the artifact must come from a cache.
   */
  assemble?(workshop: Workshop): Product | Promise<Product>;
}

/** The result of `Recipe.assemble`: the content of the artifact. */
export interface Product {
  readonly files: Tree;
  /** Domains of public data that the build adds or replaces. */
  readonly publicData?: PlainMapping | Mapping;
  /** @internal For a compose element: how much of each split domain was kept and dropped. */
  readonly domains?: readonly DomainShare[];
  /** @internal For a compose element: how much each dependency contributed to each split domain. */
  readonly parts?: readonly ImagePart[];
}

/** The operations that a recipe uses during a build: reading artifacts and sources, staging, and running commands. */
export interface Workshop {
  readonly files: Files;
  artifactOf(dependency: Element): { readonly files: Tree; publicData(): Mapping };
  sources(): Promise<Tree>;
  /** Returns where the sources of any element come from, in the form of `sourceInfo` in the output of `show`. */
  sourceInfo(element: Element): Promise<PlainMapping[]>;
  /** Returns the elements and their transitive runtime dependencies, in staging order. */
  withRuntime(elements: readonly Element[]): Element[];
  /** Merges the artifacts of these elements, in order, and reports overlaps. */
  stage(elements: readonly Element[]): Tree;
  /** Runs the integration commands of these elements, in order, on a root that holds them. */
  integrate(root: Tree, elements: readonly Element[]): Promise<Tree>;
  /** Runs a job in the sandbox, and returns its `collect` folder. Throws if a command fails. */
  run(job: Job): Promise<Tree>;
  /** Reports a warning. Throws instead if the project lists the code under `fatal-warnings`. */
  warn(warning: Omit<Diagnostic, 'severity'>): void;
  /** @internal Like `run`, but returns the whole root as the commands left it, even if a command failed. */
  change(job: RootJob): Promise<RootOutcome>;
  /**
   * @internal Returns the key of a dependency's artifact. Without an argument, returns the key of the artifact being
   * built.
   */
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
