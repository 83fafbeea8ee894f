import path from 'node:path';
import type { Diagnostic, Place, Severity } from '../diagnostics/diagnostic.js';
import { isInside } from '../host/files.js';
import type { Findings } from './findings.js';
import { extentOf, positionOf, printable } from './text.js';

/** GitHub shows at most this many annotations of each severity for a step, and cuts longer messages. */
const MAX_PER_SEVERITY = 10;
const MAX_CHARACTERS = 4000;

export interface Annotation {
  readonly severity: Severity;
  readonly message: string;
  readonly title: string;
  /** Relative to the workspace. */
  readonly file?: string;
  readonly startLine?: number;
  readonly startColumn?: number;
  readonly endColumn?: number;
}

/**
 * Turns diagnostics into GitHub annotations, errors first. If a severity has too many, its last annotation counts the
 * rest.
 */
export function annotationsOf({ errors, warnings }: Findings, workspace: string): Annotation[] {
  return (['error', 'warning', 'notice'] as const).flatMap((severity) => {
    const all = [...errors, ...warnings].filter((diagnostic) => diagnostic.severity === severity);
    const shown = all.length > MAX_PER_SEVERITY ? all.slice(0, MAX_PER_SEVERITY - 1) : all;
    const rest = {
      severity,
      title: 'Compositor',
      message: `${all.length - shown.length} more are in the log and the job summary`,
    };
    return [
      ...shown.map((diagnostic) => annotationOf(diagnostic, workspace)),
      ...(shown.length < all.length ? [rest] : []),
    ];
  });
}

/** Returns a place's file relative to the workspace, or undefined for a file outside it, as in a fetched junction. */
export function workspaceFile({ path: file }: Partial<Place>, workspace: string): string | undefined {
  return file !== undefined && isInside(workspace, file)
    ? path.relative(workspace, file).replaceAll(path.sep, '/')
    : undefined;
}

/**
 * For a failed command, the message starts with the cause, and the annotation points at the cause's file if that is in
 * the workspace.
 */
function annotationOf(diagnostic: Diagnostic, workspace: string): Annotation {
  const { severity, code, element, cause, details = [], via = [], hint } = diagnostic;
  const place = cause && workspaceFile(cause, workspace) !== undefined ? cause : diagnostic;
  const { line, column, endColumn } = place;
  const file = workspaceFile(place, workspace);
  const elsewhere =
    file === undefined && diagnostic.file !== undefined
      ? [`in ${positionOf(diagnostic, diagnostic.file)}`, ...via]
      : [];
  const notes = [extentOf(diagnostic), hint && `hint: ${hint}`].flatMap((each) => each ?? []);
  const head = [...(cause ? [cause.message] : []), ...diagnostic.message.split('\n'), ...elsewhere, ...notes]
    .map(printable)
    .join('\n');
  // If the log does not fit, keep its end, where the error usually is.
  const tail = (cause?.lines ?? details)
    .map(printable)
    .join('\n')
    .slice(-Math.max(1, MAX_CHARACTERS - head.length));
  return {
    severity,
    title: printable(element === undefined ? code : `${code} in ${element}`),
    message: (tail ? `${head}\n\n${tail}` : head).slice(0, MAX_CHARACTERS + 2),
    ...(file !== undefined && { file, startLine: line, startColumn: column, endColumn: endColumn && endColumn - 1 }),
  };
}
