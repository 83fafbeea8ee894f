import fs from 'node:fs';
import { isatty } from 'node:tty';
import { stripVTControlCharacters } from 'node:util';
import type { BuildEvent } from '../build/events.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { type Findings, forDisplay } from '../report/findings.js';
import { HEARTBEAT_POLL_MS, Progress } from '../report/progress.js';
import type { Report } from '../report/report.js';
import { renderDiagnostic, renderReport, type TerminalStyle, terminalStyle } from '../report/terminal.js';

const REDRAW_MS = 100;
const EXIT_CODES: Readonly<Record<string, number>> = { usage: 2, interrupted: 130 };

export interface OutputFlags {
  readonly json?: boolean;
  readonly colors?: boolean;
  readonly interactive?: boolean;
  readonly logFile?: string;
  readonly debug?: boolean;
}

/** Prints a command's result to standard output, and progress and diagnostics to standard error. */
export class Output {
  private readonly style: TerminalStyle;
  private readonly isTerminal = isatty(process.stderr.fd) && process.env.TERM !== 'dumb';

  /** `flagWarnings` are about the command line. They are added to the result. */
  constructor(
    private readonly flags: OutputFlags,
    private readonly flagWarnings: readonly Diagnostic[] = [],
  ) {
    this.style = terminalStyle(flags.colors ?? (this.isTerminal && !process.env.NO_COLOR), process.cwd(), flags.debug);
  }

  get isJson(): boolean {
    return this.flags.json ?? false;
  }

  /** Prints a command's result as JSON, or as the lines that `text` returns. Returns the exit code. */
  result(given: Findings, text: () => readonly string[] = () => []): number {
    const result = this.withFlagWarnings(given);
    const { warnings, errors } = forDisplay(result);
    for (const diagnostic of [...warnings, ...errors]) this.printError(renderDiagnostic(diagnostic, this.style));
    return this.finish(result, text);
  }

  report(given: Report): number {
    const report = this.withFlagWarnings(given);
    this.printError(renderReport(forDisplay(report), this.style));
    return this.finish(report, () => []);
  }

  /** Shows a build as it goes: a live display on a terminal, and plain lines elsewhere. */
  async withProgress<T>(work: (onEvent: (event: BuildEvent) => void) => Promise<T>): Promise<T> {
    const progress = new Progress(this.style.colors);
    const isLive = this.isTerminal && this.flags.interactive !== false;
    const live = isLive
      ? (await import('log-update')).createLogUpdate(process.stderr, { showCursor: true })
      : undefined;
    const redraw = () => {
      const lines = progress.liveLines(performance.now());
      if (lines.length > 0) live?.(lines.join('\n'));
    };
    const showHeartbeat = () => {
      const line = progress.heartbeat(performance.now());
      if (line !== undefined) this.printError(line);
    };
    const timer = live ? setInterval(redraw, REDRAW_MS) : setInterval(showHeartbeat, HEARTBEAT_POLL_MS).unref();
    let lineCount = 0;
    try {
      return await work((event) => {
        const message = progress.record(event, performance.now());
        if (!message || (live && !message.lasting)) return;
        live?.clear();
        this.printError(message.line);
        lineCount++;
        redraw();
      });
    } finally {
      clearInterval(timer);
      live?.clear();
      if (lineCount > 0) this.printError('');
    }
  }

  private withFlagWarnings<T extends Findings>(result: T): T {
    return { ...result, warnings: [...this.flagWarnings, ...result.warnings] };
  }

  private finish(result: Findings, text: () => readonly string[]): number {
    const lines = this.isJson ? [JSON.stringify(result)] : text();
    if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
    const [error] = result.errors;
    return error ? (EXIT_CODES[error.code] ?? 1) : 0;
  }

  private printError(text: string): void {
    process.stderr.write(`${text}\n`);
    if (this.flags.logFile !== undefined) fs.appendFileSync(this.flags.logFile, `${stripVTControlCharacters(text)}\n`);
  }
}
