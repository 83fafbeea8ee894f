import { diagnosticsOf } from './caught.js';
import { type Diagnostic, refuse, withoutRepeats } from './diagnostic.js';
import { causeOf } from './merge.js';

/** Gathers independent errors, so that one run shows them all. */
export class Problems {
  private readonly found = new Set<Diagnostic>();
  /** For each cause, the element files that it keeps from loading. */
  private readonly owners = new Map<string, Set<object>>();
  private readonly stopped = new Map<string, number>();

  constructor(private readonly signal?: AbortSignal) {}

  /** Records an error. `owner` is the element file that cannot load because of it. */
  add(error: unknown, owner?: object): void {
    this.signal?.throwIfAborted();
    for (const diagnostic of diagnosticsOf(error)) {
      this.found.add(diagnostic);
      const cause = causeOf(diagnostic);
      if (owner) this.owners.set(cause, (this.owners.get(cause) ?? new Set()).add(owner));
    }
  }

  /** Returns the result of `work`. If `work` throws, it records the error and returns undefined. */
  async attempt<T>(work: () => T | Promise<T>, owner?: object): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      this.add(error, owner);
      return undefined;
    }
  }

  /** Sets `stops` on each error. `count` returns how many elements cannot load if the given owners cannot. */
  countStopped(count: (owners: ReadonlySet<object>) => number): void {
    for (const [cause, owners] of this.owners) this.stopped.set(cause, count(owners));
  }

  get all(): Diagnostic[] {
    return withoutRepeats([...this.found]).map((each) => {
      const stops = this.stopped.get(causeOf(each)) ?? 0;
      return stops > 1 ? { ...each, stops } : each;
    });
  }

  throwIfAny(): void {
    refuse(this.all);
  }
}
