import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { counted, formatSeconds, truncated } from '../diagnostics/wording.js';

const MAX_NAMED = 20;

/**
 * Decides which builds may still start within `--time-budget`. A running build is never stopped for it, since its work
 * would be lost.
 */
export class TimeBudget {
  hasRefused = false;
  private hasMadeProgress = false;

  constructor(
    private readonly seconds: number | undefined,
    private readonly elapsed: () => number,
  ) {}

  /**
   * True if work of this length may start. All work may start before `noteProgress`, so that each run gets further than
   * the last.
   */
  admits(seconds = 0): boolean {
    const fits = !this.hasMadeProgress || this.elapsed() + seconds < (this.seconds ?? Infinity);
    this.hasRefused ||= !fits;
    return fits;
  }

  noteProgress(): void {
    this.hasMadeProgress = true;
  }

  outOfTimeError(left: readonly string[]): Diagnostic {
    return {
      severity: 'error',
      code: 'out-of-time',
      message: `the time budget of ${formatSeconds(this.seconds ?? 0)} leaves ${counted(left.length, 'element')} for the next run`,
      details: truncated(left, MAX_NAMED),
      hint: 'what was built is kept: run it again',
    };
  }
}
