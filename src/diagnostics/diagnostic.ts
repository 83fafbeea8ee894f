// This folder has the errors and warnings that every other folder reports. A `Diagnostic` has a code, a message, and
// often a place and a hint. `failure` makes one to throw, and caught.ts turns any other thrown value into one.
export type Severity = 'error' | 'warning' | 'notice';

/** A spot in a user's file. Lines and columns count from 1. */
export interface Place {
  /** The file as the project names it, such as `sdk.bst:libs/zlib.bst`. */
  readonly file: string;
  /** The file on disk. */
  readonly path?: string;
  readonly line?: number;
  readonly column?: number;
  /** The column just after the text that the place marks. */
  readonly endColumn?: number;
  /** The text of `line`. */
  readonly excerpt?: string;
  /** The includes and junctions that led to the file, innermost first. */
  readonly via?: readonly string[];
}

export interface Diagnostic extends Partial<Place> {
  readonly severity: Severity;
  /** A stable name to search for, such as `missing-file`. docs/codes.md lists them all. */
  readonly code: string;
  readonly message: string;
  readonly hint?: string;
  /** Lines to show as they are: a list of files, or the end of a log. */
  readonly details?: readonly string[];
  /** The element whose build the diagnostic is about. */
  readonly element?: string;
  /** For a failed command, the first real error in its output. */
  readonly cause?: LogCause;
  /** What is at fault, such as a missing file. Diagnostics with the same code and subject are shown as one. */
  readonly subject?: string;
  /** The other places that have this error. */
  readonly alsoAt?: readonly Pick<Diagnostic, 'file' | 'path' | 'line' | 'element'>[];
  /** How many elements cannot be loaded or built because of this error. */
  readonly stops?: number;
  /** For an `internal-error` or a `system-error`, where it was thrown, one line for each frame. */
  readonly stack?: readonly string[];
}

/** An error in a build's log. It has a place if it names a line of a local or composite source. */
export interface LogCause extends Partial<Place> {
  /** The line that states the error. */
  readonly message: string;
  /** The line in `message`, with the neighbouring lines that belong to the same error. */
  readonly lines: readonly string[];
}

export type DiagnosticExtras = Omit<Diagnostic, 'severity' | 'code' | 'message'>;

/** Receives a diagnostic that does not stop the work. */
export type Warn = (diagnostic: Diagnostic) => void;

/** The only error that the product throws on purpose. */
export class DiagnosticError extends Error {
  override readonly name = 'DiagnosticError';

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map(({ message }) => message).join('\n'));
  }
}

export function failure(code: string, message: string, extras?: DiagnosticExtras): DiagnosticError {
  return new DiagnosticError([{ severity: 'error', code, message, ...extras }]);
}

/** Throws the errors together, if there are any. */
export function refuse(errors: readonly Diagnostic[]): void {
  if (errors.length > 0) throw new DiagnosticError(errors);
}

export function warning(code: string, message: string, extras?: DiagnosticExtras): Diagnostic {
  return { severity: 'warning', code, message, ...extras };
}

/** Passes a warning on, or throws it if the project lists its code under `fatal-warnings`. */
export function warnOrFail(diagnostic: Diagnostic, fatalWarnings: readonly string[], warn: Warn): void {
  if (fatalWarnings.includes(diagnostic.code)) throw new DiagnosticError([{ ...diagnostic, severity: 'error' }]);
  warn(diagnostic);
}

/** Adds `place` to the diagnostics that have no file. */
export function placed(diagnostics: readonly Diagnostic[], place: Partial<Place>): Diagnostic[] {
  return diagnostics.map((diagnostic) => (diagnostic.file === undefined ? { ...diagnostic, ...place } : diagnostic));
}

/** Removes duplicates. Of two diagnostics with the same code, message, place and element, the later one stays. */
export function withoutRepeats(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const identity = ({ code, message, path, line, element }: Diagnostic) =>
    JSON.stringify([code, message, path, line, element]);
  return [...new Map(diagnostics.map((diagnostic) => [identity(diagnostic), diagnostic])).values()];
}
