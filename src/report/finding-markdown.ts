import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { formatCount, isVerbatim } from '../diagnostics/wording.js';
import type { LinkedNames } from './links.js';
import { code, fenced, withinBudget, collapsed, list, prose, text } from './markdown.js';
import { extentOf } from './text.js';

const MAX_DETAIL_LINES = 100;

export interface FindingLimits {
  /** The number of diagnostics that are shown in full. */
  readonly inFull: number;
  /** The byte budget for the diagnostics that are shown in full. */
  readonly bytes: number;
  /** The byte budget for the one-line entries of the others. */
  readonly restBytes: number;
}

/** Renders the first diagnostics in full, and the rest as one line each in a collapsed section. */
export function findingBlocks(
  all: readonly Diagnostic[],
  names: LinkedNames,
  { inFull, bytes, restBytes }: FindingLimits,
): string[] {
  const rest = all.slice(inFull).map((each) => briefFinding(each, names));
  return [
    ...withinBudget(
      all.slice(0, inFull).map((each) => fullFinding(each, names)),
      bytes,
    ),
    ...(rest.length > 0 ? collapsed(`${formatCount(rest.length)} more`, list(rest, restBytes)) : []),
  ];
}

export function briefFinding(diagnostic: Diagnostic, names: LinkedNames): string {
  return `${heading(diagnostic, names)}: ${diagnostic.cause ? code(diagnostic.cause.message) : messageOf(diagnostic)}`;
}

function heading(diagnostic: Diagnostic, names: LinkedNames): string {
  const place = names.place(diagnostic);
  return `<b>${text(diagnostic.code)}</b>${place === undefined ? '' : ` at ${place}`}`;
}

function messageOf({ code: kind, message }: Diagnostic): string {
  const [, outcome, command] = kind === 'command-failed' ? (/^(.*?: )(.*)$/s.exec(message) ?? []) : [];
  if (outcome !== undefined && command !== undefined) return text(outcome) + code(command);
  return isVerbatim(kind) ? text(message) : prose(message);
}

/** For a failed command, the cause comes first, and the end of the log goes into a collapsed section. */
function fullFinding(diagnostic: Diagnostic, names: LinkedNames): string {
  const { details = [], hint, cause, element } = diagnostic;
  const notes = [extentOf(diagnostic), hint && `Hint: ${hint}`].flatMap((each) => (each ? prose(each) : []));
  const tail = details.length > 0 ? [fenced(details.slice(-MAX_DETAIL_LINES))] : [];
  if (!cause) return [[heading(diagnostic, names), messageOf(diagnostic), ...notes].join('<br>'), ...tail].join('\n\n');
  const place = names.place(cause);
  return [
    `${element === undefined ? 'A command' : names.element(element)} <b>failed</b>${place === undefined ? '' : ` at ${place}`}`,
    fenced(cause.lines),
    [`${heading(diagnostic, names)}: ${messageOf(diagnostic)}`, ...notes].join('<br>'),
    ...(tail.length > 0 ? collapsed('The end of the log', tail) : []),
  ].join('\n\n');
}
