// Parses values that users type: on the command line, in the Action's inputs, and in Compositor's own files. Each
// function accepts the usual spellings in any letter case. On bad input most return advice, which the caller puts into
// an error that names the flag or line.
import os from 'node:os';
import path from 'node:path';

export type ParseResult<T> = { readonly value: T } | { readonly advice: string };

const SECONDS_BY_UNIT: readonly (readonly [RegExp, number])[] = [
  [/^(ms|msecs?|milliseconds?)$/, 0.001],
  [/^(s|secs?|seconds?)$/, 1],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, 86_400],
  [/^(w|weeks?)$/, 604_800],
];
const NUMBER = String.raw`\d+(?:\.\d+)?|\.\d+`;
const COMMA_ADVICE = 'a comma may be a decimal point or separate thousands, so write a point or nothing';

/** Maps a typed word to the choices that it may mean. A synonym applies only if the flag or input has that choice. */
const SYNONYMS: Readonly<Record<string, readonly string[]>> = {
  gz: ['gzip'],
  gzip: ['gz'],
  zst: ['zstd'],
  zstd: ['zst'],
  bzip2: ['bz2'],
  readonly: ['read-only'],
  readwrite: ['read-write'],
  runtime: ['run'],
  warn: ['warning'],
  off: ['off', 'never'],
  on: ['read-write', 'always'],
};

export function readBoolean(text: string): ParseResult<boolean> {
  const word = text.trim().toLowerCase();
  if (/^(true|yes|y|on|1)$/.test(word)) return { value: true };
  return /^(false|no|n|off|0)$/.test(word) ? { value: false } : { advice: 'write true or false' };
}

/**
 * Returns the choice that `text` means, or undefined. A boolean such as `no` selects a choice like `off` or `never`.
 */
export function readChoice<const T extends string>(text: string, choices: readonly T[]): T | undefined {
  const [word, asBoolean] = [text.trim().toLowerCase().replaceAll('_', '-'), readBoolean(text)];
  const meaning = 'value' in asBoolean ? (asBoolean.value ? 'on' : 'off') : word;
  const names = [word, ...(Object.hasOwn(SYNONYMS, meaning) ? (SYNONYMS[meaning] ?? []) : [])];
  return choices.find((choice) => names.includes(choice));
}

export function readCount(text: string, min: number, max = Infinity): ParseResult<number> {
  const value = /^\+?\d+(_\d{3})*(\.0+)?$/.test(text.trim()) ? Number(text.replaceAll('_', '')) : Number.NaN;
  if (Number.isSafeInteger(value) && value >= min && value <= max) return { value };
  return { advice: `write a whole number${max === Infinity ? `, ${min} or more` : ` from ${min} to ${max}`}` };
}

/** Parses a size into bytes. As in `bst`, every unit is a power of 1,024, so `G`, `GB` and `GiB` are the same. */
export function readSize(text: string): ParseResult<number> {
  const [, number, prefix] =
    new RegExp(String.raw`^(${NUMBER})\s*(?:([kmgt])i?)?(?:b|bytes?)?$`, 'i').exec(text.trim()) ?? [];
  if (number !== undefined)
    return { value: Number(number) * 1024 ** (prefix ? 'kmgt'.indexOf(prefix.toLowerCase()) + 1 : 0) };
  return { advice: /\d,\d/.test(text) ? COMMA_ADVICE : 'write a size such as 800M or 5G' };
}

/** Parses a duration such as `1h30m` into seconds. A bare number is seconds. */
export function readTime(text: string, { mayBeZero = false } = {}): ParseResult<number> {
  const written = text.trim().toLowerCase();
  const parts = [...written.matchAll(new RegExp(String.raw`(${NUMBER})\s*([a-z]*)\s*`, 'gy'))];
  let value = parts.length > 0 && parts.map(([whole]) => whole).join('') === written ? 0 : Number.NaN;
  for (const [, number, unit = ''] of parts) {
    const defaultUnit = unit === '' && parts.length === 1 ? 1 : Number.NaN;
    value += Number(number) * (SECONDS_BY_UNIT.find(([names]) => names.test(unit))?.[1] ?? defaultUnit);
  }
  if (Number.isFinite(value) && (value > 0 || mayBeZero)) return { value };
  if (/^\d+:\d\d$/.test(written))
    return { advice: 'this may be hours and minutes or minutes and seconds, so write the units, as in 1h30m' };
  if (/\d,\d/.test(written)) return { advice: COMMA_ADVICE };
  if (Number.isNaN(value) && /[a-z]\s*\d+$/.test(written))
    return { advice: 'the last number has no unit; write it as in 1h30m' };
  return { advice: value === 0 ? 'write a time above zero' : 'write a time such as 90s, 45m or 1h30m' };
}

/** The lines of a list. Blank lines and comments are left out. */
export function readLines(text: string): string[] {
  return text
    .split(/\r\n?|\n/)
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('#'));
}

/**
 * Splits element names that are separated by lines, commas or spaces, or written as a YAML list. Commas and spaces
 * separate only after `.bst`, so a name may contain them.
 */
export function readElementNames(text: string): string[] {
  const bare = /^\s*\[(.*\.bst['"]?[\s,]*)\]\s*$/s.exec(text)?.[1] ?? text;
  const items = readLines(bare).flatMap((line) =>
    line.replace(/^- +|(?<=\.bst['"]?)\s+#.*/g, '').split(/(?<=\.bst['"]?)[\s,]+/),
  );
  return items.map((item) => item.replace(/^(['"])(.*)\1$/, '$2')).filter(Boolean);
}

/** Expands a leading `~`, which no shell does in an Action input or after the `=` of a flag. */
export function readPath(text: string): string {
  return /^~(\/|$)/.test(text) ? path.join(os.homedir(), text.slice(1)) : text;
}
