import type { Warn } from '../diagnostics/diagnostic.js';
import type { Node } from '../document/nodes.js';
import type { PinnedPlugin } from '../sources/source.js';
import type { Callbacks } from './protocol.js';

const MAX_LINES = 20;
const MAX_LINE_LENGTH = 1000;

/** One request from the engine to the Python host. */
export interface Request {
  readonly method: string;
  readonly params: object;
  /** The plugin that does the work. A crash points into its file. */
  readonly plugin?: PinnedPlugin;
  /** The declaration of the source, element or mirror. Errors that the plugin raises on purpose point here. */
  readonly subject?: Node;
  /** True if the request needs no download and no build. Such requests share one thread, and time out sooner. */
  readonly isQuick?: boolean;
  /** The callbacks for this job, in addition to those that every job has. */
  readonly callbacks?: Callbacks;
  /** Receives the plugin's log messages and printed output. If absent, printed output becomes a notice. */
  readonly onLog?: (text: string) => void;
  readonly warn?: Warn;
  /** Defaults to the run's signal. */
  readonly signal?: AbortSignal;
}

/** A request that the host has not answered yet. */
export interface Job {
  readonly request: Request;
  readonly log: JobLog;
  /** The callbacks that have not finished yet. */
  readonly openCalls: Set<Promise<void>>;
  /** Runs a callback as a part of the task that made the request, so that the store's leases count for that task. */
  readonly inTask: <T>(work: () => T) => T;
  readonly resolve: (result: unknown) => void;
  readonly reject: (error: unknown) => void;
}

/** Keeps the last lines of a job's log, for the details of its error. */
export class JobLog {
  private all = '';
  private allPrinted = '';

  constructor(private readonly onLog?: (text: string) => void) {}

  get lines(): string[] {
    return lastLinesOf(this.all);
  }

  /** The lines that came from `print`, and not from the API's messages. */
  get printed(): string[] {
    return lastLinesOf(this.allPrinted);
  }

  add(text: string, isPrinted: boolean): void {
    const kept = -MAX_LINES * MAX_LINE_LENGTH;
    this.all = (this.all + text).slice(kept);
    if (isPrinted) this.allPrinted = (this.allPrinted + text).slice(kept);
    this.onLog?.(text);
  }
}

export function lastLinesOf(text: string): string[] {
  return text
    .split(/[\r\n]+/)
    .filter((line) => line.trim() !== '')
    .slice(-MAX_LINES)
    .map((line) => line.slice(0, MAX_LINE_LENGTH));
}
