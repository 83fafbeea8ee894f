// This folder has one file for each use of Compositor. The CLI, the Action and the library call the same functions.
// Each takes options, does its work in a session, and returns plain data with `errors` and `warnings`. This file has
// `build`; report.ts is the shortest example.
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
  /** Which dependencies must be in the store afterwards too. By default `run`. */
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

/**
 * Prepares the publishing that follows a successful build. It is called before the build, so that bad options fail
 * early.
 */
export type PublishStep = (
  loaded: LoadedProject,
  obtain: (elements: readonly Element[]) => Promise<void>,
) => {
  /** The elements whose files are published. */
  readonly files: readonly Element[];
  run(): Promise<Publication>;
};

/** Builds the targets, and returns a report. */
export function build(options: BuildOptions = {}): Promise<Report> {
  return buildWith(options, {});
}

/** Like `build`, with a front end's services and an optional step that publishes the result. */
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
    // Earlier outcomes win: what an earlier call has built or restored would now count as only cached.
    reportBuilder.outcomes = new Map([...outcomes, ...(reportBuilder.outcomes ?? [])]);
    refuse(errors);
    loaded.signal?.throwIfAborted();
  }

  /** Compares with the base. If that fails, the build goes on with a warning, unless `onlyAffected` needs the answer. */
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
    // The load goes past errors. `compare` then throws those that the base does not have.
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

/** Sets up a hosted runner's sandbox even if nothing is built, since later steps may run what was restored. */
async function prepareForLaterSteps({ setup }: ProjectOptions, { graph, sandbox }: LoadedProject): Promise<void> {
  // A failure is ignored here. If this build needs the sandbox, it reports the failure itself.
  if (setup && graph.elements.some(({ recipe }) => needsSandbox(recipe))) await sandbox.tools().catch(() => undefined);
}
