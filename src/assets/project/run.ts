import type { Outcome } from '../../build/run-record.js';
import type { BuildServices } from '../../build/services.js';
import type { Diagnostic } from '../../diagnostics/diagnostic.js';
import type { Element } from '../../elements/element.js';
import { identityOf } from '../../elements/scope.js';
import type { Graph } from '../../graph/graph.js';
import { once, present, getOrCreate } from '../../host/collections.js';
import type { Project } from '../../project/project.js';
import type { Artifact } from '../../store/artifact.js';
import type { Store } from '../../store/store.js';

/** The identifier of the asset that stands for the whole project. */
export const PROJECT = 'project.conf';

/** What a command has loaded, built and found so far. */
export interface RunState {
  /** Absent if the project did not load. */
  readonly loaded?: Pick<BuildServices, 'artifacts' | 'store' | 'caches'> & { readonly graph: Graph };
  /** Absent if no build started. */
  readonly outcomes?: ReadonlyMap<Element, Outcome>;
  readonly diagnostics?: readonly Diagnostic[];
}

/** One run of a command, indexed for the project traits: its elements, subprojects, artifacts and diagnostics. */
export class Run {
  readonly graph: Graph | undefined;
  readonly elements: ReadonlyMap<string, Element>;
  /** The subprojects, by the name of their junction. */
  readonly subprojects: ReadonlyMap<string, Project>;
  private readonly diagnostics = new Map<string, Diagnostic[]>();

  constructor(readonly state: RunState) {
    this.graph = state.loaded?.graph;
    this.elements = new Map(this.graph?.elements.map((element) => [element.name, element]));
    this.subprojects = new Map(
      this.graph?.projects.flatMap((project) => (project.junction ? [[project.junction.name, project] as const] : [])),
    );
    for (const diagnostic of state.diagnostics ?? []) {
      const { element = PROJECT } = diagnostic;
      getOrCreate(this.diagnostics, this.elements.has(element) ? element : PROJECT, () => []).push(diagnostic);
    }
  }

  get store(): Store {
    return present(this.state.loaded).store;
  }

  readonly artifactOf = (element: Element): Artifact | undefined => this.state.loaded?.artifacts.find(element);

  element(name: string): Element {
    return present(this.elements.get(name));
  }

  /**
   * Returns the element name for an identity. Artifacts store identities, because a name depends on which project is
   * the top-level one.
   */
  nameOf(identity: string): string {
    return this.names().get(identity) ?? identity;
  }

  diagnosticsOf(identifier: string): readonly Diagnostic[] {
    return this.diagnostics.get(identifier) ?? [];
  }

  /** Returns the elements and junctions that belong directly to the project, or to a junction's subproject. */
  membersOf(identifier: string): readonly string[] {
    return this.members().get(identifier) ?? [];
  }

  private readonly names = once(
    () => new Map([...this.elements.values()].map((element) => [identityOf(element), element.name])),
  );

  private readonly members = once(() => {
    const members = new Map<string, string[]>();
    for (const name of new Set([...this.subprojects.keys(), ...this.elements.keys()]))
      getOrCreate(members, containerOf(name), () => []).push(name);
    return members;
  });
}

/** Returns the junction that an element is reached through, or `PROJECT` for an element of the top-level project. */
export function containerOf(name: string): string {
  return name.includes(':') ? name.slice(0, name.lastIndexOf(':')) : PROJECT;
}

/** Splits an identifier such as `images/runtime.bst!/usr/bin/hello` into the element and the path. */
export function splitArtifactPath(identifier: string): { element: string; path: string } | undefined {
  const [, element, path] = /^(.*?\.bst)!(\/.*)$/s.exec(identifier) ?? [];
  return element === undefined || path === undefined ? undefined : { element, path };
}
