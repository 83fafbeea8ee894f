import { failure } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';
import { directDependencies, fullScope, pathBetween, type Scope } from '../elements/scope.js';
import { select } from '../graph/graph.js';
import type { Findings } from '../report/findings.js';
import type { GraphData } from '../report/graph-text.js';
import { inSession } from '../session/in-session.js';
import type { InspectOptions } from '../session/options.js';

export interface GraphOptions extends InspectOptions {
  /** Which dependencies to include. By default `all`. */
  readonly deps?: Scope;
  readonly except?: readonly string[];
  /** Keeps only the elements on a path between these two, whichever of them needs the other. */
  readonly between?: readonly [string, string];
}

export type GraphResult = GraphData & Findings;

export function graph(options: GraphOptions = {}): Promise<GraphResult> {
  return inSession<GraphData>(options, { elements: [], edges: [] }, async (session) => {
    const { between, deps = 'all' } = options;
    const { graph: loaded } = await session.loadReadOnly({ ...options, targets: between ?? options.targets });
    const route = between && routeAmong(loaded.targets);
    const shown = new Set(route?.elements ?? select(loaded, deps));
    return {
      elements: [...shown].map((element) => ({
        name: element.name,
        kind: element.kind,
        key: loaded.keys.strict(element) ?? null,
      })),
      edges: [...shown].flatMap(({ name, dependencies }) =>
        dependencies
          .filter(({ element }) => shown.has(element))
          .map(({ element, build, runtime }) => ({ from: name, to: element.name, build, runtime })),
      ),
      shortestPath: route?.shortest.map(({ name }) => name),
    };
  });
}

function routeAmong([first, second, third]: readonly Element[]): { elements: Element[]; shortest: Element[] } {
  if (!first || !second || third) throw failure('usage', 'paths are between two different elements');
  const [top, bottom] = fullScope([first]).includes(second) ? [first, second] : [second, first];
  const leading = new Set<Element>();
  for (const element of fullScope([top]))
    if (element === bottom || directDependencies(element).some((each) => leading.has(each))) leading.add(element);
  if (leading.size === 0) throw failure('no-path', `neither of ${first.name} and ${second.name} depends on the other`);
  return { elements: [...leading], shortest: pathBetween(top, bottom) };
}
