import type { Span } from '../build/events.js';
import { sum } from '../host/collections.js';

export interface CriticalPath {
  readonly seconds: number;
  /** In the order in which they waited for each other. */
  readonly elements: readonly string[];
}

interface Timed {
  readonly name: string;
  readonly spans?: readonly Span[];
  readonly buildDependencies: readonly string[];
  readonly runtimeDependencies: readonly string[];
}

interface Chain {
  readonly seconds: number;
  readonly last?: string;
  readonly before?: Chain;
}

/** The chain of builds that no number of machines would shorten. `elements` has dependencies first. */
export function criticalPathOf(elements: readonly Timed[]): CriticalPath {
  const longest = (chains: readonly (Chain | undefined)[]) =>
    chains.reduce<Chain>((best, each) => (each && each.seconds > best.seconds ? each : best), { seconds: 0 });
  // Until an element can be staged, with all that it needs at run time.
  const ready = new Map<string, Chain>();
  for (const { name, spans = [], buildDependencies, runtimeDependencies } of elements) {
    // Fetching and restoring wait for no dependency, so they lie on no chain.
    const seconds = buildSecondsOf(spans);
    const before = longest(buildDependencies.map((each) => ready.get(each)));
    const own = seconds ? { seconds: before.seconds + seconds, last: name, before } : undefined;
    ready.set(name, longest([own, ...runtimeDependencies.map((each) => ready.get(each))]));
  }
  const whole = longest([...ready.values()]);
  const names: string[] = [];
  for (let chain: Chain | undefined = whole; chain?.last !== undefined; chain = chain.before) names.push(chain.last);
  return { seconds: whole.seconds, elements: names.reverse() };
}

export function buildSecondsOf(spans: readonly Span[]): number {
  return sum(spans.map(({ activity, start, end }) => (activity === 'building' ? end - start : 0)));
}
