import type { Caches } from '../caches/caches.js';
import type { Warn } from '../diagnostics/diagnostic.js';
import type { ErrorPolicy } from '../project/user-config.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { Fetcher } from '../sources/fetcher.js';
import type { Store } from '../store/store.js';
import type { ArtifactTable } from './artifact-table.js';

/** The objects that a build works with. A session makes them once for each command. */
export interface BuildServices {
  readonly store: Store;
  readonly artifacts: ArtifactTable;
  readonly sandbox: Sandbox;
  readonly fetcher: Fetcher;
  readonly caches: Caches;
  readonly buildSettings: BuildSettings;
  readonly warn: Warn;
  readonly signal?: AbortSignal;
}

/** The settings for the build of one element. */
export interface BuildSettings {
  /** The seconds after which a build is ended. Undefined if there is no limit. */
  readonly elementTimeout: number | undefined;
  /** How many of a failed build's last lines its error shows. */
  readonly errorLines: number;
  /** The user's `logdir`, where each build also writes its log. */
  readonly logFolder: string | undefined;
  /** How many digits of the key the name of such a log has. */
  readonly keyLength: number;
  readonly keepsFailedTrees: boolean;
}

/** The settings that decide which tasks run, and how many at once. */
export interface SchedulerSettings {
  /** How many elements build at once, and how many are fetched or restored at once. */
  readonly builders: number;
  readonly fetchers: number;
  /** How many compiler jobs all builds together may run. */
  readonly jobs: number;
  readonly onError: ErrorPolicy;
  /** Whether a build is skipped if an earlier build had the same inputs. */
  readonly earlyCutoff: boolean;
}
