// Plain-text wording that the terminal, the job summary and the HTML page share.
import { stripVTControlCharacters } from 'node:util';
import type { Status } from '../build/events.js';
import type { CacheUse } from '../caches/cache.js';
import type { Diagnostic, Place } from '../diagnostics/diagnostic.js';
import { counted, formatBytes, formatCount, formatSeconds, listed } from '../diagnostics/wording.js';
import { sum } from '../host/collections.js';
import type { ImageUpdate } from '../publish/publication.js';
import type { Report } from './report.js';

/** The word for each status. Counts and tables list the statuses in this order. */
export const STATUS_WORDS: Readonly<Record<Status, string>> = {
  failed: 'failed',
  built: 'built',
  reused: 'reused',
  restored: 'restored',
  cached: 'cached',
  skipped: 'not built',
  unneeded: 'not needed',
};

const MAX_UNSAVED_NAMES = 10;
const MAX_OTHER_PLACES = 2;
const MAX_PATH_NAMES = 12;

const VERDICTS = {
  build: ['Build succeeded', 'Build failed'],
  check: ['Check passed', 'Check failed'],
  affected: ['Compared with the base', 'Comparison failed'],
  track: ['Refs tracked', 'Tracking failed'],
  plan: ['Shards planned', 'Planning failed'],
  report: ['Report written', 'Report has errors'],
  'publish-index': ['Index published', 'Publishing failed'],
} as const;

/**
 * Makes untrusted text safe to print as one line. The result cannot move a terminal's cursor, and cannot be a command
 * to a GitHub runner, which obeys `##[` anywhere in a line and `::` at its start.
 */
export function printable(text: string): string {
  return stripVTControlCharacters(text)
    .replace(/(?!\t)[\p{Cc}\u2028\u2029]/gu, ' ')
    .replaceAll('##[', '## [')
    .replace(/^(\s*):(?=:)/, '$1: ');
}

export function positionOf({ line, column }: Partial<Place>, file: string): string {
  return [file, line, line && column].filter(Boolean).join(':');
}

/** Describes how far an error reaches, such as `Also in a.bst, b.bst and 278 more. It stops 812 elements.` */
export function extentOf({ alsoAt = [], stops = 0, path, line }: Diagnostic): string | undefined {
  const isOnePlace = alsoAt.every((each) => each.path === path && each.line === line);
  const names = alsoAt.slice(0, MAX_OTHER_PLACES).flatMap(({ file, element }) => (isOnePlace ? element : file) ?? []);
  const rest = alsoAt.length - names.length;
  const others = listed([...names, ...(rest > 0 ? [`${formatCount(rest)} more`] : [])]);
  const sentences = [
    ...(alsoAt.length > 0 ? [`Also in ${others}.`] : []),
    ...(stops > 0 ? [`It stops ${counted(stops, 'element')}.`] : []),
  ];
  return sentences.join(' ') || undefined;
}

/**
 * Returns the log lines to show for an error: the cause, then the log's end. If the end includes the cause, only the
 * end.
 */
export function logLinesOf({ cause, details = [] }: Diagnostic): readonly string[] {
  if (!cause || details.length === 0) return cause?.lines ?? details;
  return cause.lines.every((line) => line === '' || details.includes(line))
    ? details
    : [...cause.lines, '[...]', ...details];
}

/** Returns a line such as `Critical path, 12.0 s: a.bst -> b.bst`, or no line if the path has fewer than two builds. */
export function criticalPathLines({ criticalPath }: Report): string[] {
  const { elements = [], seconds = 0 } = criticalPath ?? {};
  const hidden = elements.length - MAX_PATH_NAMES;
  const names = hidden > 0 ? elements.toSpliced(MAX_PATH_NAMES / 2, hidden, `(${formatCount(hidden)} more)`) : elements;
  return elements.length > 1 ? [`Critical path, ${formatSeconds(seconds)}: ${names.join(' -> ')}`] : [];
}

/** True if a report is shown as a success. False for a `plan` that found unbuilt elements, whatever its outcome. */
export function isGreen(report: Report): boolean {
  return report.outcome === 'success' && !isIncomplete(report);
}

/** True if a `plan` run found elements that the shards of an earlier plan left unbuilt. */
function isIncomplete({ command, shards = [] }: Report): boolean {
  return command === 'plan' && shards.flat().some(({ left }) => left.length > 0);
}

