import type { BuildEvent } from '../build/events.js';
import { buildElements } from '../build/scheduler.js';
import type { Plan } from '../build/shards/planner.js';
import { progressOf } from '../build/shards/progress.js';
import { TimeBudget } from '../build/time-budget.js';
import type { Affected } from '../changes/affected.js';
import { sizeChanges } from '../changes/sizes.js';
import { badCharacters, illegalNames } from '../checks/rules/names.js';
import { diagnosticsOf } from '../diagnostics/caught.js';
import { failure, refuse } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';
import { needsSandbox } from '../elements/kind.js';
import { inScope, type Scope } from '../elements/scope.js';
import type { Project } from '../project/project.js';
import type { Publication } from '../publish/publication.js';
import type { Report } from '../report/report.js';
import { inSession } from '../session/in-session.js';
import type { ProjectOptions } from '../session/options.js';
import { type RemoteExecution, remoteExecutionOf } from '../session/remote-execution.js';
import { type ReportFiles, ReportBuilder } from '../session/report-builder.js';
import type { LoadedProject, FrontServices, Session } from '../session/session.js';
import { buildableTargets } from '../session/targets.js';

export interface BuildOptions extends ProjectOptions, ReportFiles {
  /** Element names or wildcards. By default the project's default targets. */
  readonly targets?: readonly string[];
  /** Which dependencies must be there afterwards too. By default `run`. */
  readonly deps?: Scope;
  /** A git commit. The report then says what is affected since, and how images have grown. */
  readonly base?: string;
  /** Whether to build only the targets that are affected. */
  readonly onlyAffected?: boolean;
  /** The stages of a plan that other jobs have run. The report then says how far they got. */
  readonly planned?: Plan['stages'];
  readonly onEvent?: (event: BuildEvent) => void;
  /** Whether `onEvent` also gets the output of builds. */
  readonly verbose?: boolean;
}

/** What follows a build that succeeded. It is made first, so that it can refuse before any work is done. */
export type PublishStep = (
  loaded: LoadedProject,
  obtain: (elements: readonly Element[]) => Promise<void>,
) => {
  /** The elements whose files it takes. */
  readonly files: readonly Element[];
  run(): Promise<Publication>;
};

export function build(options: BuildOptions = {}): Promise<Report> {
  return buildWith(options, {});
}

export async function buildWith(
  options: BuildOptions,
  services: FrontServices,
  publishStep?: PublishStep,
): Promise<Report> {
  const reportBuilder = new ReportBuilder('build', options);

  const budget = new TimeBudget(options.timeBudget, reportBuilder.elapsed);

  async function obtain(
    elements: readonly Element[],
    loaded: LoadedProject,
    remote: RemoteExecution | undefined,
  ): Promise<void> {
    const { artifacts } = loaded;
    const isThere = (element: Element) =>
      reportBuilder.outcomes?.get(element)?.artifact && !artifacts.remote.has(element) && artifacts.find(element);
    const { outcomes, errors } = await buildElements(
      elements.filter((element) => !isThere(element)),
      {
        ...loaded,
        ...remote,
        budget,
        keepsResults: publishStep !== undefined,
        verbose: options.verbose,
        emit: options.onEvent ?? (() => undefined),
        elapsed: reportBuilder.elapsed,
      },
    );
    // What an earlier round built or restored is only cached in this one.
    reportBuilder.outcomes = new Map([...outcomes, ...(reportBuilder.outcomes ?? [])]);
    refuse(errors);
    loaded.signal?.throwIfAborted();
  }

  /** Unless it decides what is built, a base that cannot be had does not stop the build. */
  async function compare(loaded: LoadedProject, session: Session): Promise<Affected | undefined> {
    const { base, onlyAffected } = options;
    if (base === undefined && onlyAffected) throw failure('usage', '--only-affected needs --base');
    try {
      return base === undefined
        ? undefined
        : await (await import('./affected.js')).findAffected({ ...options, base }, loaded, session);
    } catch (error) {
      if (onlyAffected) throw error;
      for (const each of diagnosticsOf(error)) loaded.warn({ ...each, severity: 'warning' });
      return undefined;
    }
  }

  async function work(session: Session): Promise<object> {
    function onOpened(project: Project): void {
      for (const finding of illegalNames(project))
        session.warn({ ...finding, severity: 'warning', code: badCharacters.code });
    }
    // The comparison then fails for the errors that the base does not have.
    const tolerant = options.onlyAffected && !options.targets?.length;
    const loaded = reportBuilder.begin(await session.load({ targets: options.targets, onOpened, tolerant }));
    const affected = (reportBuilder.affected = await compare(loaded, session));
    const targets = buildableTargets(loaded, options).filter(
      ({ name }) => !options.onlyAffected || affected?.targets.includes(name),
    );
    reportBuilder.shards = options.planned && (await progressOf(options.planned, loaded.graph, loaded));
    const remote = await remoteExecutionOf(options, loaded);
    const prepared = remote ? undefined : prepareForLaterSteps(options, loaded);
    try {
      const next = publishStep?.(loaded, (elements) => obtain(elements, loaded, remote));
      await obtain(inScope(targets, options.deps ?? loaded.config.buildScope), loaded, remote);
      if (affected) reportBuilder.affected = { ...affected, images: await sizeChanges(affected, loaded.graph, loaded) };
      if (next) {
        reportBuilder.hasBuilt = true;
        refuse(await reportBuilder.traitErrors(next.files));
        reportBuilder.published = await next.run();
      }
    } finally {
      await prepared;
      const executed = await remote?.sandbox.finish();
      reportBuilder.caches = await loaded.caches.finish();
      reportBuilder.execution = executed;
    }
    return {};
  }

  return reportBuilder.finish(await inSession(options, {}, work, services));
}

/** A workflow's later steps may run what was built, so a hosted runner gets a sandbox even if all comes from a cache. */
async function prepareForLaterSteps({ setup }: ProjectOptions, { graph, sandbox }: LoadedProject): Promise<void> {
  // If this build needs the sandbox too, it reports the failure.
  if (setup && graph.elements.some(({ recipe }) => needsSandbox(recipe))) await sandbox.tools().catch(() => undefined);
}
