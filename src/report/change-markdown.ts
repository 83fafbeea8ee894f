import type { Affected } from '../changes/affected.js';
import type { Reason } from '../changes/reason.js';
import { formatBytes, formatCount, formatGrowth } from '../diagnostics/wording.js';
import type { Plain } from '../document/nodes.js';
import { affectedNote, affectedTally, reasonPosition } from './change-text.js';
import { findingBlocks, type FindingLimits } from './finding-markdown.js';
import { LinkedNames } from './links.js';
import { code, collapsed, list, row, table, text } from './markdown.js';
import type { Report } from './report.js';
import { isGreen, tallyOf, verdictOf, withShortHashes } from './text.js';

/** In bytes. GitHub limits a comment or a pull request's description to 65,536 characters. */
const BYTE_BUDGETS = { refs: 20_000, causes: 20_000, sizes: 5000, names: 15_000 };
const COMMENT_ERRORS: FindingLimits = { inFull: 3, bytes: 15_000, restBytes: 5000 };

/**
 * Returns Markdown blocks that say what a change rebuilds, why, and how the sizes of images change. The first block is
 * a sentence with the counts, which a caller may place apart from the others.
 */
export function changeBlocks(affected: Affected, names: LinkedNames): string[] {
  const reasonCell = (reason: Reason) =>
    `${text(withShortHashes(reason.message))}${reasonPosition(reason) && ` <sub>${text(reasonPosition(reason))}</sub>`}`;
  const causes = affected.causes.map(({ name, reasons, reach }) =>
    row(names.element(name), reasons.map(reasonCell).join('<br>'), formatCount(reach)),
  );
  const sizes = (affected.images ?? []).map(({ name, bytes, bytesBefore, parts }) =>
    row(
      names.element(name),
      formatBytes(bytes),
      bytesBefore === undefined ? 'not known' : formatGrowth(bytes - bytesBefore),
      parts.map((part) => `${names.element(part.element)} ${formatGrowth(part.bytes)}`).join('<br>'),
    ),
  );
  const all = affected.elements.map((each) => names.element(each.name) + affectedNote(each));
  return [
    `${affectedTally(affected)}.`,
    ...table(
      ['Root cause', 'What changed', 'Elements'],
      [':--', ':--', '--:'],
      causes,
      BYTE_BUDGETS.causes,
      'root cause',
    ),
    ...table(['Image', 'Size', 'Change', 'Mostly'], [':--', '--:', '--:', ':--'], sizes, BYTE_BUDGETS.sizes, 'image'),
    ...(all.length > 0 ? collapsed('All affected elements', list(all, BYTE_BUDGETS.names)) : []),
  ];
}

export function renderComment(report: Report, names = new LinkedNames(report)): string {
  const head = `### ${isGreen(report) ? '✅' : '❌'} ${verdictOf(report)}${report.project === undefined ? '' : `: ${text(report.project)}`}`;
  const errors = findingBlocks(report.errors, names, COMMENT_ERRORS);
  return [head, ...commentBody(report, names, errors)].join('\n\n');
}

/** Returns the body of a comment: the counts, the errors, and what the change rebuilds. */
function commentBody(report: Report, names: LinkedNames, errors: readonly string[]): string[] {
  const [changeTally = '', ...change] = report.affected ? changeBlocks(report.affected, names) : [];
  const tally = `${tallyOf(report)}.`;
  return (
    report.command === 'affected'
      ? [changeTally || tally, ...errors, ...change]
      : [tally, ...errors, changeTally, ...change]
  ).filter(Boolean);
}

/** Returns a Markdown table of the refs that tracking changed. */
export function trackBlocks(refs: NonNullable<Report['tracked']>, names: LinkedNames): string[] {
  const version = (fields: Plain | undefined): string => {
    // A source with no `ref` key, such as cpan, keeps its ref in other fields.
    const { ref = fields } = fields as { ref?: Plain };
    // A ref that is exactly a tag loses git-describe's `-0-gHASH`, and any other hash is cut to 12 digits.
    if (typeof ref === 'string')
      return code(ref.replace(/-0-g[0-9a-f]{40,64}$/, '').replace(/\b([0-9a-f]{12})[0-9a-f]{28,}$/, '$1'));
    return Array.isArray(ref)
      ? `${ref.length} ${ref.length === 1 ? 'entry' : 'entries'}`
      : Object.values(ref ?? {})
          .map(version)
          .join(' ');
  };
  const rows = refs.map(({ element, before, after }) =>
    row(names.element(element), version(before) || 'none', version(after)),
  );
  return rows.length > 0
    ? table(['Element', 'From', 'To'], [':--', ':--', ':--'], rows, BYTE_BUDGETS.refs, 'new ref')
    : ['Every ref is the newest.'];
}