/** The outcome in a few words, such as `Build failed`. */
export function verdictOf(report: Report): string {
  if (isIncomplete(report)) return 'Build incomplete';
  if (report.errors.some(({ code }) => code === 'interrupted')) return 'Cancelled';
  if (report.isBuilt && report.outcome === 'failure')
    return report.published ? 'Built, but publishing failed' : 'Built, but not published';
  if (report.errors.length > 0 && report.errors.every(({ code }) => code === 'out-of-time')) return 'Build incomplete';
  const [good, bad] = VERDICTS[report.command];
  return report.outcome === 'success' ? good : bad;
}

/** Formats a value of a trait's data. */
export function valueText(value: unknown): string {
  if (Array.isArray(value) && value.every((each) => typeof each === 'string')) return value.join(', ');
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** Returns the counts of a run, such as `3 built, 12 cached, 1 warning`. */
export function tallyOf({ command, elements, errors, warnings, publishedIndex = [] }: Report): string {
  const statuses = Object.entries(STATUS_WORDS).flatMap(([status, word]) => {
    const count = elements.filter((element) => element.status === status).length;
    return count > 0 ? `${formatCount(count)} ${word}` : [];
  });
  const notices = warnings.filter(({ severity }) => severity === 'notice').length;
  const counts = {
    element: elements.some(({ status }) => status) || command === 'build' ? 0 : elements.length,
    name: publishedIndex.length,
    error: errors.length,
    warning: warnings.length - notices,
    notice: notices,
  };
  const others = Object.entries(counts).flatMap(([noun, count]) => (count > 0 ? counted(count, noun) : []));
  return [...statuses, ...others].join(', ') || 'nothing to do';
}

export function cutoffLines({ elements }: Report): string[] {
  const reused = elements.filter(({ status }) => status === 'reused');
  if (reused.length === 0) return [];
  const saved = formatSeconds(sum(reused.map(({ savedSeconds = 0 }) => savedSeconds)));
  return [
    `Early cutoff: ${counted(reused.length, 'element')} had the inputs of an earlier build, which saved ${saved}`,
  ];
}

export function cacheLine({ name, restored, saved, note, unsaved = [] }: CacheUse): string {
  const amount = ({ artifacts, sources, bytes }: CacheUse['saved']) => {
    const counts = Object.entries({ artifact: artifacts, source: sources }).flatMap(([noun, count]) =>
      count > 0 ? counted(count, noun) : [],
    );
    return counts.length > 0 ? `${counts.join(' and ')} (${formatBytes(bytes)})` : 'nothing';
  };
  const failed = unsaved.length > 0 ? `, could not save ${counted(unsaved.length, 'artifact')}` : '';
  return `${name}: restored ${amount(restored)}, saved ${amount(saved)}${failed}${note === undefined ? '' : `; ${note}`}`;
}

/** Returns a line for each cache that failed to save artifacts. A long list is cut; the JSON report has all names. */
export function unsavedLines(uses: readonly CacheUse[]): string[] {
  return uses.flatMap(({ name, unsaved = [] }) => {
    const rest = unsaved.length - MAX_UNSAVED_NAMES;
    const names = [...unsaved.slice(0, MAX_UNSAVED_NAMES), ...(rest > 0 ? [`${formatCount(rest)} more`] : [])];
    return names.length > 0 ? `Not saved to ${name}: ${listed(names)}` : [];
  });
}

export function publishedLines({ published, publishedIndex = [] }: Report): string[] {
  const places = published?.places ?? publishedIndex;
  const lines = places.map(({ type, location, tag, wasThere, update }) => {
    const notes = [tag && `tag ${tag}`, wasThere && 'there already'].filter(Boolean).join(', ');
    return `${type}: ${location}${notes && ` (${notes})`}${update ? `. ${updateText(update)}` : ''}`;
  });
  return [...lines, ...new Set(places.flatMap(({ sbom }) => (sbom ? `attached SBOM: ${sbom}` : [])))];
}

function updateText({ layers, bytes, totalLayers, totalBytes }: ImageUpdate): string {
  const share = `${formatBytes(bytes)} of ${formatBytes(totalBytes)}, in ${layers} of ${counted(totalLayers, 'layer')}`;
  return `An update from the tag's previous image downloads ${share}.`;
}

export function executionLines({ execution }: Report): string[] {
  if (!execution) return [];
  const { name, executed, cached, sentBytes, receivedBytes } = execution;
  return [
    `${name}: ran ${counted(executed, 'job')}, had ${cached} in its action cache; sent ${formatBytes(sentBytes)}, received ${formatBytes(receivedBytes)}`,
  ];
}

/** Cuts each SHA-1 and SHA-256 in a text to its first 12 digits. */
export function withShortHashes(text: string): string {
  return text.replace(/(?<![0-9a-f])([0-9a-f]{12})(?:[0-9a-f]{28}|[0-9a-f]{52})(?![0-9a-f])/g, '$1');
}
