import { braceExpand, Minimatch } from 'minimatch';
import { globMatcher, type Matcher, MAX_STARS, starsIn } from './glob.js';

const OPTIONS = { dot: true, nonegate: true, nocomment: true, noext: true, nobrace: true, platform: 'linux' } as const;
const LIMITS = { choices: 1000, characters: 1000 };

/**
 * Matches paths against a user's patterns with minimatch's rules: braces expand, and a globstar may match no folder. A
 * path that matches by BuildStream's glob rules matches too, so that patterns written for those rules keep working.
 */
export function pathFilter(patterns: readonly string[], asBuildStream: Matcher = globMatcher(patterns)): Matcher {
  const choices = patterns
    .filter(({ length }) => length <= LIMITS.characters)
    .flatMap((pattern) => braceExpand(pattern.replace(/^\.\//, ''), { braceExpandMax: LIMITS.choices }));
  const matchers = choices.map((choice): Matcher => {
    // minimatch compiles each path segment to a regular expression, which backtracks badly with many stars.
    if (choice.split('/').some((name) => starsIn(name) > MAX_STARS)) return globMatcher([choice]);
    const matcher = new Minimatch(choice, OPTIONS);
    return { test: (path) => matcher.match(path) };
  });
  return { test: (path) => asBuildStream.test(path) || matchers.some((matcher) => matcher.test(path)) };
}
