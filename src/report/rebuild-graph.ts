import { counted, formatSeconds, shortName } from '../diagnostics/wording.js';
import { fenced } from './markdown.js';
import { type Flowchart, mermaidOf } from './mermaid.js';
import type { ElementReport, Report } from './report.js';
import { STATUS_WORDS } from './text.js';

/** A larger graph is unreadable. Mermaid's own limits are 500 edges and 50,000 characters. */
const LIMITS = { nodes: 40, edges: 120, characters: 45_000 };

/**
 * Draws a Mermaid graph of the elements that were built, failed or skipped. If there are too many, failures are kept
 * first, then the critical path, then the slowest builds.
 */
export function rebuildGraph({ elements, criticalPath }: Report): string[] {
  const critical = criticalPath?.elements ?? [];
  const onPath = new Set(critical);
  const rebuilt = elements.filter(({ status }) => status === 'built' || status === 'failed' || status === 'skipped');
  const priority = ({ name, status }: ElementReport) => (status === 'failed' ? 2 : Number(onPath.has(name)));
  const kept = new Set(
    rebuilt.toSorted((a, b) => priority(b) - priority(a) || (b.seconds ?? 0) - (a.seconds ?? 0)).slice(0, LIMITS.nodes),
  );
  const nodes = rebuilt
    .filter((element) => kept.has(element))
    .map(({ name, status = 'built', seconds = 0 }): Flowchart['nodes'][number] => {
      const isShortNameUnique = [...kept].filter((other) => shortName(other.name) === shortName(name)).length === 1;
      const label = `${isShortNameUnique ? shortName(name) : name} · ${status === 'built' ? formatSeconds(seconds) : STATUS_WORDS[status]}`;
      if (status === 'built') return { name, label, style: onPath.has(name) ? 'critical' : undefined };
      return { name, label, style: status === 'failed' ? 'failed' : 'waiting' };
    });
  const lines = mermaidOf({
    nodes,
    edges: edgesAmong(new Set(nodes.map(({ name }) => name)), elements).slice(0, LIMITS.edges),
  });
  if (nodes.length < 2 || lines.join('\n').length > LIMITS.characters) return [];
  const rest = rebuilt.length - nodes.length;
  return [fenced(lines, 'mermaid'), ...(rest > 0 ? [`The graph leaves out ${counted(rest, 'quicker element')}.`] : [])];
}

/**
 * Returns the dependency edges between the shown elements, including paths through hidden elements. An edge that other
 * edges imply is left out.
 */
function edgesAmong(shown: ReadonlySet<string>, elements: readonly ElementReport[]): [string, string][] {
  const below = new Map<string, ReadonlySet<string>>();
  return elements.flatMap(({ name, buildDependencies, runtimeDependencies }) => {
    const reached = new Set(
      [...buildDependencies, ...runtimeDependencies].flatMap((each) => [
        ...(shown.has(each) ? [each] : []),
        ...(below.get(each) ?? []),
      ]),
    );
    below.set(name, reached);
    const isDirect = (each: string) => ![...reached].some((other) => below.get(other)?.has(each));
    return shown.has(name) ? [...reached].filter(isDirect).map((each): [string, string] => [each, name]) : [];
  });
}
