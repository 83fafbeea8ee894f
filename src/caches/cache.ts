import type { Definition } from '../elements/element.js';
import type { Graph } from '../graph/graph.js';
import type { Artifact } from '../store/artifact.js';
import type { ContentSummary } from '../store/reuse.js';
import type { Tree } from '../store/tree.js';

/** How much was restored from a cache, or saved to it. */
export interface Traffic {
  readonly artifacts: number;
  /** The number of source trees, including those of junctions. */
  readonly sources: number;
  readonly bytes: number;
}

/** What a run restored from one cache and saved to it, for the report. */
export interface CacheUse {
  readonly name: string;
  readonly restored: Traffic;
  readonly saved: Traffic;
  /** Why the cache was not used in full, such as a fault or a full budget. */
  readonly note?: string;
  /** The names of the elements whose artifacts were not saved because of a fault. */
  readonly unsaved?: readonly string[];
}

/** The code of the warning that a failing cache gives, once in a run. */
export const CACHE_UNAVAILABLE = 'cache-unavailable';

export const NO_TRAFFIC: Traffic = { artifacts: 0, sources: 0, bytes: 0 };

/**
 * A place outside the local store that keeps artifacts and sources. A cache that fails warns once and then reports
 * misses. Its methods throw only for errors of the local store.
 */
export interface Cache {
  /** Gives the cache the run's graph, once the project is loaded. */
  setGraph?(graph: Graph): void;
  has(element: Definition, key: string): Promise<boolean>;
  /** Restores the artifact of a successful build into the local store. Returns undefined on a miss. */
  pull(element: Definition, key: string): Promise<Artifact | undefined>;
  /**
   * For early cutoff: restores an artifact by a build name or a job name, whatever its key. The artifact is not
   * registered in the store.
   */
  pullByName?(element: Definition, name: string): Promise<Artifact | undefined>;
  /**
   * Returns an artifact's content summary without restoring its files. Returns undefined for an unchecked artifact, and
   * for an artifact that was saved without a summary.
   */
  summary?(element: Definition, key: string): Promise<ContentSummary | undefined>;
  /**
   * Returns true if the cache accepts the artifact or already has it. The upload may happen as late as `finish`.
   * `isNew` means that this run built the artifact.
   */
  push(element: Definition, artifact: Artifact, isNew: boolean): Promise<boolean>;
  /** Restores an element's sources into the local store, as far as the cache has them. */
  pullSources(element: Definition): Promise<void>;
  pushSources(element: Definition, tree: Tree): Promise<void>;
  /** The duration of each element's last known build, by the element's identity. */
  buildSeconds?(): Promise<ReadonlyMap<string, number>>;
  /** Tells the cache that it will not get the element's artifact, because another cache has the artifact. */
  noteServedElsewhere?(element: Definition): void;
  /**
   * Uploads all queued artifacts now, so that the store can evict them. Artifacts with an `urgent` key are uploaded
   * even if they exceed the cache's budget.
   */
  flush?(urgent: ReadonlySet<string>): Promise<void>;
  /** Completes the uploads, and reports what the run did with the cache. */
  finish(): Promise<CacheUse[]>;
}
