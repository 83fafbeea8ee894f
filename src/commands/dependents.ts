import { failure } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';
import { fullScope } from '../elements/scope.js';
import { expandTarget } from '../graph/targets.js';
import { byCodePoint, getOrCreate } from '../host/collections.js';
import type { Project } from '../project/project.js';
import type { Findings } from '../report/findings.js';
import type { Dependent } from '../report/graph-text.js';
import { inSession } from '../session/in-session.js';
import type { ProjectOptions } from '../session/options.js';
import { partlyLoaded } from '../session/targets.js';

export interface DependentsOptions extends ProjectOptions {
  /** The element that is needed. */
  readonly target: string;
  /** Look only among these and their dependencies. By default among all elements of the project. */
  readonly targets?: readonly string[];
}

export interface DependentsResult extends Findings {
  /** The name of `target`, with links and overrides followed. */
  readonly element?: string;
  /** The elements that need `target`, the nearest first. */
  readonly dependents: readonly Dependent[];
}

/** Lists the elements that need an element, each with its shortest path to it. */
export function dependents(options: DependentsOptions): Promise<DependentsResult> {
  return inSession<Omit<DependentsResult, keyof Findings>>(options, { dependents: [] }, async (session) => {
    const { target, targets = [] } = options;
    const fallback = (project: Project) =>
      targets.length > 0
        ? targets.flatMap((name) => expandTarget(project, { name }))
        : project.elementNames().map((name) => ({ name }));
    // `except` loads an element without making it a target.
    const { graph } = await session.loadReadOnly({ fallback, except: [target], tolerant: targets.length === 0 });
    const [needed, other] = graph.excepted;
    // A load of only this element throws the error that kept it from loading.
    if (!needed) await session.loadReadOnly({ targets: [target] });
    if (!needed || other) throw failure('usage', 'this command takes one element, and the pattern matches several');
    if (graph.errors.length > 0) session.warn(partlyLoaded());
    return { element: needed.name, dependents: dependentsAmong(fullScope(graph.targets), needed) };
  });
}

function dependentsAmong(elements: readonly Element[], needed: Element): Dependent[] {
  const users = new Map<Element, { user: Element; build: boolean; runtime: boolean }[]>();
  for (const user of elements.toSorted((a, b) => byCodePoint(a.name, b.name)))
    for (const { element, build, runtime } of user.dependencies)
      getOrCreate(users, element, () => []).push({ user, build, runtime });
  // A map's iterator also visits what is added meanwhile, so this is a breadth-first search.
  const paths = new Map<Element, Dependent['path']>([[needed, []]]);
  for (const [element, path] of paths) {
    for (const { user, build, runtime } of users.get(element) ?? [])
      if (!paths.has(user)) paths.set(user, [{ name: element.name, build, runtime }, ...path]);
  }
  paths.delete(needed);
  return [...paths].map(([{ name }, path]) => ({ name, path }));
}
