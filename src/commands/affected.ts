import { availableAmong } from '../build/availability.js';
import { type Affected, affectedOf } from '../changes/affected.js';
import { changesOf, warnOfMissingKeys } from '../changes/changes.js';
import { earlierStateOfGraph } from '../changes/earlier-state.js';
import { unloadableIn, withDependents } from '../checks/coverage.js';
import { downgradeOldErrors, fingerprintOf } from '../checks/new-errors.js';
import { refuse, type Warn, warning } from '../diagnostics/diagnostic.js';
import { mergeByCause } from '../diagnostics/merge.js';
import { counted } from '../diagnostics/wording.js';
import { fullScope } from '../elements/scope.js';
import type { Graph } from '../graph/graph.js';
import type { Findings } from '../report/findings.js';
import type { Report } from '../report/report.js';
import { BaseCommit, type BaseGraph, firstErrors, incompleteBase } from '../session/base-commit.js';
import { inSession } from '../session/in-session.js';
import type { InspectOptions } from '../session/options.js';
import { type ReportFiles, ReportBuilder } from '../session/report-builder.js';
import type { LoadedProject, FrontServices, Session } from '../session/session.js';

export interface AffectedOptions extends InspectOptions {
  /** The git commit to compare the work tree with. */
  readonly base: string;
}

export type AffectedResult = Affected & Findings;

/** Lists the elements that are new, or have another key than at the base. It builds nothing. */
export function affected(options: AffectedOptions): Promise<AffectedResult> {
  return inSession<Affected>(options, { elements: [], targets: [], causes: [] }, async (session) => {
    const loaded = await session.loadReadOnly({ ...options, tolerant: !options.targets?.length });
    loaded.caches.setGraph(loaded.graph);
    return findAffected(options, loaded, session);
  });
}

/** Like `affected`, but returns a report, for the Action. */
export async function affectedWith(options: AffectedOptions & ReportFiles, services: FrontServices): Promise<Report> {
  const reportBuilder = new ReportBuilder('affected', options);
  async function work(session: Session): Promise<object> {
    const loaded = reportBuilder.begin(await session.loadReadOnly({ ...options, tolerant: !options.targets?.length }));
    loaded.caches.setGraph(loaded.graph);
    reportBuilder.affected = await findAffected(options, loaded, session);
    return {};
  }
  return reportBuilder.finish(await inSession(options, {}, work, services));
}

/** Elements that do not load are left out. An error that the base does not have is thrown, except with `ignoresLoadErrors`. */
export async function findAffected(
  { base, targets }: Pick<AffectedOptions, 'base' | 'targets'>,
  loaded: LoadedProject,
  session: Session,
  { ignoresLoadErrors = false } = {},
): Promise<Affected> {
  const { graph } = loaded;
  const earlier = await BaseCommit.of(base, loaded);
  const before = await earlier.load(targets, session);
  const unloadable = withDependents(graph, graph.incomplete);
  if (graph.errors.length > 0 && !ignoresLoadErrors) refuseNewErrors(graph, before, loaded.warn);
  const incomplete = before.errors.filter(
    (each) => !graph.errors.some((own) => fingerprintOf(own) === fingerprintOf(each)),
  );
  if (incomplete.length > 0) loaded.warn(incompleteBase(incomplete));
  const compared = fullScope(graph.targets).filter(
    (element) => element.kind !== 'junction' && !unloadable.has(element),
  );
  const changes = changesOf(compared, graph, earlierStateOfGraph(before.graph, graph));
  warnOfMissingKeys(compared, changes, graph, loaded.warn);
  const cached = await availableAmong([...changes.keys()], loaded);
  return {
    base: earlier.commit,
    ...affectedOf(
      changes,
      { ...graph, targets: graph.targets.filter((each) => !unloadable.has(each)) },
      cached,
      loaded.scheduling.earlyCutoff,
    ),
  };
}

/** Throws the load errors that the base does not have. Those that it has too become one warning. */
function refuseNewErrors(graph: Graph, before: BaseGraph, warn: Warn): void {
  const wasBroken = new Set(before.graph && unloadableIn(before.graph));
  const broken = unloadableIn(graph);
  const judged = downgradeOldErrors(
    graph.errors,
    before.errors,
    broken.filter((name) => !wasBroken.has(name)),
  );
  const old = mergeByCause(judged.filter(({ severity }) => severity !== 'error'));
  if (old.length > 0) {
    const count = broken.filter((name) => wasBroken.has(name)).length;
    const message = `the base has ${counted(old.length, 'error')} too${count > 0 ? `, so the comparison leaves out ${counted(count, 'element')}` : ''}`;
    warn(
      warning('broken-in-base', message, { details: firstErrors(old), hint: '`compositor check` shows each in full' }),
    );
  }
  refuse(judged.filter(({ severity }) => severity === 'error'));
}
