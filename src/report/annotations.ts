import path from 'node:path';
import type { Diagnostic, Place, Severity } from '../diagnostics/diagnostic.js';
import { isInside } from '../host/files.js';
import type { Findings } from './findings.js';
import { extentOf, positionOf, printable } from './text.js';

/** GitHub shows this many of each severity for a step, and cuts longer messages. */
const MOST_PER_SEVERITY = 10;
const MOST_CHARACTERS = 4000;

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

/** Errors first. Where there are too many, the last one counts the rest. */
export function annotationsOf({ errors, warnings }: Findings, workspace: string): Annotation[] {
  return (['error', 'warning', 'notice'] as const).flatMap((severity) => {
    const all = [...errors, ...warnings].filter((diagnostic) => diagnostic.severity === severity);
    const shown = all.length > MOST_PER_SEVERITY ? all.slice(0, MOST_PER_SEVERITY - 1) : all;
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

/** A diagnostic's file relative to the workspace. The files of a fetched junction lie elsewhere. */
export function workspaceFile({ path: file }: Partial<Place>, workspace: string): string | undefined {
  return file !== undefined && isInside(workspace, file)
    ? path.relative(workspace, file).replaceAll(path.sep, '/')
    : undefined;
}

/** It leads with the cause of a failed command, and stands at that if it lies in the workspace. */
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
  // The end of a log says the most.
  const tail = (cause?.lines ?? details)
    .map(printable)
    .join('\n')
    .slice(-Math.max(1, MOST_CHARACTERS - head.length));
  return {
    severity,
    title: printable(element === undefined ? code : `${code} in ${element}`),
    message: (tail ? `${head}\n\n${tail}` : head).slice(0, MOST_CHARACTERS + 2),
    ...(file !== undefined && { file, startLine: line, startColumn: column, endColumn: endColumn && endColumn - 1 }),
  };
}
