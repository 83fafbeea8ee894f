import { failure } from '../diagnostics/diagnostic.js';
import type { PlainMapping } from '../document/nodes.js';
import { plainOf } from '../document/values.js';
import type { Element } from '../elements/element.js';
import { inScope } from '../elements/scope.js';
import { type Graph, select } from '../graph/graph.js';
import type { Findings } from '../report/findings.js';
import { forEachElement } from '../session/each-element.js';
import { inSession } from '../session/in-session.js';
import { trackSources } from '../sources/tracking.js';
import type { FetchOptions } from './fetch.js';

export interface TrackOptions extends FetchOptions {
  /** Whether `deps` reaches into subprojects. Their refs then go to the top project's `project.refs`. */
  readonly crossJunctions?: boolean;
}

export interface RefChange {
  readonly element: string;
  /** The source's place in the element's list, from 0. */
  readonly source: number;
  /** The file that was written. */
  readonly path: string;
  /** The source's keys that tracking sets, as they were and as they are. */
  readonly before: PlainMapping;
  readonly after: PlainMapping;
}

export interface TrackResult extends Findings {
  readonly changes: readonly RefChange[];
}

/** Finds the newest ref of each source, and writes it. An element's file is saved as soon as all of its refs are known. */
export function trackRefs(options: TrackOptions = {}): Promise<TrackResult> {
  return inSession<Pick<TrackResult, 'changes'>>(options, { changes: [] }, async (session) => {
    const loaded = await session.load(options);
    const { graph, fetcher } = loaded;
    const { RefWriter } = await import('../graph/ref-writer.js');
    const [writer, tracker] = [new RefWriter(graph.project), fetcher.with({ purpose: 'track' })];
    const task = { activity: 'tracking', onEvent: options.onEvent } as const;
    const changes = await forEachElement(trackable(graph, options), loaded, task, async (element) => {
      const refs = await trackSources(element.sources, tracker, fetcher);
      const paths = writer.write(element, refs);
      return refs.map(({ index, fields }, position) => {
        const old = Object.entries(element.sources[index]?.tracking?.config.plain() ?? {}).filter(
          ([key]) => key in fields,
        );
        return {
          element: element.name,
          source: index,
          path: paths[position] ?? '',
          before: Object.fromEntries(old),
          after: plainOf(fields),
        };
      });
    });
    return { changes };
  });
}

function trackable(graph: Graph, { deps = 'none', crossJunctions }: TrackOptions): Element[] {
  const { project, targets } = graph;
  const reached = new Set(
    [...new Set(targets.map((target) => target.project))].flatMap((own) =>
      inScope(
        targets.filter((target) => target.project === own),
        deps,
      ).filter((element) => crossJunctions === true || element.project === own),
    ),
  );
  const elements = select(graph, deps).filter((element) => reached.has(element) && element.sources.length > 0);
  const foreign = elements.find((element) => element.project !== project);
  if (!foreign || project.staticConf.refsInFiles) return elements;
  throw failure('untrackable-sources', `${foreign.name} is in a subproject, and there is no file to keep its refs in`, {
    hint: 'set `ref-storage: project.refs` in project.conf',
  });
}
