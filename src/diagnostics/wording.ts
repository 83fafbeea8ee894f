import { distance } from 'fastest-levenshtein';

export function quoted(text: string): string {
  return JSON.stringify(text);
}

/** Joins items as in `a, b and c`. */
export function listed(items: Iterable<string>, conjunction = 'and'): string {
  const all = [...items];
  return all.length < 2 ? all.join('') : `${all.slice(0, -1).join(', ')} ${conjunction} ${all.at(-1) ?? ''}`;
}

/** Keeps the first `most` lines, and adds one that counts the rest. */
export function truncated(lines: readonly string[], most: number): string[] {
  return lines.length > most ? [...lines.slice(0, most), `and ${lines.length - most} more`] : [...lines];
}

/** Formats a number as in 12,345. `toLocaleString` takes 15 ms at its first call, a twentieth of a no-op build. */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Returns the candidates that `typed` could be a misspelling of, best first. */
export function nearest(typed: string, candidates: Iterable<string>, most = 1): string[] {
  const tolerance = Math.max(2, Math.floor(typed.length / 4));
  return [...candidates]
    .map((name) => ({ name, gap: distance(typed.toLowerCase(), name.toLowerCase()) }))
    .filter(({ gap }) => gap <= tolerance)
    .sort((a, b) => a.gap - b.gap)
    .slice(0, most)
    .map(({ name }) => name);
}

export function didYouMean(names: readonly string[]): string | undefined {
  return names.length > 0 ? `did you mean ${listed(names.map(quoted), 'or')}?` : undefined;
}

/** Returns a hint for a word that is not among `choices`: the nearest choice, or else all of them. */
export function choiceHint(typed: string, choices: readonly string[]): string | undefined {
  const all = choices.length > 0 && choices.length <= 30 ? `use ${listed(choices, 'or')}` : undefined;
  return didYouMean(nearest(typed, choices)) ?? all;
}

/** Returns an element's name without junctions, folders and `.bst`: `sdk.bst:libs/zlib.bst` becomes `zlib`. */
export function shortName(element: string): string {
  return element.replace(/.*[:/]|\.bst$/g, '');
}

export function formatBytes(bytes: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB'];
  let value = bytes;
  let unit = 0;
  for (; value >= 999.5 && unit < units.length - 1; unit++) value /= 1000;
  return `${value.toFixed(unit > 0 && value < 99.95 ? 1 : 0)} ${units[unit] ?? ''}`;
}

export function formatGrowth(bytes: number): string {
  return `${bytes < 0 ? '-' : '+'}${formatBytes(Math.abs(bytes))}`;
}

export function formatSeconds(seconds: number): string {
  if (seconds < 59.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  const minutes = Math.floor(whole / 60);
  return minutes < 60 ? `${minutes} min ${whole % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Splits a message into prose and code at its backticks. Backticks in double quotes are a user's text, and stay. */
export function splitAtCode(message: string): { text: string; isCode: boolean }[] {
  const parts = message.match(/`[^`]+`|(?:"(?:[^"\\]|\\.)*"|[^`])+|`/g) ?? [];
  return parts.map((part) =>
    /^`.+`$/s.test(part) ? { text: part.slice(1, -1), isCode: true } : { text: part, isCode: false },
  );
}

/** True if messages with this code are a project's own text, in which backticks do not mark code. */
export function isVerbatim(code: string): boolean {
  return code === 'command-failed' || code === 'user-assertion';
}
