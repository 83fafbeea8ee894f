import type { Element } from '../elements/element.js';
import type { Graph } from '../graph/graph.js';
import type { ArtifactTable } from './artifact-table.js';
import type { Span } from './events.js';
import type { Outcome } from './run-record.js';

/** Builds with a longer pause between them are taken to be from two runs. */
const LONGEST_PAUSE_SECONDS = 5;

/**
 * Makes an outcome for each element from the store alone, with the times of the builds that made it. Pauses between
 * runs are cut out.
 */
export function storedOutcomes({ elements }: Graph, artifacts: ArtifactTable): Map<Element, Outcome> {
  const attempts = elements.map((element) => ({ element, artifact: artifacts.findAttempt(element) }));
  const builds = attempts.flatMap(({ element, artifact }) => {
    const { builtAt, buildSeconds, reused } = artifact?.facts ?? {};
    return builtAt === undefined || buildSeconds === undefined || reused
      ? []
      : { element, start: builtAt / 1000, seconds: buildSeconds };
  });
  const spans = new Map<Element, Span>();
  let [skipped, reached] = [0, 0];
  for (const { element, start, seconds } of builds.sort((a, b) => a.start - b.start)) {
    if (start - skipped - reached > LONGEST_PAUSE_SECONDS) skipped = start - reached;
    spans.set(element, { activity: 'building', start: start - skipped, end: start - skipped + seconds });
    reached = Math.max(reached, start - skipped + seconds);
  }
  return new Map(
    attempts.map(({ element, artifact }): [Element, Outcome] => {
      const span = spans.get(element);
      const time = { seconds: artifact?.facts.buildSeconds ?? 0, spans: span ? [span] : [] };
      return [
        element,
        artifact?.succeeded
          ? { status: 'cached', artifact, ...time }
          : { status: artifact ? 'failed' : 'skipped', ...time },
      ];
    }),
  );
}
