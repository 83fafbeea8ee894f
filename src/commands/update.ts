import { defaultTargets } from '../graph/targets.js';
import type { Project } from '../project/project.js';
import type { Report } from '../report/report.js';
import { findAffected } from './affected.js';
import { inSession } from './in-session.js';
import { type ReportFiles, Reporting } from './reporting.js';
import type { FrontServices, Session } from './session.js';
import { type TrackOptions, trackRefs } from './track.js';

/** Tracks refs, and reports what the new ones rebuild. */
export async function updateWith(options: TrackOptions & ReportFiles, services: FrontServices): Promise<Report> {
  const reporting = new Reporting('track', options);
  const { changes, ...tracking } = await trackRefs({
    ...options,
    // One dead upstream must not hold back the others.
    onError: options.onError ?? 'continue',
    deps: options.deps ?? (options.targets?.length ? 'none' : 'all'),
  });
  reporting.tracked = changes.filter(({ before, after }) => JSON.stringify(before) !== JSON.stringify(after));
  async function work(session: Session): Promise<object> {
    // What a ref rebuilds lies above the element that has it. An error elsewhere is no reason to keep the ref back.
    const tracked = changes.map(({ element }) => ({ name: element }));
    const fallback = (project: Project) => [...defaultTargets(project), ...tracked];
    const loaded = reporting.begin(await session.glance({ fallback, tolerant: true }));
    loaded.caches.expect(loaded.graph);
    const targets = [...loaded.graph.requested].flatMap(([name, element]) => (element ? name : []));
    reporting.affected = await findAffected(
      { base: 'HEAD', targets, earlyCutoff: options.earlyCutoff },
      loaded,
      session,
      { ignoresLoadErrors: true },
    );
    return {};
  }
  const { errors, warnings } =
    reporting.tracked.length > 0 ? await inSession(options, {}, work, services) : { errors: [], warnings: [] };
  return reporting.finish({ errors: [...tracking.errors, ...errors], warnings: [...tracking.warnings, ...warnings] });
}
