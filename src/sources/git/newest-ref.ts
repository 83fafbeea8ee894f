import { wildcardMatcher } from '../../document/glob.js';
import { byCodePoint, once } from '../../host/collections.js';
import { NetworkFault } from '../../network/faults.js';
import type { FetchContext } from '../source.js';
import { History } from './history.js';
import { listRefs } from './remote.js';

const TAGS = 'refs/tags/';

export interface RefChoice {
  /** Wildcards for the names of branches and tags, or for whole refs. */
  readonly pattern: string;
  readonly exclude: readonly string[];
  /** If true, the result has the form `v1.0-2-gHASH`, provided that a tag precedes the commit. */
  readonly described: boolean;
}

/** Returns the commit of the matching branch or tag that has the highest version. */
export async function newestRef(
  address: string,
  { pattern, exclude, described }: RefChoice,
  context: FetchContext,
): Promise<string> {
  const refs = await listRefs(address, context);
  const isWanted = refMatcher(pattern);
  const exclusions = exclude.map(refMatcher);
  const [name, commit] =
    [...refs]
      .filter(([each]) => isWanted(each) && !exclusions.some((isExcluded) => isExcluded(each)))
      .sort(([a], [b]) => byVersion(a, b))
      .at(-1) ?? [];
  if (name === undefined || commit === undefined) throw new NetworkFault(`no branch or tag matches ${pattern}`);
  if (!described) return commit;
  if (name.startsWith(TAGS)) return `${name.slice(TAGS.length)}-0-g${commit}`;
  const tags = new Map(
    [...refs].flatMap(([each, at]) => (each.startsWith(TAGS) ? [[at, each.slice(TAGS.length)]] : [])),
  );
  // Unlike `git describe`, the Python plugin takes the first tag in the log, and counts the commits listed before it.
  const listing = await History.withClone(address, context, (history) =>
    history.query('rev-list', '--timestamp', '--parents', commit),
  );
  let distance = 0;
  for (const each of newestFirst(commit, listing ?? '')) {
    if (tags.has(each)) return `${tags.get(each) ?? ''}-${distance}-g${commit}`;
    distance++;
  }
  return commit;
}

/**
 * Walks a history in the order of the Python plugin's git library. Among commits with the same time, the lowest hash
 * comes first, which differs from git.
 */
function* newestFirst(start: string, listing: string): Iterable<string> {
  const rows = listing.split('\n').map((line) => line.split(' '));
  const commits = new Map(rows.map(([time, hash = '', ...parents]) => [hash, { time: Number(time), parents }]));
  const timeOf = (hash: string) => commits.get(hash)?.time ?? 0;
  const [waiting, seen] = [[start], new Set([start])];
  for (let next; (next = waiting.pop()) !== undefined;) {
    yield next;
    const parents = commits.get(next)?.parents.filter((each) => !seen.has(each)) ?? [];
    for (const parent of parents) seen.add(parent);
    waiting.push(...parents);
    waiting.sort((a, b) => timeOf(a) - timeOf(b) || byCodePoint(b, a));
  }
}

/** Returns a test for whole refs. The pattern is compiled only once, because a server may list many thousands. */
function refMatcher(pattern: string): (ref: string) => boolean {
  const whole = pattern.startsWith('refs/') ? [pattern] : [`refs/heads/${pattern}`, `${TAGS}${pattern}`];
  const matchers = once(() => whole.map(wildcardMatcher));
  return (ref) => matchers().some((each) => each.test(ref));
}

/** Compares names by their runs of letters and of digits. A word sorts below any number. */
function byVersion(a: string, b: string): number {
  const [first = [], second = []] = [a, b].map((name): string[] => name.match(/[a-z]+|\d+/gi) ?? []);
  const rank = (part: string) => (/\d/.test(part) ? Number(part) : -1);
  for (const [index, part] of first.entries()) {
    const other = second[index];
    if (other === undefined) return 1;
    const order = rank(part) - rank(other) || (rank(part) < 0 ? byCodePoint(part, other) : 0);
    if (order !== 0) return order;
  }
  return first.length - second.length;
}
