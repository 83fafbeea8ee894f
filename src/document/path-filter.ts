import { braceExpand, Minimatch } from 'minimatch';
import { globMatcher, type Matcher, MOST_STARS, starsIn } from './glob.js';

const OPTIONS = { dot: true, nonegate: true, nocomment: true, noext: true, nobrace: true, platform: 'linux' } as const;
const MOST = { choices: 1000, characters: 1000 };

/**
 * Matches paths against a user's patterns as minimatch does, with braces and with a globstar that may stand for no folder.
 * What BuildStream's own globs match is matched too, as these patterns were read that way first.
 */
export function pathFilter(patterns: readonly string[], asBuildStream: Matcher = globMatcher(patterns)): Matcher {
  const choices = patterns
    .filter(({ length }) => length <= MOST.characters)
    .flatMap((pattern) => braceExpand(pattern.replace(/^\.\//, ''), { braceExpandMax: MOST.choices }));
  const matchers = choices.map((choice): Matcher => {
    // minimatch makes a regular expression of each name in a path.
    if (choice.split('/').some((name) => starsIn(name) > MOST_STARS)) return globMatcher([choice]);
    const matcher = new Minimatch(choice, OPTIONS);
    return { test: (path) => matcher.match(path) };
  });
  return { test: (path) => asBuildStream.test(path) || matchers.some((matcher) => matcher.test(path)) };
}
