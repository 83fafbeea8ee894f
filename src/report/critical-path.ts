import type { Span } from '../build/events.js';
import { sum } from '../host/collections.js';

export interface CriticalPath {
  readonly seconds: number;
  /** In build order: each element waited for the one before it. */
  readonly elements: readonly string[];
}

interface TimedElement {
  readonly name: string;
  readonly spans?: readonly Span[];
  readonly buildDependencies: readonly string[];
  readonly runtimeDependencies: readonly string[];
}

/** A chain of builds, as a linked list from the last build backwards. `seconds` is the total. */
interface Chain {
  readonly seconds: number;
  readonly last?: string;
  readonly before?: Chain;
}

/**
 * Finds the longest chain of dependent builds, which no number of machines would shorten. `elements` must list
 * dependencies first.
 */
export function criticalPathOf(elements: readonly TimedElement[]): CriticalPath {
  const longest = (chains: readonly (Chain | undefined)[]) =>
    chains.reduce<Chain>((best, each) => (each && each.seconds > best.seconds ? each : best), { seconds: 0 });
  // For each element, the longest chain that must finish before the element and its runtime dependencies can be staged.
  const ready = new Map<string, Chain>();
  for (const { name, spans = [], buildDependencies, runtimeDependencies } of elements) {
    // Only building counts, because fetching and restoring do not wait for dependencies.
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
