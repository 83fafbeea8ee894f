// graph/ loads a project's elements into a `Graph`, and computes their cache keys. Start with `loadGraph` below.
// project-tree.ts follows names through junctions, links and overrides. loader.ts then reads each file
// (declarations.ts), sorts its dependencies (staging-order.ts) and composes it with its defaults (define-element.ts,
// define-sources.ts). plugins.ts finds the implementation of each kind, and keys.ts computes the keys.
import { type Diagnostic, type Place, refuse } from '../diagnostics/diagnostic.js';
import { Problems } from '../diagnostics/problems.js';
import type { Element } from '../elements/element.js';
import { directDependencies, fullScope, inScope, type Scope } from '../elements/scope.js';
import { postOrder } from '../host/collections.js';
import { type CompositesDocument, entriesInForce, readCompositesFile } from '../project/composites-file.js';
import type { Project } from '../project/project.js';
import { resolveComposites } from './composite-targets.js';
import { findConflicts } from './conflicts.js';
import type { ElementFile } from './element-files.js';
import { Keys } from './keys.js';
import { type LoadContext, Loader } from './loader.js';
import type { ProjectTree } from './project-tree.js';
import { defaultTargets, expandTarget, type TargetName } from './targets.js';

export interface Composite {
  /** The full name of the swapped element or junction. */
  readonly element: string;
  /** The folder as written in `composites.yml`. */
  readonly folder: string;
  readonly realFolder: string;
  readonly place: Place | undefined;
}

/** A loaded project with its elements and their keys. It is immutable. */
export interface Graph {
  readonly project: Project;
  /** The top project, and every subproject that was opened. */
  readonly projects: readonly Project[];
  readonly targets: readonly Element[];
  readonly excepted: readonly Element[];
  /** All loaded elements, dependencies first. */
  readonly elements: readonly Element[];
  readonly keys: Keys;
  readonly composites: readonly Composite[];
  /** For the name of each element that overrides others, the names of the overridden elements. */
  readonly overrides: ReadonlyMap<string, readonly string[]>;
  /** Resolves further element paths after the load. */
  readonly tree: ProjectTree;
  /** The load errors. Always empty unless the request was `tolerant`. */
  readonly errors: readonly Diagnostic[];
  /** The elements that lack a dependency because of a load error. */
  readonly incomplete: ReadonlySet<Element>;
  /** Maps each requested name to its element, or to undefined if the element failed to load. */
  readonly requested: ReadonlyMap<string, Element | undefined>;
}

export interface GraphRequest {
  /** Element names or wildcards. If empty, the project's default targets are loaded. */
  readonly targets?: readonly string[];
  /** Chooses the targets when `targets` is empty, instead of the project's default targets. */
  readonly fallback?: (project: Project) => readonly TargetName[];
  readonly except?: readonly string[];
  /** Used instead of the project's `composites.yml`. */
  readonly composites?: CompositesDocument;
  /** Called with the top project before its elements are read, so the caller has it even if the load then fails. */
  readonly onOpened?: (project: Project) => void;
  /**
   * If true, errors in elements go to `Graph.errors` instead of being thrown, and the graph has the elements that
   * loaded.
   */
  readonly tolerant?: boolean;
  readonly signal?: AbortSignal;
}

export async function loadGraph(request: GraphRequest, context: LoadContext): Promise<Graph> {
  const composites = request.composites ?? readCompositesFile(context.root, context.repository);
  const swaps = await resolveComposites(composites ? entriesInForce(composites, context.warn) : [], context);
  const loader = new Loader(context, swaps);
  const project = await loader.openTop();
  request.onOpened?.(project);
  const problems = new Problems(request.signal);

  const requested = new Map<string, ElementFile | undefined>();

  async function filesOf(names: readonly TargetName[]): Promise<ElementFile[]> {
    for (const { name, reference } of names)
      requested.set(name, await problems.attempt(() => loader.tree.element(project, name, reference)));
    return [...new Set(names.flatMap(({ name }) => requested.get(name) ?? []))];
  }

  const expanded = (names: readonly string[]) => names.flatMap((name) => expandTarget(project, { name }));
  const { targets: wanted = [], fallback = defaultTargets } = request;
  const targets = await filesOf(wanted.length > 0 ? expanded(wanted) : fallback(project));
  const excepted = await filesOf(expanded(request.except ?? []));
  const elements = await loader.elements([...targets, ...excepted], problems);
  // Skip the full pass if all targets are junctions: it may need their subprojects, which are yet to be tracked or
  // fetched.
  if (targets.some(({ kind }) => kind !== 'junction') || targets.length === 0)
    await problems.attempt(() => project.loadFully());
  const projects = [project, ...loader.tree.subprojects.values()];
  for (const { olderFormat } of projects) if (olderFormat) context.warn(olderFormat.notice());
  if (!request.tolerant) problems.throwIfAny();
  const errors = [...problems.all, ...(await findConflicts(project, loader.tree))];
  if (!request.tolerant) refuse(errors);

  const overrides = new Map<string, string[]>();
  for (const [original, { name }] of loader.tree.replacements)
    overrides.set(name, [...(overrides.get(name) ?? []), original.name]);
  return {
    project,
    projects,
    targets: targets.flatMap((file) => elements.get(file) ?? []),
    excepted: excepted.flatMap((file) => elements.get(file) ?? []),
    elements: [...elements.values()],
    keys: new Keys(elements.values()),
    composites: [...swaps].map(([element, { value, folder, place }]) => ({
      element,
      realFolder: folder,
      folder: value.text,
      place,
    })),
    overrides,
    tree: loader.tree,
    errors,
    incomplete: loader.incomplete,
    requested: new Map([...requested].map(([name, file]) => [name, file && elements.get(file)])),
  };
}

/** Returns the elements that `--deps` selects, minus those that are reachable only through an `--except` element. */
export function select({ targets, excepted }: Graph, scope: Scope): Element[] {
  if (excepted.length === 0) return inScope(targets, scope);
  const needed = new Set(fullScope(targets));
  const reached = postOrder(excepted, (element) => (needed.has(element) ? [] : directDependencies(element)));
  const cut = new Set(reached.filter((element) => needed.has(element)));
  const kept = new Set(postOrder(targets, (element) => (cut.has(element) ? [] : directDependencies(element))));
  return inScope(targets, scope).filter((element) => kept.has(element) && !cut.has(element));
}

/** The elements whose content a composite can have changed. */
export function touchedByComposites({ elements, composites }: Graph): Set<Element> {
  const touched = new Set<Element>();
  // The elements that are touched, or that have a touched element among their transitive runtime dependencies.
  const touchedAtRuntime = new Set<Element>();
  for (const element of composites.length > 0 ? elements : []) {
    const swapped = composites.some(
      ({ element: name }) => element.name === name || element.name.startsWith(`${name}:`),
    );
    if (swapped || element.buildDependencies.some((each) => touchedAtRuntime.has(each))) touched.add(element);
    if (touched.has(element) || element.runtimeDependencies.some((each) => touchedAtRuntime.has(each)))
      touchedAtRuntime.add(element);
  }
  return touched;
}
