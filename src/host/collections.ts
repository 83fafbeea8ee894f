interface Table<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** Returns the value under `key`. If there is none yet, stores and returns the result of `make`. */
export function getOrCreate<K, V>(table: Table<K, V>, key: K, make: () => V): V {
  let value = table.get(key);
  if (value === undefined) table.set(key, (value = make()));
  return value;
}

/** Returns a function that calls `make` on first use and caches the result. */
export function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => (made ??= { value: make() }).value;
}

/**
 * Asserts that a value is defined. Only for what the code itself guarantees, such as an entry made in an earlier pass.
 */
export function present<T>(value: T | undefined): T {
  if (value === undefined) throw new Error('a value that must exist is missing');
  return value;
}

export function sum(numbers: Iterable<number>): number {
  let total = 0;
  for (const number of numbers) total += number;
  return total;
}

const SURROGATE = /[\ud800-\udfff]/;

/** Orders by code point, as Python and UTF-8 bytes do. JavaScript's own order differs beyond U+FFFF. */
export function byCodePoint(a: string, b: string): number {
  if (!SURROGATE.test(a) && !SURROGATE.test(b)) return a < b ? -1 : Number(a > b);
  const shared = Math.min(a.length, b.length);
  for (let index = 0; index < shared; index++) {
    if (a.charCodeAt(index) !== b.charCodeAt(index)) return (a.codePointAt(index) ?? 0) - (b.codePointAt(index) ?? 0);
  }
  return a.length - b.length;
}

/** Returns a copy sorted by code point. */
export function sorted(texts: Iterable<string>): string[] {
  const all = [...texts];
  // The default sort is much faster, and gives the same order if there are no surrogates.
  return SURROGATE.test(all.join('')) ? all.sort(byCodePoint) : all.sort();
}

/**
 * Lists each node reachable from `roots` once, children first. Uses an explicit stack, because graphs can be very deep.
 */
export function postOrder<T>(roots: Iterable<T>, childrenOf: (node: T) => readonly T[]): T[] {
  const order: T[] = [];
  const seen = new Set<T>();
  const stack: { node: T; siblings: readonly T[]; next: number }[] = [];
  let siblings: readonly T[] = [...roots];
  for (let next = 0; ;) {
    if (next < siblings.length) {
      const node = siblings[next++] as T;
      if (seen.has(node)) continue;
      seen.add(node);
      stack.push({ node, siblings, next });
      siblings = childrenOf(node);
      next = 0;
    } else {
      const finished = stack.pop();
      if (!finished) return order;
      order.push(finished.node);
      ({ siblings, next } = finished);
    }
  }
}

/**
 * Maps `items` with at most `concurrency` calls running. After a failure it starts no more calls, waits for the running
 * calls, and throws the first error.
 */
export async function mapLimited<T, R>(
  items: readonly T[],
  concurrency: number,
  transform: (item: T) => Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  const errors: unknown[] = [];
  const queue = items.entries();
  const work = async () => {
    for (const [index, item] of queue) {
      if (errors.length > 0) return;
      await transform(item).then(
        (result) => (results[index] = result),
        (error: unknown) => errors.push(error),
      );
    }
  };
  await Promise.all(Array.from({ length: Math.min(concurrency, items.length) }, work));
  if (errors.length > 0) throw errors[0];
  return results;
}

/** Like `Promise.all`, but waits for every task to settle before it throws. */
export async function awaitAllSettled(tasks: readonly unknown[]): Promise<void> {
  for (const result of await Promise.allSettled(tasks)) if (result.status === 'rejected') throw result.reason;
}
