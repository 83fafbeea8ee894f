// This folder splits a build into stages of parallel CI jobs. Start at `planShards`: tasks.ts turns elements into
// tasks, stage.ts fills one stage, and search.ts finds the durations of the stages.
import { present, sum } from '../../host/collections.js';
import { searchLengths } from './search.js';
import { assignToShards, fillStage, type TaskGroup } from './stage.js';
import { chainLengths, type Task } from './tasks.js';

/** The search tries this many plans, or as many as place `MAX_PLACEMENTS` tasks in all. */
const MAX_TRIALS = 6000;
const MAX_PLACEMENTS = 6e6;
/** The cost of each second by which a shard overruns its job. It is high, since an overrun stops the whole workflow. */
const OVERRUN_WEIGHT = 1000;

/** A stage runs as a job matrix, and GitHub refuses a matrix with more jobs than this. */
export const MAX_MATRIX_JOBS = 256;

export interface ShardLimits {
  /** The most jobs in a stage. No stage has more than `MAX_MATRIX_JOBS`. */
  readonly shards: number;
  readonly stages: number;
  /** The seconds that it takes to start a job. */
  readonly startSeconds: number;
  /** The seconds for which a job may build. */
  readonly jobSeconds: number;
}

export interface Shard {
  /** The names of the shard's elements, dependencies first. */
  readonly elements: readonly string[];
  /** The sum of the elements' expected build times. */
  readonly seconds: number;
}

export interface ShardPlan {
  readonly stages: readonly (readonly Shard[])[];
  /** The expected duration of all stages, with the time to start their jobs. */
  readonly seconds: number;
  /**
   * A lower bound for `seconds` with one build at a time in each job: the critical path, or all work divided by the
   * shards.
   */
  readonly leastSeconds: number;
}

export interface Plan extends ShardPlan {
  /** How many of the elements have no recorded time, and the seconds that they count with. */
  readonly guesses: { readonly elements: number; readonly withCommands: number; readonly withoutCommands: number };
}

/**
 * Splits builds into stages of parallel jobs. Each stage takes the tasks of highest priority that fit into its
 * duration, and `searchLengths` finds the durations.
 */
export function planShards(tasks: readonly Task[], limits: ShardLimits): ShardPlan {
  const shards = Math.min(limits.shards, MAX_MATRIX_JOBS);
  const chains = chainLengths(tasks);
  // A task's chain is at least as long as that of any task that needs it, so this order puts dependencies first.
  const byPriority = [...tasks.keys()].sort((a, b) => present(chains[b]) - present(chains[a]) || a - b);
  const leastSeconds = Math.max(chains[byPriority[0] ?? 0] ?? 0, sum(tasks.map(({ seconds }) => seconds)) / shards);

  /** Fills one stage for each duration, and a last one with all that is left. Empty stages are dropped. */
  function stagesOf(lengths: readonly number[]): TaskGroup[][] {
    let waiting = byPriority;
    return [...lengths.filter((length) => length > 0), Infinity].flatMap((length) => {
      const { groups, rest } = fillStage(tasks, waiting, shards, length);
      waiting = rest;
      return groups.length > 0 ? [assignToShards(groups, shards)] : [];
    });
  }

  const costOf = (length: number) =>
    limits.startSeconds + length + OVERRUN_WEIGHT * Math.max(0, length - limits.jobSeconds);
  const lengths = searchLengths({
    count: Math.min(limits.stages, Math.max(tasks.length, 1)) - 1,
    total: leastSeconds,
    trials: Math.min(MAX_TRIALS, MAX_PLACEMENTS / tasks.length),
    costOf: (tried) => sum(stagesOf(tried).map((stage) => costOf(lengthOf(stage)))),
  });
  const stages = stagesOf(lengths).map((stage) =>
    stage.map(({ members, seconds }) => ({
      elements: members.toSorted((a, b) => a - b).map((member) => present(tasks[member]).name),
      seconds,
    })),
  );
  return { stages, seconds: sum(stages.map((stage) => limits.startSeconds + lengthOf(stage))), leastSeconds };
}

function lengthOf(stage: readonly { readonly seconds: number }[]): number {
  return Math.max(0, ...stage.map(({ seconds }) => seconds));
}
