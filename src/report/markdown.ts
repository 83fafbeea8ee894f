// Building blocks for GitHub's Markdown. Untrusted text must pass through `text`, `code`, `prose` or `fenced`.
import { counted, formatCount, splitAtCode } from '../diagnostics/wording.js';
import { printable } from './text.js';

const MAX_EXPANDED_ROWS = 30;
const MAX_LINE_CHARACTERS = 1000;

/** Escapes text with character references, which are literal in both Markdown and HTML, even in a table cell. */
export function text(raw: string): string {
  return truncateLine(printable(raw)).replace(
    /[&<>\\`*_[\]|~$#!@]|:(?=\S)|^\s*[-+=]|(?<=^\s*\d+)[.)](?=\s)/g,
    (found) => found.trim().replace(/./, (character) => `&#${character.charCodeAt(0)};`),
  );
}

export function code(raw: string): string {
  return `<code>${text(raw)}</code>`;
}

/**
 * Renders one of Compositor's own messages, in which backticks mark code. Backticks inside double quotes are part of a
 * user's text, and stay literal.
 */
export function prose(raw: string): string {
  return splitAtCode(raw)
    .map((part) => (part.isCode ? code(part.text) : text(part.text)))
    .join('');
}

export function fenced(lines: readonly string[], language = 'text'): string {
  const body = lines.map((line) => truncateLine(printable(line))).join('\n');
  const fence = '`'.repeat((body.match(/`+/g) ?? []).reduce((most, { length }) => Math.max(most, length), 2) + 1);
  return `${fence}${language}\n${body}\n${fence}`;
}

export function row(...cells: string[]): string {
  return `| ${cells.join(' | ')} |`;
}

export function section(title: string, blocks: readonly string[]): string[] {
  return blocks.length > 0 ? [`### ${title}`, ...blocks] : [];
}

export function collapsed(title: string, blocks: readonly string[]): string[] {
  return [`<details><summary>${title}</summary>`, ...blocks, '</details>'];
}

/** Keeps the leading blocks that fit in `budget` bytes, and replaces the rest with a count. */
export function withinBudget(blocks: readonly string[], budget: number): string[] {
  let left = budget;
  const cut = blocks.findIndex((block) => (left -= Buffer.byteLength(block) + 2) < 0);
  return cut < 0
    ? [...blocks]
    : [...blocks.slice(0, cut), `\n${formatCount(blocks.length - cut)} more are in the JSON report.`];
}

function truncateLine(line: string): string {
  return line.length > MAX_LINE_CHARACTERS ? `${line.slice(0, MAX_LINE_CHARACTERS)}…` : line;
}

export function list(items: readonly string[], budget: number): string[] {
  return items.length > 0
    ? [
        withinBudget(
          items.map((item) => `- ${item}`),
          budget,
        ).join('\n'),
      ]
    : [];
}

/** Renders a table within `budget` bytes. A long table is collapsed under a title that counts its rows as `noun`. */
export function table(
  head: readonly string[],
  alignment: readonly string[],
  rows: readonly string[],
  budget: number,
  noun: string,
): string[] {
  const whole = [row(...head), row(...alignment), ...withinBudget(rows, budget)].join('\n');
  if (rows.length === 0) return [];
  return rows.length > MAX_EXPANDED_ROWS ? collapsed(counted(rows.length, noun), [whole]) : [whole];
}
