import { BuildTimes, GUESSED_SECONDS } from '../build/build-times.js';
import { plan as planSteps } from '../build/plan.js';
import { type Plan, planShards } from '../build/shards/planner.js';
import { progressOf } from '../build/shards/progress.js';
import { tasksOf } from '../build/shards/tasks.js';
import { failure, warning } from '../diagnostics/diagnostic.js';
import { counted, formatSeconds } from '../diagnostics/wording.js';
import type { Element } from '../elements/element.js';
import { fullScope, inScope, type Scope } from '../elements/scope.js';
import type { Findings } from '../report/findings.js';
import type { Report } from '../report/report.js';
import type { SandboxNeeds } from '../sandbox/sandbox.js';
import { inSession } from '../session/in-session.js';
import type { ProjectOptions } from '../session/options.js';
import { remoteExecutionOf } from '../session/remote-execution.js';
import { type ReportFiles, ReportBuilder } from '../session/report-builder.js';
import type { LoadedProject, FrontServices, Session } from '../session/session.js';
import { buildableTargets } from '../session/targets.js';
import type { BuildOptions } from './build.js';

/** The time limit of a job on a hosted runner. */
const JOB_SECONDS = 6 * 3600;
/**
 * The share of a job's time that a plan fills. The rest is for fetching, saving, and builds that are slower than last
 * time.
 */
const BUILDING_SHARE = 0.9;

export interface PlanOptions extends ProjectOptions {
  /** Element names or wildcards. By default the project's default targets. */
  readonly targets?: readonly string[];
  /** Which of their dependencies must be in a cache afterwards too. By default `run`. */
  readonly deps?: Scope;
  /** The most jobs that run side by side. */
  readonly shards: number;
  /** The most stages. By default 8. */
  readonly stages?: number;
  /** The seconds that it takes to start a job. By default 60. */
  readonly jobStart?: number;
}

export type PlanResult = Plan & Findings;

/** Splits what no cache has into stages of jobs that run side by side. Each element is built once. */
export function plan(options: PlanOptions): Promise<PlanResult> {
  const empty = { stages: [], seconds: 0, leastSeconds: 0, guesses: { elements: 0, ...GUESSED_SECONDS } };
  return inSession<Plan>(options, empty, async (session) => planOf(options, await session.load(options)));
}

interface PlanRequest extends PlanOptions, ReportFiles, Pick<BuildOptions, 'planned'> {
  /** Why jobs cannot save to the Actions cache, if they cannot. */
  readonly noCacheReason?: string;
}

/** Like `plan`, but returns a report, for the Action. */
export async function planWith(options: PlanRequest, services: FrontServices): Promise<Report> {
  const reportBuilder = new ReportBuilder('plan', options);
  async function work(session: Session): Promise<object> {
    const loaded = reportBuilder.begin(await session.load(options));
    reportBuilder.shards = options.planned && (await progressOf(options.planned, loaded.graph, loaded));
    reportBuilder.plan = await planOf(options, loaded);
    return {};
  }
  return reportBuilder.finish(await inSession(options, {}, work, services));
}

async function planOf(options: PlanRequest, loaded: LoadedProject): Promise<Plan> {
  const { shards, stages = 8, jobStart: startSeconds = 60, timeBudget = JOB_SECONDS } = options;
  const jobSeconds = BUILDING_SHARE * Math.max(timeBudget - startSeconds, timeBudget / 2);
  if (![shards, stages].every((count) => Number.isInteger(count) && count > 0))
    throw failure('usage', 'the shards and the stages must each be a whole number, 1 or more');
  const wanted = inScope(buildableTargets(loaded, options), options.deps ?? loaded.config.buildScope);
  // The shards build on other machines, which get BuildBox when they need it.
  const sandbox = {
    whyUnavailable: (needs: SandboxNeeds) => Promise.resolve(loaded.sandbox.whyUnavailableWithBuildBox(needs)),
  };
  const steps = await planSteps(wanted, { ...loaded, sandbox, ...(await remoteExecutionOf(options, loaded)) });
  const elements = fullScope(wanted).filter((element) => steps.get(element) === 'build');
  warnIfShardsCannotShare(elements, options, loaded);
  const times = await BuildTimes.of(loaded);
  const tasks = tasksOf(elements, (element) => times.expected(element));
  const result = planShards(tasks, { shards, stages, startSeconds, jobSeconds });
  const longest = Math.max(...result.stages.flat().map(({ seconds }) => seconds));
  if (longest > jobSeconds) {
    const message = `a shard needs about ${formatSeconds(longest)}, and a job has ${formatSeconds(jobSeconds)} to build in`;
    loaded.warn(
      warning('long-shard', message, { hint: 'allow more shards or stages, or run the workflow again when it stops' }),
    );
  }
  const guessed = elements.filter((element) => times.recorded(element) === undefined);
  return { ...result, guesses: { elements: guessed.length, ...GUESSED_SECONDS } };
}

function warnIfShardsCannotShare(
  elements: readonly Element[],
  { noCacheReason }: PlanRequest,
  { caches, warn }: LoadedProject,
): void {
  const hidden = elements.filter((element) => !caches.mayShare(element));
  if (hidden.length > 0) {
    const message = `a composite changes ${counted(hidden.length, 'element')}, which shards do not hand on`;
    warn(warning('no-shared-cache', message, { hint: 'without `share-composites`, each builds those that it needs' }));
  }
  // Unlike a remote, a registry takes what an unchecked plugin has built.
  const isPushed = (element: Element) =>
    caches.registry?.isWritable === true || (!element.isUnchecked && caches.remotes.isConfigured(element, 'push'));
  if (noCacheReason !== undefined && !elements.every(isPushed)) {
    const message = `shards cannot hand results on through the Actions cache, as ${noCacheReason}`;
    warn(
      warning('no-shared-cache', message, {
        hint: 'without a registry or a remote to push to, each builds all that it needs',
      }),
    );
  }
}
