import { byCodePoint, remembered } from '../host/collections.js';
import type { DomainShare, ImagePart } from '../store/facts.js';
import { type Entry, sizeOf, Tree } from '../store/tree.js';
import { type DomainChoice, isChosen, type SplitRules } from './split-rules.js';

export const NO_DOMAIN = '(no domain)';
const FROM_INTEGRATION = '(integration)';

/** The file or folder that one dependency has at a path, with that dependency's split rules. */
export interface Part {
  /** The dependency's identity, from `identityOf`. */
  readonly element: string;
  readonly entry: Entry;
  readonly rules: SplitRules;
}

type Tally = { -readonly [Field in keyof DomainShare]: DomainShare[Field] };

/**
 * Filters the staged root of a compose element. Keeps a path if the split rules of any dependency that has it choose
 * it, and keeps everything that integration added. Each file is counted under the one domain that decided whether it
 * stays, so the domains' shares add up to the total.
 */
export function cutImage(
  root: Tree,
  parts: readonly Part[],
  choice: DomainChoice,
  image: string,
): { files: Tree; domains: DomainShare[]; parts: ImagePart[] } {
  const shares = new Map<string, ImagePart>();
  const tallies = new Map<string, Tally>();

  function count(entry: Entry, { domain, keep }: Verdict, element = image): void {
    const { files = 0, bytes = 0 } = shares.get(`${element}\0${domain}`) ?? {};
    if (keep) shares.set(`${element}\0${domain}`, { element, domain, files: files + 1, bytes: bytes + sizeOf(entry) });
    const tally = remembered(tallies, domain, () => ({
      domain,
      keptFiles: 0,
      keptBytes: 0,
      droppedFiles: 0,
      droppedBytes: 0,
    }));
    tally[keep ? 'keptFiles' : 'droppedFiles']++;
    tally[keep ? 'keptBytes' : 'droppedBytes'] += sizeOf(entry);
  }

  function cut(folder: Tree, owners: readonly Part[], prefix: string): Tree {
    const ownersByName = childrenOf(owners);
    const kept = new Map<string, Entry>();
    for (const [name, entry] of folder.entries) {
      const path = `${prefix}/${name}`;
      const here = ownersByName.get(name) ?? [];
      const verdict = judge(path, here, choice);
      if (entry.type === 'directory') {
        const remains = cut(entry, here, path);
        if (verdict.keep || !remains.isEmpty) kept.set(name, remains);
      } else {
        count(entry, verdict, here.at(-1)?.element);
        if (verdict.keep) kept.set(name, entry);
      }
    }
    return Tree.of(kept);
  }

  const files = cut(root, parts, '');
  const total = ({ keptBytes, droppedBytes }: Tally) => keptBytes + droppedBytes;
  return {
    files,
    parts: [...shares.values()].sort((a, b) => b.bytes - a.bytes),
    domains: [...tallies.values()].sort((a, b) => total(b) - total(a) || byCodePoint(a.domain, b.domain)),
  };
}

interface Verdict {
  readonly keep: boolean;
  readonly domain: string;
}

function judge(path: string, owners: readonly Part[], choice: DomainChoice): Verdict {
  let verdict: Verdict = { keep: true, domain: FROM_INTEGRATION };
  for (const { rules } of owners) {
    const domains = rules.domainsOf(path);
    const keep = isChosen(domains, choice);
    const deciding = keep ? choice.include : choice.exclude;
    verdict = { keep, domain: domains.find((domain) => deciding.includes(domain)) ?? domains[0] ?? NO_DOMAIN };
    if (keep) break;
  }
  return verdict;
}

function childrenOf(owners: readonly Part[]): Map<string, Part[]> {
  const children = new Map<string, Part[]>();
  for (const { element, entry, rules } of owners) {
    if (entry.type !== 'directory') continue;
    for (const [name, child] of entry.entries)
      remembered(children, name, () => []).push({ element, entry: child, rules });
  }
  return children;
}
