import { present } from '../../host/collections.js';

const RESTARTS = 3;
/** At first, a step that is worse by this share of the total is accepted about one time in three. */
const FIRST_TEMPERATURE = 0.03;

export interface Search {
  readonly count: number;
  /** Roughly what the lengths add up to. */
  readonly total: number;
  readonly trials: number;
  readonly costOf: (lengths: readonly number[]) => number;
}

interface Point {
  readonly lengths: readonly number[];
  readonly cost: number;
}

/**
 * Finds the stage durations with the lowest cost. It uses simulated annealing, since a small change of one duration can
 * move many tasks. The search is seeded, so equal inputs give equal plans.
 */
export function searchLengths({ count, total, trials, costOf }: Search): readonly number[] {
  const random = seededRandom();
  const at = (lengths: readonly number[]): Point => ({ lengths, cost: costOf(lengths) });
  const steps = count > 0 ? trials / RESTARTS : 0;
  let best = at([]);
  for (let round = 0; round < RESTARTS; round++) {
    let current = at(Array<number>(count).fill(total / Math.max(1, count - 1)));
    for (let step = 0; step < steps; step++) {
      const next = at(varied(current.lengths, total, random));
      const temperature = FIRST_TEMPERATURE * total * (1 - step / steps) ** 2;
      if (next.cost <= current.cost - temperature * Math.log(random())) current = next;
      if (current.cost < best.cost) best = current;
    }
  }
  for (let position = best.lengths.length - 1; position >= 0; position--) {
    const shorter = at(best.lengths.toSpliced(position, 1));
    if (shorter.cost <= best.cost) best = shorter;
  }
  return best.lengths;
}

/**
 * Returns a neighbour: one duration is scaled, time moves from one to another, or one is replaced by a new one
 * elsewhere.
 */
function varied(lengths: readonly number[], total: number, random: () => number): number[] {
  const anyPosition = () => Math.floor(random() * lengths.length);
  const [move, from, to] = [random(), anyPosition(), anyPosition()];
  const length = present(lengths[from]);
  const share = random() ** 2;
  if (move < 0.5) return lengths.with(from, length * 2 ** (random() < 0.5 ? share : -share));
  if (move < 0.8) return lengths.with(from, length * (1 - share)).with(to, present(lengths[to]) + length * share);
  return lengths.toSpliced(from, 1).toSpliced(to, 0, (total * share) / 2);
}

/** Returns a generator of numbers above 0 and below 1. */
function seededRandom(): () => number {
  let state = 1;
  return () => ((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) + 0.5) / 2 ** 32;
}
