import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { formatCount, isVerbatim } from '../diagnostics/wording.js';
import type { Names } from './links.js';
import { code, fenced, fitted, folded, list, prose, text } from './markdown.js';
import { extentOf } from './text.js';

const MOST_DETAIL_LINES = 100;

export interface FindingLimits {
  /** How many are shown in full. */
  readonly inFull: number;
  /** The bytes for those, and for the rest. */
  readonly bytes: number;
  readonly restBytes: number;
}

/** The first in full, and the rest a line each in a fold. */
export function findingBlocks(
  all: readonly Diagnostic[],
  names: Names,
  { inFull, bytes, restBytes }: FindingLimits,
): string[] {
  const rest = all.slice(inFull).map((each) => briefFinding(each, names));
  return [
    ...fitted(
      all.slice(0, inFull).map((each) => fullFinding(each, names)),
      bytes,
    ),
    ...(rest.length > 0 ? folded(`${formatCount(rest.length)} more`, list(rest, restBytes)) : []),
  ];
}

export function briefFinding(diagnostic: Diagnostic, names: Names): string {
  return `${heading(diagnostic, names)}: ${diagnostic.cause ? code(diagnostic.cause.message) : messageOf(diagnostic)}`;
}

function heading(diagnostic: Diagnostic, names: Names): string {
  const place = names.place(diagnostic);
  return `<b>${text(diagnostic.code)}</b>${place === undefined ? '' : ` at ${place}`}`;
}

function messageOf({ code: kind, message }: Diagnostic): string {
  const [, outcome, command] = kind === 'command-failed' ? (/^(.*?: )(.*)$/s.exec(message) ?? []) : [];
  if (outcome !== undefined && command !== undefined) return text(outcome) + code(command);
  return isVerbatim(kind) ? text(message) : prose(message);
}

/** A failed command leads with its cause, and the end of its log goes into a fold. */
function fullFinding(diagnostic: Diagnostic, names: Names): string {
  const { details = [], hint, cause, element } = diagnostic;
  const notes = [extentOf(diagnostic), hint && `Hint: ${hint}`].flatMap((each) => (each ? prose(each) : []));
  const tail = details.length > 0 ? [fenced(details.slice(-MOST_DETAIL_LINES))] : [];
  if (!cause) return [[heading(diagnostic, names), messageOf(diagnostic), ...notes].join('<br>'), ...tail].join('\n\n');
  const place = names.place(cause);
  return [
    `${element === undefined ? 'A command' : names.element(element)} <b>failed</b>${place === undefined ? '' : ` at ${place}`}`,
    fenced(cause.lines),
    [`${heading(diagnostic, names)}: ${messageOf(diagnostic)}`, ...notes].join('<br>'),
    ...(tail.length > 0 ? folded('The end of the log', tail) : []),
  ].join('\n\n');
}
