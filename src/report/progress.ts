import type { Activity, BuildEvent } from '../build/events.js';
import { formatSeconds, listed } from '../diagnostics/wording.js';
import type { Colors } from './terminal.js';
import { printable, STATUS_WORDS } from './text.js';

const MAX_LIVE_LINES = 12;
const BAR_WIDTH = 24;
const QUIET_MS = 60_000;

/** How often the CLI and the Action call `Progress.heartbeat`. */
export const HEARTBEAT_POLL_MS = 5000;

/** Tracks a build's events, and turns them into lines of progress. */
export class Progress {
  private total = 0;
  private done = 0;
  private lastLineAt = 0;
  private readonly running = new Map<string, { activity: Activity; since: number }>();

  constructor(private readonly colors: Colors) {}

  /**
   * Updates the state, and returns the event's line, if any. A `lasting` line is always printed. The other lines are
   * printed only if there is no live display.
   */
  record(event: BuildEvent, now: number): { line: string; lasting: boolean } | undefined {
    const output = this.applyEvent(event, now);
    if (output) this.lastLineAt = now;
    return output;
  }

  private applyEvent(event: BuildEvent, now: number): { line: string; lasting: boolean } | undefined {
    switch (event.type) {
      case 'planned':
        // Reset the count, because a run plans again after it repairs the store.
        [this.done, this.total] = [0, event.toBuild + event.toRestore];
        if (this.total === 0) return undefined;
        return {
          line: `${event.toBuild} to build, ${event.toRestore} to restore, ${event.cached} cached`,
          lasting: true,
        };
      case 'started':
        this.running.set(event.element, { activity: event.activity, since: now });
        return {
          line: `${' '.repeat(this.counter().length)} ${event.activity.padEnd(9)} ${printable(event.element)}`,
          lasting: false,
        };
      case 'output':
        return {
          line: event.lines
            .map((line) => `${this.colors.dim(`${printable(event.element)} |`)} ${printable(line)}`)
            .join('\n'),
          lasting: true,
        };
      case 'ended':
        this.running.delete(event.element);
        return undefined;
      case 'settled': {
        if (event.status === 'cached' || event.status === 'skipped') return undefined;
        // The total can grow: a failed restore leads to builds that were not planned.
        this.total = Math.max(this.total, ++this.done);
        const paint = event.status === 'failed' ? this.colors.red : this.colors.green;
        const time = this.colors.dim(formatSeconds(event.seconds));
        return {
          line: `${this.counter()} ${paint(STATUS_WORDS[event.status].padEnd(9))} ${printable(event.element)} ${time}`,
          lasting: true,
        };
      }
    }
  }

  /** Returns a line that lists the running tasks, if nothing has been printed for a minute. */
  heartbeat(now: number): string | undefined {
    if (this.running.size === 0 || now - this.lastLineAt < QUIET_MS) return undefined;
    this.lastLineAt = now;
    const tasks = [...this.running].map(
      ([element, { activity, since }]) => `${activity} ${printable(element)} (${formatSeconds((now - since) / 1000)})`,
    );
    const hidden = tasks.length - MAX_LIVE_LINES;
    return `${' '.repeat(this.counter().length)} still ${listed([...tasks.slice(0, MAX_LIVE_LINES), ...(hidden > 0 ? [`${hidden} more`] : [])])}`;
  }

  /** Returns the progress bar and the running tasks, for a terminal display that is redrawn in place. */
  liveLines(now: number): string[] {
    const { cyan, dim } = this.colors;
    const filled = Math.round((BAR_WIDTH * this.done) / this.total);
    const lines = [...this.running]
      .slice(0, MAX_LIVE_LINES)
      .map(
        ([element, { activity, since }]) =>
          `  ${cyan(activity.padEnd(9))} ${printable(element)} ${dim(formatSeconds((now - since) / 1000))}`,
      );
    const hidden = this.running.size > lines.length ? [dim(`  and ${this.running.size - lines.length} more`)] : [];
    const bar =
      this.total > 0 ? [`${this.counter()} ${cyan('━'.repeat(filled))}${dim('─'.repeat(BAR_WIDTH - filled))}`] : [];
    return [...bar, ...lines, ...hidden];
  }

  private counter(): string {
    return `[${String(this.done).padStart(String(this.total).length)}/${this.total}]`;
  }
}
