/** A build may restore twice the bytes that it needs, plus this many. */
const ALLOWANCE_BYTES = 24 * 2 ** 20;
/**
 * The maximum size of a shared pack, as a share of the budget. A pack counts in full for as long as any of its
 * artifacts is kept, so once the budget is full, smaller packs are worth the extra uploads.
 */
const MAX_BUDGET_SHARE = { roomy: 1 / 64, full: 1 / 1024 };
/**
 * The maximum share of a build's remaining credit that one candidate may spend. If the first candidates spent it all,
 * each later candidate would need a pack of its own.
 */
const MAX_CREDIT_SHARE = 1 / 3;
/** A candidate is tried against only this many of the newest groups, so that packing does not take quadratic time. */
const MAX_GROUPS_TRIED = 64;

/** An artifact to be put into a pack. */
export interface PackCandidate {
  readonly bytes: number;
  /** The builds that stage the artifact. Any distinct numbers can identify them. */
  readonly neededBy: readonly number[];
}

/** The candidates that will share a pack. */
interface Group<P> {
  readonly candidates: P[];
  /** The builds that will restore the pack. */
  readonly builds: Set<number>;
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

  group<P extends PackCandidate>(candidates: readonly P[]): P[][] {
    for (const { bytes, neededBy } of candidates) for (const build of neededBy) this.charge(build, -bytes);
    const groups: Group<P>[] = [];
    for (const candidate of candidates.toSorted((a, b) => b.bytes - a.bytes)) {
      const builds = new Set(candidate.neededBy);
      let best: { group: Group<P>; cost: number } | undefined;
      for (const group of groups.slice(-MAX_GROUPS_TRIED)) {
        const cost = this.costOf(candidate, builds, group);
        if (cost < (best?.cost ?? Infinity)) best = { group, cost };
      }
      if (best) this.add(candidate, builds, best.group);
      else groups.push({ candidates: [candidate], builds, bytes: candidate.bytes });
    }
    return groups.map((group) => group.candidates);
  }

  /**
   * The cost of adding a candidate to a group: the sum of the shares of their credit that the builds would spend.
   * Returns Infinity if the candidate must not join the group.
   */
  private costOf({ bytes }: PackCandidate, builds: ReadonlySet<number>, group: Group<PackCandidate>): number {
    // A build that is added to the project later may need only this candidate, so the limit holds for it too.
    if (group.bytes + bytes > 2 * bytes + ALLOWANCE_BYTES) return Infinity;
    if (group.bytes + bytes > this.budget * MAX_BUDGET_SHARE[this.isBudgetFull ? 'full' : 'roomy']) return Infinity;
    let cost = 0;
    for (const [build, waste] of wasteOf(bytes, builds, group)) {
      const credit = this.creditOf(build);
      if (waste > credit * MAX_CREDIT_SHARE) return Infinity;
      cost += waste / credit;
    }
    return cost;
  }

  private add<P extends PackCandidate>(candidate: P, builds: ReadonlySet<number>, group: Group<P>): void {
    for (const [build, waste] of wasteOf(candidate.bytes, builds, group)) this.charge(build, waste);
    for (const build of builds) group.builds.add(build);
    group.candidates.push(candidate);
    group.bytes += candidate.bytes;
  }

  private creditOf(build: number): number {
    return this.credit.get(build) ?? ALLOWANCE_BYTES;
  }

  private charge(build: number, bytes: number): void {
    this.credit.set(build, this.creditOf(build) - bytes);
  }
}

/** Yields each build that needs only the candidate or only the group, with the bytes that it would restore in vain. */
function* wasteOf(
  bytes: number,
  builds: ReadonlySet<number>,
  group: Group<PackCandidate>,
): Generator<[number, number]> {
  for (const build of builds) if (!group.builds.has(build)) yield [build, group.bytes];
  for (const build of group.builds) if (!builds.has(build)) yield [build, bytes];
}
