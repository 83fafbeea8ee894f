import { counted, formatCount } from '../diagnostics/wording.js';
import { mermaidOf } from './mermaid.js';
import { printable } from './text.js';

export interface GraphData {
  /** Dependencies first. */
  readonly elements: readonly { readonly name: string; readonly kind: string; readonly key: string | null }[];
  /** Each edge leads from an element to one of its dependencies. */
  readonly edges: readonly {
    readonly from: string;
    readonly to: string;
    readonly build: boolean;
    readonly runtime: boolean;
  }[];
  /** Set if the graph was limited to the paths between two elements. */
  readonly shortestPath?: readonly string[];
}

/** The output formats of `compositor graph`. A build-only dependency is dashed, and a runtime-only one is bold. */
export const GRAPH_FORMATS = {
  dot({ elements, edges }: GraphData): string[] {
    const id = (name: string) => `"${printable(name).replace(/["\\]/g, '\\$&')}"`;
    return [
      'digraph {',
      '  node [shape=box];',
      ...elements.map(({ name }) => `  ${id(name)};`),
      ...edges.map(
        ({ from, to, build, runtime }) =>
          `  ${id(from)} -> ${id(to)}${build && runtime ? '' : ` [style=${build ? 'dashed' : 'bold'}]`};`,
      ),
      '}',
    ];
  },

  mermaid({ elements, edges }: GraphData): string[] {
    return mermaidOf({
      nodes: elements,
      edges: edges.map(({ from, to, build, runtime }) => [from, to, build ? (runtime ? '-->' : '-.->') : '==>']),
    });
  },

  json({ elements, edges, shortestPath }: GraphData): string[] {
    return [JSON.stringify({ elements, edges, shortestPath }, undefined, 2)];
  },
};

export interface Dependent {
  readonly name: string;
  /**
   * The chain of dependencies from this dependent to the queried element, which comes last. Each step says how the
   * previous element depends on it.
   */
  readonly path: readonly { readonly name: string; readonly build: boolean; readonly runtime: boolean }[];
}

/** Returns a line for each dependent, such as `image.bst -(build)-> app.bst -> zlib.bst`, and then a count. */
export function dependentLines(element: string, dependents: readonly Dependent[]): string[] {
  const direct = dependents.filter(({ path }) => path.length === 1).length;
  const arrow = ({ build, runtime }: Dependent['path'][number]) =>
    build && runtime ? '->' : `-(${build ? 'build' : 'run'})->`;
  const count = `${element} is needed by ${counted(dependents.length, 'element')}, ${formatCount(direct)} of them directly.`;
  return [
    ...dependents.map(({ name, path }) => [name, ...path.flatMap((step) => [arrow(step), step.name])].join(' ')),
    dependents.length > 0 ? count : `No element needs ${element}.`,
  ].map(printable);
}
