import path from 'node:path';
import pico from 'picocolors';
import type { Diagnostic, Place } from '../diagnostics/diagnostic.js';
import { formatBytes, formatSeconds } from '../diagnostics/wording.js';
import { isInside } from '../host/files.js';
import { affectedLines } from './change-text.js';
import { planLines } from './plan-text.js';
import type { ElementReport, Report } from './report.js';
import {
  cacheLine,
  criticalPathLines,
  cutoffLines,
  isGreen,
  extentOf,
  logLinesOf,
  executionLines,
  positionOf,
  printable,
  publishedLines,
  tallyOf,
  unsavedLines,
  verdictOf,
} from './text.js';

export type Colors = ReturnType<typeof pico.createColors>;

export interface TerminalStyle {
  readonly colors: Colors;
  /** Files below this folder are shown by a path that an editor can open. */
  readonly workingFolder: string;
  /** Whether stack traces are shown. */
  readonly debug: boolean;
}

export function terminalStyle(colored: boolean, workingFolder: string, debug = false): TerminalStyle {
  return { colors: pico.createColors(colored), workingFolder, debug };
}

export function renderDiagnostic(diagnostic: Diagnostic, { colors, workingFolder, debug }: TerminalStyle): string {
  const { severity, code, element, cause, via = [], hint } = diagnostic;
  const paint = { error: colors.red, warning: colors.yellow, notice: colors.cyan }[severity];
  const fileOf = (place: Partial<Place>) =>
    place.path !== undefined && isInside(workingFolder, place.path)
      ? path.relative(workingFolder, place.path)
      : place.file;
  const [file, causeFile, extent] = [fileOf(diagnostic), cause && fileOf(cause), extentOf(diagnostic)];
  const [first = '', ...rest] = diagnostic.message.split('\n');
  const position = file === undefined ? '' : `${colors.bold(printable(positionOf(diagnostic, file)))}: `;
  const subject = element === undefined || element === diagnostic.file ? '' : `${element}: `;
  return [
    `${position}${paint(`${severity}[${code}]`)}: ${printable(subject + first)}`,
    ...rest.map((line) => printable(`  ${line}`)),
    ...excerptOf(diagnostic, colors, paint),
    ...(cause ? [`  ${paint('cause')}: ${printable(cause.message)}`] : []),
    ...(cause && causeFile !== undefined ? [`  in ${colors.bold(printable(positionOf(cause, causeFile)))}`] : []),
    ...logLinesOf(diagnostic).map((line) => `  ${colors.dim('>')} ${printable(line)}`),
    ...(extent === undefined ? [] : [`  ${printable(extent)}`]),
    ...(debug ? (diagnostic.stack ?? []) : []).map((frame) => printable(`    ${frame}`)),
    ...via.map((step) => colors.dim(printable(`  ${step}`))),
    ...(hint === undefined ? [] : [`  ${colors.cyan('hint')}: ${printable(hint)}`]),
  ].join('\n');
}

function excerptOf(
  { excerpt, line, column = 1, endColumn = column + 1 }: Diagnostic,
  colors: Colors,
  paint: Colors['red'],
): string[] {
  if (!excerpt || line === undefined) return [];
  // Of a long line, show only the part around the column.
  const start = Math.max(0, column - 100);
  const shown = excerpt.slice(start, column + 120);
  const indent = shown.slice(0, column - 1 - start).replace(/[^\t]/gu, ' ');
  const gutter = (label: string) => colors.dim(`  ${label.padStart(String(line).length)} |`);
  return [
    `${gutter(String(line))} ${printable(shown)}`,
    `${gutter('')} ${indent}${paint('^'.repeat(Math.max(1, Math.min(endColumn - column, 120))))}`,
  ];
}

/** Renders the output at the end of a run. The verdict comes last, so that it stays on the screen. */
export function renderReport(report: Report, style: TerminalStyle): string {
  const { colors } = style;
  const paint = isGreen(report) ? colors.green : colors.red;
  const blocks = [
    ...(report.affected ? [affectedLines(report.affected).join('\n')] : []),
    ...(report.plan ? [planLines(report.plan).join('\n')] : []),
    ...report.elements.filter(({ domains }) => domains).map((image) => renderImage(image, colors)),
    ...[...report.warnings, ...report.errors].map((diagnostic) => renderDiagnostic(diagnostic, style)),
    [
      ...report.composites.map(({ element, folder }) => printable(`Composite: ${element} comes from ${folder}`)),
      ...[...report.caches.map(cacheLine), ...executionLines(report), ...publishedLines(report)].map(printable),
      ...cutoffLines(report),
      ...criticalPathLines(report).map(printable),
      ...unsavedLines(report.caches).map((line) => colors.yellow(printable(line))),
      `${colors.bold(paint(verdictOf(report)))} in ${formatSeconds(report.seconds)}: ${tallyOf(report)}`,
    ].join('\n'),
  ];
  return blocks.join('\n\n');
}

function renderImage({ name, bytes = 0, domains = [] }: ElementReport, colors: Colors): string {
  const size = (files: number, total: number) => (files > 0 ? formatBytes(total) : '-');
  const width = Math.max('domain'.length, ...domains.map(({ domain }) => domain.length));
  const row = (domain: string, kept: string, dropped: string) =>
    printable(`  ${domain.padEnd(width)} ${kept.padStart(10)} ${dropped.padStart(10)}`);
  return [
    `${colors.bold(printable(name))}, ${formatBytes(bytes)}`,
    colors.dim(row('domain', 'kept', 'dropped')),
    ...domains.map((share) =>
      row(share.domain, size(share.keptFiles, share.keptBytes), size(share.droppedFiles, share.droppedBytes)),
    ),
  ].join('\n');
}
