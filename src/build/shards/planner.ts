import { present, sum } from '../../host/collections.js';
import { searchLengths } from './search.js';
import { assignToShards, fillStage, type TaskGroup } from './stage.js';
import { chainLengths, type Task } from './tasks.js';

/** The search tries this many plans, or as many as place `MOST_PLACEMENTS` tasks in all. */
const MOST_TRIALS = 6000;
const MOST_PLACEMENTS = 6e6;
/** A second by which a shard overruns its job counts as this many: it would stop the whole run. */
const OVERRUN_WEIGHT = 1000;

/** A stage is a matrix, and GitHub refuses a larger one. */
export const MOST_MATRIX_JOBS = 256;

export interface ShardLimits {
  /** The most jobs in a stage. No stage has more than `MOST_MATRIX_JOBS`. */
  readonly shards: number;
  readonly stages: number;
  /** What it costs to start a job. */
  readonly startSeconds: number;
  /** How long a job may build. */
  readonly jobSeconds: number;
}

export interface Shard {
  /** Dependencies first. */
  readonly elements: readonly string[];
  /** The sum of their expected times. */
  readonly seconds: number;
}

export interface ShardPlan {
  readonly stages: readonly (readonly Shard[])[];
  /** Its expected length, with the starts of the jobs. */
  readonly seconds: number;
  /** With one build at a time in each job, no plan is shorter: the critical path, or all work over the shards. */
  readonly leastSeconds: number;
}

export interface Plan extends ShardPlan {
  /** How many of the elements have no recorded time, and the seconds that they count with. */
  readonly guesses: { readonly elements: number; readonly withCommands: number; readonly withoutCommands: number };
}

/** Each stage takes the most urgent tasks that fit into a length. It is the lengths that are searched for. */
export function planShards(tasks: readonly Task[], limits: ShardLimits): ShardPlan {
  const shards = Math.min(limits.shards, MOST_MATRIX_JOBS);
  const chains = chainLengths(tasks);
  // A task's chain is at least as long as that of any task that needs it, so this order has needs first.
  const byPriority = [...tasks.keys()].sort((a, b) => present(chains[b]) - present(chains[a]) || a - b);
  const leastSeconds = Math.max(chains[byPriority[0] ?? 0] ?? 0, sum(tasks.map(({ seconds }) => seconds)) / shards);

  /** The last stage takes all that is left. One that takes nothing is left out. */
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
    trials: Math.min(MOST_TRIALS, MOST_PLACEMENTS / tasks.length),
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
