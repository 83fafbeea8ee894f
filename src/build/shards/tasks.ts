import type { Element } from '../../elements/element.js';
import { buildScope } from '../../elements/scope.js';
import { BitSet } from '../../host/bit-set.js';
import { present } from '../../host/collections.js';

/** One build, as the planner sees it. */
export interface Task {
  readonly name: string;
  readonly seconds: number;
  /** The indexes of the tasks that must be done first. */
  readonly needs: readonly number[];
}

/**
 * Makes a task of each element. `elements` lists dependencies first. A dependency that follows from another is left
 * out, for speed.
 */
export function tasksOf(elements: readonly Element[], secondsOf: (element: Element) => number): Task[] {
  const positions = new Map(elements.map((element, position) => [element, position]));
  const ancestors: BitSet[] = [];
  return elements.map((element, own) => {
    const staged = buildScope(element).flatMap((each) => positions.get(each) ?? []);
    const implied = (ancestors[own] = new BitSet(own));
    const needs = staged
      .sort((a, b) => b - a)
      .filter((position) => !implied.has(position) && implied.add(position, present(ancestors[position])));
    return { name: element.name, seconds: secondsOf(element), needs };
  });
}

/** For each task, the longest chain of work that starts with it. */
export function chainLengths(tasks: readonly Task[]): number[] {
  const lengths = tasks.map(() => 0);
  for (const [position, { seconds, needs }] of [...tasks.entries()].reverse()) {
    const length = (lengths[position] = present(lengths[position]) + seconds);
    for (const need of needs) lengths[need] = Math.max(present(lengths[need]), length);
  }
  return lengths;
}
