import type { Element } from '../elements/element.js';
import { needsSandbox } from '../elements/kind.js';
import { buildScope, identityOf } from '../elements/scope.js';
import { mapLimited, getOrCreate, sum } from '../host/collections.js';
import { storedSources } from '../sources/gather.js';
import { Artifact } from '../store/artifact.js';
import type { Eviction } from '../store/eviction.js';
import { LOOKUPS_AT_ONCE } from './availability.js';
import type { MakeRoom } from './disk-guard.js';
import type { BuildServices } from './services.js';

/** A build copies its sources, and writes about as much again beside them. An output file exists twice while it is stored. */
const DISK_USE = { perSourceByte: 2, perOutputByte: 2 };

/** The two ways to get a dependency that is not in the store. */
export interface InputSupplier {
  restore(element: Element): Promise<unknown>;
  build(element: Element): Promise<unknown>;
}

/** Prepares the store for one build. A dependency may have been evicted, or not restored yet as the disk is short. */
export class BuildInputs {
  private readonly arriving = {
    restore: new Map<Element, Promise<unknown>>(),
    build: new Map<Element, Promise<unknown>>(),
  };

  constructor(
    private readonly context: Pick<BuildServices, 'artifacts' | 'caches' | 'store'> & { readonly eviction: Eviction },
    private readonly restoresAtOnce: number,
  ) {}

  /** Leases what must stay in the store for another attempt at an element's build. */
  async claimForRetry(element: Element): Promise<void> {
    if (this.claim(element).length > 0) await this.releaseRestorable(element);
  }

  /** Restores or rebuilds the element's missing dependencies, leases all of them, and makes room for its build. */
  async prepare(element: Element, supplier: InputSupplier, makeRoom: MakeRoom): Promise<void> {
    const lost = await this.restoreMissing(element, supplier, makeRoom);
    if (lost.length > 0) {
      // Building a dependency again needs the room for its own inputs.
      await this.releaseRestorable(element);
      for (const dependency of lost) await this.obtain(dependency, supplier, 'build');
      for (const dependency of await this.restoreMissing(element, supplier, makeRoom))
        await this.obtain(dependency, supplier, 'build');
    }
    await makeRoom(this.expectedDiskUse(element));
  }

  /** Leases those of an element's inputs that the store has. Returns the dependencies that the store lacks. */
  private claim(element: Element): Element[] {
    storedSources(element.sources, this.context.store);
    return buildScope(element).filter((dependency) => !this.context.artifacts.find(dependency));
  }

  /** Leases an element's inputs, and restores the missing ones. Returns the dependencies that no cache could supply. */
  private async restoreMissing(element: Element, supplier: InputSupplier, makeRoom: MakeRoom): Promise<Element[]> {
    const missing = this.claim(element);
    if (missing.length > 0) await makeRoom(sum(missing.map((each) => this.expectedBytes(each))));
    await mapLimited(missing, this.restoresAtOnce, (dependency) => this.obtain(dependency, supplier, 'restore'));
    return missing.filter((dependency) => !this.context.artifacts.find(dependency));
  }

  /** Releases the caller's lease on all but the element's sources and the dependencies that no cache has. */
  private async releaseRestorable(element: Element): Promise<void> {
    const { artifacts, caches, store } = this.context;
    const uncached: Element[] = [];
    await mapLimited(buildScope(element), LOOKUPS_AT_ONCE, async (dependency) => {
      const key = artifacts.find(dependency)?.keys.strong;
      if (key !== undefined && (await caches.find(dependency, [key])) === undefined) uncached.push(dependency);
    });
    store.leases.releaseHeld();
    storedSources(element.sources, store);
    for (const dependency of uncached) artifacts.find(dependency);
  }

  /** Restores or builds one dependency, and leases it. Builds that miss the same dependency share the work. */
  private async obtain(dependency: Element, supplier: InputSupplier, how: keyof InputSupplier): Promise<void> {
    const { artifacts, store, eviction } = this.context;
    if (artifacts.find(dependency)) return;
    const arriving = this.arriving[how];
    // The work has its own lease, so that what it touches beside the dependency can be evicted: the rest of a pack, or
    // a build's inputs.
    const bring = async () => {
      await eviction.makeRoom(this.expectedBytes(dependency));
      await store.leases.during(() => supplier[how](dependency));
    };
    await getOrCreate(arriving, dependency, () => bring().finally(() => arriving.delete(dependency)));
    artifacts.find(dependency);
  }

  private expectedDiskUse(element: Element): number {
    if (!needsSandbox(element.recipe)) return 0;
    const sources = storedSources(element.sources, this.context.store);
    return DISK_USE.perSourceByte * (sources?.size ?? 0) + DISK_USE.perOutputByte * this.expectedBytes(element);
  }

  private expectedBytes(element: Element): number {
    const { artifacts, store } = this.context;
    return (artifacts.lastKnown(element) ?? Artifact.latest(store, identityOf(element)))?.facts.bytes ?? 0;
  }
}
