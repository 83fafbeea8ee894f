/** A build may restore twice the bytes that it needs, plus this many. */
const ALLOWANCE = 24 * 2 ** 20;
/**
 * The maximum size of a shared pack, as a share of the budget. A pack counts in full for as long as any of its
 * artifacts is kept, so once the budget is full, smaller packs are worth the extra uploads.
 */
const MOST_BUDGET_SHARE = { roomy: 1 / 64, full: 1 / 1024 };
/**
 * The maximum share of a build's remaining credit that one candidate may spend. If the first candidates spent it all,
 * each later candidate would need a pack of its own.
 */
const MOST_SHARE = 1 / 3;
/** A candidate is tried against only this many of the newest groups, so that packing does not take quadratic time. */
const MOST_CANDIDATES = 64;

/** An artifact to be put into a pack. */
export interface Parcel {
  readonly bytes: number;
  /** The builds that stage the artifact. Any distinct numbers can identify them. */
  readonly neededBy: readonly number[];
}

/** The candidates that will share a pack. */
interface Group<P> {
  readonly parcels: P[];
  /** The builds that will restore the pack. */
  readonly readers: Set<number>;
  bytes: number;
}

/**
 * Groups artifacts into few packs. A pack is restored whole, so sharing it makes builds download bytes that they do not
 * need. Each build has a credit for such waste: `ALLOWANCE_BYTES`, plus the bytes that it does need. A candidate joins
 * the group where it spends the least credit, or starts a new group if none is affordable.
 */
export class Packer {
  /** Set once the saves of this run have exceeded the budget. */
  isBudgetFull = false;
  /** The bytes that each build may still waste. */
  private readonly credit = new Map<number, number>();

  constructor(private readonly budget: number) {}

  group<P extends Parcel>(parcels: readonly P[]): P[][] {
    for (const { bytes, neededBy } of parcels) for (const build of neededBy) this.charge(build, -bytes);
    const groups: Group<P>[] = [];
    for (const parcel of parcels.toSorted((a, b) => b.bytes - a.bytes)) {
      const readers = new Set(parcel.neededBy);
      let best: { group: Group<P>; cost: number } | undefined;
      for (const group of groups.slice(-MOST_CANDIDATES)) {
        const cost = this.costOf(parcel, readers, group);
        if (cost < (best?.cost ?? Infinity)) best = { group, cost };
      }
      if (best) this.add(parcel, readers, best.group);
      else groups.push({ parcels: [parcel], readers, bytes: parcel.bytes });
    }
    return groups.map((group) => group.parcels);
  }

  /**
   * The cost of adding a candidate to a group: the sum of the shares of their credit that the builds would spend.
   * Returns Infinity if the candidate must not join the group.
   */
  private costOf({ bytes }: Parcel, readers: ReadonlySet<number>, group: Group<Parcel>): number {
    // A build that is added to the project later may need only this candidate, so the limit holds for it too.
    if (group.bytes + bytes > 2 * bytes + ALLOWANCE) return Infinity;
    if (group.bytes + bytes > this.budget * MOST_BUDGET_SHARE[this.isBudgetFull ? 'full' : 'roomy']) return Infinity;
    let cost = 0;
    for (const [build, waste] of wasteOf(bytes, readers, group)) {
      const credit = this.creditOf(build);
      if (waste > credit * MOST_SHARE) return Infinity;
      cost += waste / credit;
    }
    return cost;
  }

  private add<P extends Parcel>(parcel: P, readers: ReadonlySet<number>, group: Group<P>): void {
    for (const [build, waste] of wasteOf(parcel.bytes, readers, group)) this.charge(build, waste);
    for (const build of readers) group.readers.add(build);
    group.parcels.push(parcel);
    group.bytes += parcel.bytes;
  }

  private creditOf(build: number): number {
    return this.credit.get(build) ?? ALLOWANCE;
  }

  private charge(build: number, bytes: number): void {
    this.credit.set(build, this.creditOf(build) - bytes);
  }
}

/** Yields each build that needs only the candidate or only the group, with the bytes that it would restore in vain. */
function* wasteOf(bytes: number, readers: ReadonlySet<number>, group: Group<Parcel>): Generator<[number, number]> {
  for (const build of readers) if (!group.readers.has(build)) yield [build, group.bytes];
  for (const build of group.readers) if (!readers.has(build)) yield [build, bytes];
}
