import type { Mapping, Node } from '../document/nodes.js';
import type { Variables } from '../document/variables.js';
import type { Environment, Platform } from '../sandbox/sandbox.js';
import type { ElementSource } from '../sources/source.js';
import type { LoadedKind, Recipe } from './kind.js';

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
  readonly rules: LoadedKind | undefined;
  /**
   * @internal How to build the element. Undefined if the kind has no implementation, or a dependency failed to load.
   */
  readonly recipe: Recipe | undefined;
}
