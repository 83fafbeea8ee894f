import { failure } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { byCodePoint } from '../host/collections.js';

const PIECE = /\*\*|[*?]|\[(!?)(\]?[^\]]*)\]|[^]/gu;
const RANGE = /(.)-(.)/gsu;
const WILDCARDS: Readonly<Record<string, string>> = { '**': '.*', '*': '[^/]*', '?': '[^/]' };

/** With more stars than this, a regular expression can backtrack for hours on a path that does not match. */
export const MAX_STARS = 4;

export interface Matcher {
  test(path: string): boolean;
}

/**
 * Matches whole paths against any of the patterns, with BuildStream's glob rules. These differ from minimatch: dot
 * files match, braces are literal, and `**` crosses folders at any position.
 */
export function globMatcher(patterns: readonly string[]): Matcher {
  const isSafeAsRegExp = (pattern: string) => pattern.length < 1000 && starsIn(pattern) <= MAX_STARS;
  const sources = patterns.filter(isSafeAsRegExp).map((pattern) => piecesOf(pattern).join(''));
  const expression = new RegExp(`^(?:${sources.join('|')})$`, 'su');
  const others = patterns.filter((pattern) => !isSafeAsRegExp(pattern)).map(nonBacktrackingMatcher);
  if (others.length === 0) return expression;
  return { test: (path) => (sources.length > 0 && expression.test(path)) || others.some((each) => each.test(path)) };
}

/** Like a shell's `case`: `*` matches a slash too. */
export function wildcardMatcher(pattern: string): Matcher {
  return globMatcher([pattern.replace(/\*+/g, '**')]);
}

export function starsIn(pattern: string): number {
  return pattern.match(/\*\*?/g)?.length ?? 0;
}

/** Matches without backtracking, in time proportional to the pattern's length times the path's length. */
function nonBacktrackingMatcher(pattern: string): Matcher {
  const steps = piecesOf(pattern).map((source) => ({
    repeats: source === WILDCARDS['*'] || source === WILDCARDS['**'],
    fits: new RegExp(`^${source}$`, 'su'),
  }));
  return {
    test(path) {
      const characters = Array.from(path);
      // `reached[n]` is true if the steps so far match the first n characters of the path.
      let reached = [true];
      for (const { repeats, fits } of steps) {
        const next = [repeats && reached[0] === true];
        for (const [at, character] of characters.entries()) {
          const advances = (repeats ? next : reached)[at] === true && fits.test(character);
          next.push(advances || (repeats && reached[at + 1] === true));
        }
        reached = next;
      }
      return reached[characters.length] === true;
    },
  };
}

/** Returns the source of a regular expression for each character, wildcard and character class of the pattern. */
function piecesOf(pattern: string): string[] {
  return [...pattern.matchAll(PIECE)].flatMap(([piece, negation, members]) => {
    if (!members) return WILDCARDS[piece] ?? Array.from(piece, (each) => each.replace(/[\\^$.*+?()[\]{}|]/, '\\$&'));
    if ([...members.matchAll(RANGE)].some(([, first = '', last = '']) => byCodePoint(first, last) > 0)) {
      throw failure('invalid-glob', `the pattern ${quoted(pattern)} has a range that runs backwards`);
    }
    return `[${negation ? '^' : ''}${members.replace(/[\\[\]^]/g, '\\$&')}]`;
  });
}
