import { counted, formatCount } from '../diagnostics/wording.js';
import { mermaidOf } from './mermaid.js';
import { printable } from './text.js';

export interface GraphData {
  /** Dependencies first. */
  readonly elements: readonly { readonly name: string; readonly kind: string; readonly key: string | null }[];
  /** From an element to one that it needs. */
  readonly edges: readonly {
    readonly from: string;
    readonly to: string;
    readonly build: boolean;
    readonly runtime: boolean;
  }[];
  /** Set if the graph is that between two elements. */
  readonly shortestPath?: readonly string[];
}

/** A dependency for building alone is dashed, and one for running alone is bold. */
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
  /** The dependencies that lead from it to the needed element, which is the last. Each says how the one before needs it. */
  readonly path: readonly { readonly name: string; readonly build: boolean; readonly runtime: boolean }[];
}

/** A count, and a line for each dependent with its path, as in `image.bst -(build)-> app.bst -> zlib.bst`. */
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
