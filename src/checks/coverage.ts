// What `check` covers: the option values that it tries, and the targets that it could not load.
import type { Element } from '../elements/element.js';
import { directDependencies } from '../elements/scope.js';
import type { Graph } from '../graph/graph.js';
import { sorted } from '../host/collections.js';
import type { Project } from '../project/project.js';

/**
 * Returns every alternative value of every option, as a user would type it. For a set of flags, each variation toggles
 * one flag.
 */
export function optionVariations(project: Project): [name: string, value: string][] {
  const { options, conf } = project.settings(project.isFullyLoaded ? 'full' : 'early');
  return [...options].flatMap(([name, { value, values }]) => {
    // Varying an element mask would load the project once for each element.
    if (conf.mapping('options').mapping(name).string('type') === 'element-mask') return [];
    return otherValues(value, values).map((other): [string, string] => [name, other]);
  });
}

function otherValues(value: boolean | string | readonly string[], values: readonly string[]): string[] {
  if (typeof value === 'boolean') return [String(!value)];
  if (typeof value === 'string') return values.filter((each) => each !== value);
  return values.map((flag) =>
    (value.includes(flag) ? value.filter((each) => each !== flag) : [...value, flag]).join(','),
  );
}

/** Returns the requested targets that failed to load, or depend on an element that did. */
export function unloadableIn(graph: Graph): string[] {
  const broken = withDependents(graph, graph.incomplete);
  return sorted([...graph.requested].flatMap(([name, element]) => (element && !broken.has(element) ? [] : name)));
}

/** Returns the given elements, and all elements that depend on them directly or indirectly. */
export function withDependents({ elements }: Graph, roots: Iterable<Element>): Set<Element> {
  const found = new Set(roots);
  for (const element of found.size > 0 ? elements : [])
    if (directDependencies(element).some((each) => found.has(each))) found.add(element);
  return found;
}
