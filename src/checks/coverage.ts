import { directDependencies } from '../elements/scope.js';
import type { Graph } from '../graph/graph.js';
import { sorted } from '../host/collections.js';
import type { Project } from '../project/project.js';
import type { Element } from '../elements/element.js';

/** Each other value of each option, as it would be typed. A flag is switched alone. */
export function optionVariations(project: Project): [name: string, value: string][] {
  const { options, conf } = project.settings(project.isComplete ? 'full' : 'early');
  return [...options].flatMap(([name, { value, values }]) => {
    // It would take a load for each element.
    if (conf.mapping('options').mapping(name).string('type') === 'element-mask') return [];
    return othersOf(value, values).map((other): [string, string] => [name, other]);
  });
}

function othersOf(value: boolean | string | readonly string[], values: readonly string[]): string[] {
  if (typeof value === 'boolean') return [String(!value)];
  if (typeof value === 'string') return values.filter((each) => each !== value);
  return values.map((flag) =>
    (value.includes(flag) ? value.filter((each) => each !== flag) : [...value, flag]).join(','),
  );
}

/** The targets that have an error, or depend on something that has one. */
export function unloadableIn(graph: Graph): string[] {
  const broken = withDependents(graph, graph.incomplete);
  return sorted([...graph.requested].flatMap(([name, element]) => (element && !broken.has(element) ? [] : name)));
}

/** Some elements, and all that depend on them. */
export function withDependents({ elements }: Graph, some: Iterable<Element>): Set<Element> {
  const found = new Set(some);
  for (const element of found.size > 0 ? elements : [])
    if (directDependencies(element).some((each) => found.has(each))) found.add(element);
  return found;
}
