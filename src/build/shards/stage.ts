import { present, getOrCreate } from '../../host/collections.js';
import type { Task } from './tasks.js';

/** Some tasks by their indexes, with the sum of their times. */
export interface TaskGroup {
  readonly members: number[];
  seconds: number;
}

/**
 * Takes tasks for one stage from `waiting`, in that order, while each fits. The jobs of a stage cannot wait for each
 * other, so a task forms one group with its dependencies in that stage. No group may take longer than `limit`.
 */
export function fillStage(
  tasks: readonly Task[],
  waiting: readonly number[],
  shards: number,
  limit: number,
): { groups: TaskGroup[]; rest: number[] } {
  const groups = new DisjointSets(tasks.length);
  const isDeferred = new Uint8Array(tasks.length);
  const rest: number[] = [];
  let room = shards * limit;
  for (const position of waiting) {
    const { seconds, needs } = present(tasks[position]);
    const joined = needs.some((need) => isDeferred[need]) ? undefined : groups.holding(needs);
    if (joined && seconds <= room && joined.reduce((total, group) => total + group.seconds, seconds) <= limit) {
      groups.join(position, seconds, joined);
      room -= seconds;
    } else {
      isDeferred[position] = 1;
      rest.push(position);
    }
  }
  return { groups: groups.taskGroups(waiting), rest };
}

/**
 * Assigns the groups, longest first, each to the shard with the least work. A further shard is used only if that
 * shortens the stage.
 */
export function assignToShards(groups: readonly TaskGroup[], most: number): TaskGroup[] {
  const longestFirst = groups.toSorted((a, b) => b.seconds - a.seconds);
  const longest = longestFirst[0]?.seconds ?? 0;
  const shards: TaskGroup[] = [];
  for (const { members, seconds } of longestFirst) {
    let shard = shards.reduce<TaskGroup | undefined>(
      (least, each) => (least && least.seconds <= each.seconds ? least : each),
      undefined,
    );
    if (!shard || (shards.length < most && shard.seconds + seconds > longest))
      shards.push((shard = { members: [], seconds: 0 }));
    for (const member of members) shard.members.push(member);
    shard.seconds += seconds;
  }
  return shards;
}

interface Group {
  seconds: number;
  /** The group that this one was merged into. */
  parent?: Group;
}

/** Union-find over tasks, with the total time of each set. */
class DisjointSets {
  private readonly first: (Group | undefined)[];

  constructor(size: number) {
    this.first = new Array<undefined>(size).fill(undefined);
  }

  /** The groups that hold any of these tasks. */
  holding(positions: readonly number[]): Group[] {
    const found: Group[] = [];
    for (const position of positions) {
      const group = this.of(position);
      if (group && !found.includes(group)) found.push(group);
    }
    return found;
  }

  /** Adds a task, and merges it with these groups into one. */
  join(position: number, seconds: number, [group = { seconds: 0 }, ...others]: readonly Group[]): void {
    for (const other of others) {
      group.seconds += other.seconds;
      other.parent = group;
    }
    group.seconds += seconds;
    this.first[position] = group;
  }

  /** Lists the groups with their members, which keep the order of `positions`. */
  taskGroups(positions: readonly number[]): TaskGroup[] {
    const taskGroups = new Map<Group, TaskGroup>();
    for (const position of positions) {
      const group = this.of(position);
      if (group) getOrCreate(taskGroups, group, () => ({ members: [], seconds: group.seconds })).members.push(position);
    }
    return [...taskGroups.values()];
  }

  private of(position: number): Group | undefined {
    let group = this.first[position];
    while (group?.parent) group = group.parent;
    return (this.first[position] = group);
  }
}
