/**
 * Timsort with the powersort merge rule, making the same comparisons in the same order as Python 3.12.
 * `bst` orders dependencies by a relation that is not transitive, so the result depends on exactly which pairs
 * are compared. That order enters cache keys, and must not be left to the JavaScript engine's own sort.
 */

type Less<T> = (a: T, b: T) => boolean;

const GALLOP_AFTER = 7;

export function timsort<T>(items: readonly T[], less: Less<T>): T[] {
  const merger = new Merger(less);
  const pending: { items: T[]; start: number; power: number }[] = [];
  const mergeAt = (index: number) => {
    const [left, right] = [at(pending, index), at(pending.splice(index + 1, 1), 0)];
    left.items = merger.merge(left.items, right.items);
  };
  for (let start = 0; start < items.length;) {
    const run = nextRun(items, start, less);
    const last = pending.at(-1);
    if (last) {
      const power = boundaryPower(last.start + start, 2 * start + run.length, 2 * items.length);
      while (pending.length > 1 && at(pending, pending.length - 2).power > power) mergeAt(pending.length - 2);
      at(pending, pending.length - 1).power = power;
    }
    pending.push({ items: run, start, power: 0 });
    start += run.length;
  }
  while (pending.length > 1) {
    const [third, , last] = pending.slice(-3);
    mergeAt(pending.length - (third && last && third.items.length < last.items.length ? 3 : 2));
  }
  return pending[0]?.items ?? [];
}

/** Returns the sorted run that begins at `start`, extended to the minimum run length by binary insertion. */
function nextRun<T>(items: readonly T[], start: number, less: Less<T>): T[] {
  const falls = (index: number) => less(at(items, index), at(items, index - 1));
  let end = start + 1;
  const descending = end < items.length && falls(end);
  while (end < items.length && falls(end) === descending) end++;
  const run = items.slice(start, end);
  if (descending) run.reverse();
  let minRun = items.length;
  while (minRun >= 64) minRun /= 2;
  for (const item of items.slice(end, start + Math.ceil(minRun))) {
    run.splice(
      bisect(0, run.length, (index) => !less(item, at(run, index))),
      0,
      item,
    );
  }
  return run;
}

/**
 * Returns the position of the first binary digit in which two runs' midpoints differ, as fractions of the list's
 * length.
 */
function boundaryPower(first: number, second: number, whole: number): number {
  let power = 1;
  while (Math.floor((first * 2 ** power) / whole) === Math.floor((second * 2 ** power) / whole)) power++;
  return power;
}

function bisect(low: number, high: number, isBefore: (index: number) => boolean): number {
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isBefore(middle)) low = middle + 1;
    else high = middle;
  }
  return high;
}

/** Counts the leading items for which `isBefore` is true, by exponential search from one end. */
function gallop<T>(items: readonly T[], fromEnd: boolean, isBefore: (item: T) => boolean): number {
  const test = (index: number) => isBefore(at(items, index));
  const last = items.length - 1;
  if (test(fromEnd ? last : 0) === fromEnd) return fromEnd ? items.length : 0;
  let [near, far] = [0, 1];
  while (far <= last && test(fromEnd ? last - far : far) !== fromEnd) [near, far] = [far, 2 * far + 1];
  far = Math.min(far, items.length);
  return fromEnd ? bisect(last - far + 1, last - near, test) : bisect(near + 1, far, test);
}

class Merger<T> {
  /** How many wins in a row switch a merge to galloping. It adapts from one merge to the next. */
  private threshold = GALLOP_AFTER;

  constructor(private readonly less: Less<T>) {}

  merge(left: T[], right: T[]): T[] {
    const head = left.splice(
      0,
      gallop(left, false, (item) => !this.less(at(right, 0), item)),
    );
    if (left.length === 0) return [...head, ...right];
    const tail = right.splice(gallop(right, true, (item) => this.less(item, at(left, left.length - 1))));
    return [...head, ...(right.length === 0 ? left : this.interleave(left, right)), ...tail];
  }

  /** Merges and empties both runs: from the back if the left run is longer, and otherwise from the front. */
  private interleave(left: T[], right: T[]): T[] {
    const fromEnd = left.length > right.length;
    const [shorter, longer] = fromEnd ? [right, left] : [left, right];
    const merged: T[] = [];
    const next = (run: T[]) => at(run, fromEnd ? run.length - 1 : 0);
    /** Moves `count` items to `merged`. Returns false once the rest of the merge needs no comparison. */
    const take = (run: T[], count: number): boolean => {
      merged.push(...(fromEnd ? run.splice(run.length - count).reverse() : run.splice(0, count)));
      return longer.length > 0 && shorter.length > 1;
    };
    const stretch = (run: T[], isBefore: (item: T) => boolean) => {
      const before = gallop(run, fromEnd, isBefore);
      return fromEnd ? run.length - before : before;
    };
    const oneByOne = (): boolean => {
      for (let streak = 0, previous; streak < this.threshold;) {
        const winner = this.less(next(right), next(left)) ? longer : shorter;
        streak = winner === previous ? streak + 1 : 1;
        previous = winner;
        if (!take(winner, 1)) return false;
      }
      return true;
    };
    const inStretches = (): boolean => {
      this.threshold++;
      for (let longest = GALLOP_AFTER; longest >= GALLOP_AFTER;) {
        this.threshold = Math.max(this.threshold - 1, 1);
        const ofLeft = stretch(left, (item) => !this.less(next(right), item));
        if (!take(left, ofLeft) || !take(right, 1)) return false;
        const ofRight = stretch(right, (item) => this.less(item, next(left)));
        if (!take(right, ofRight) || !take(left, 1)) return false;
        longest = Math.max(ofLeft, ofRight);
      }
      this.threshold++;
      return true;
    };

    for (let open = take(longer, 1); open;) open = oneByOne() && inStretches();
    take(longer, longer.length);
    take(shorter, shorter.length);
    return fromEnd ? merged.reverse() : merged;
  }
}

function at<T>(items: readonly T[], index: number): T {
  return items[index] as T;
}
