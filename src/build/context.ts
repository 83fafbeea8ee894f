// What the scheduler is given, and what it returns.
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';
import type { Graph } from '../graph/graph.js';
import type { Eviction } from '../store/eviction.js';
import type { Outcome, RunListener } from './run-record.js';
import type { BuildServices, SchedulerSettings } from './services.js';
import type { TimeBudget } from './time-budget.js';

export interface BuildResult {
  /** An element that has no outcome was not needed. */
  readonly outcomes: ReadonlyMap<Element, Outcome>;
  readonly errors: readonly Diagnostic[];
}

export interface BuildContext extends BuildServices, RunListener {
  readonly graph: Graph;
  readonly scheduling: SchedulerSettings;
  readonly eviction: Eviction;
  readonly budget: TimeBudget;
  /** True if builds run on a server that reads from the storage service, so that dependencies can stay there. */
  readonly usesStorageService?: boolean;
  /**
   * True if the caller reads the wanted artifacts next. Otherwise they may be evicted when the disk is short, if a
   * cache has them.
   */
  readonly keepsResults?: boolean;
  /** Whether the output of builds is emitted. */
  readonly verbose?: boolean;
}
