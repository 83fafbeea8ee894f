import { defaultTargets } from '../graph/targets.js';
import type { Project } from '../project/project.js';
import type { Report } from '../report/report.js';
import { inSession } from '../session/in-session.js';
import { type ReportFiles, ReportBuilder } from '../session/report-builder.js';
import type { FrontServices, Session } from '../session/session.js';
import { findAffected } from './affected.js';
import { type TrackOptions, trackRefs } from './track.js';

/** Tracks refs, and reports what the new ones rebuild. */
export async function trackWith(options: TrackOptions & ReportFiles, services: FrontServices): Promise<Report> {
  const reportBuilder = new ReportBuilder('track', options);
  const { changes, ...tracking } = await trackRefs({
    ...options,
    // One server that is down must not keep the other sources from being tracked.
    onError: options.onError ?? 'continue',
    deps: options.deps ?? (options.targets?.length ? 'none' : 'all'),
  });
  reportBuilder.tracked = changes.filter(({ before, after }) => JSON.stringify(before) !== JSON.stringify(after));
  async function work(session: Session): Promise<object> {
    // The default targets are loaded too, since a new ref rebuilds the dependents of its element. An error elsewhere
    // must not block the refs.
    const tracked = changes.map(({ element }) => ({ name: element }));
    const fallback = (project: Project) => [...defaultTargets(project), ...tracked];
    const loaded = reportBuilder.begin(await session.loadReadOnly({ fallback, tolerant: true }));
    loaded.caches.setGraph(loaded.graph);
    const targets = [...loaded.graph.requested].flatMap(([name, element]) => (element ? name : []));
    reportBuilder.affected = await findAffected({ base: 'HEAD', targets }, loaded, session, {
      ignoresLoadErrors: true,
    });
    return {};
  }
  const { errors, warnings } =
    reportBuilder.tracked.length > 0 ? await inSession(options, {}, work, services) : { errors: [], warnings: [] };
  return reportBuilder.finish({
    errors: [...tracking.errors, ...errors],
    warnings: [...tracking.warnings, ...warnings],
  });
}
