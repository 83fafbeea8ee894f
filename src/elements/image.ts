import { byCodePoint, getOrCreate } from '../host/collections.js';
import type { DomainShare, ImagePart } from '../store/facts.js';
import { type Entry, sizeOf, Tree } from '../store/tree.js';
import { type DomainChoice, isChosen, type SplitRules } from './split-rules.js';

export const NO_DOMAIN = '(no domain)';
const FROM_INTEGRATION = '(integration)';

/** The file or folder that one dependency has at a path, with that dependency's split rules. */
export interface DependencyFile {
  /** The dependency's identity, from `identityOf`. */
  readonly element: string;
  readonly entry: Entry;
  readonly rules: SplitRules;
}

type DomainTotals = { -readonly [Field in keyof DomainShare]: DomainShare[Field] };

/**
 * Filters the staged root of a compose element. Keeps a path if the split rules of any dependency that has it choose
 * it, and keeps everything that integration added. Each file is counted under the one domain that decided whether it
 * stays, so the domains' shares add up to the total.
 */
export function filterImage(
  root: Tree,
  artifacts: readonly DependencyFile[],
  choice: DomainChoice,
  image: string,
): { files: Tree; domains: DomainShare[]; parts: ImagePart[] } {
  const parts = new Map<string, ImagePart>();
  const totalsByDomain = new Map<string, DomainTotals>();

  function count(entry: Entry, { domain, keep }: Decision, element = image): void {
    if (keep) {
      const key = `${element}\0${domain}`;
      const { files = 0, bytes = 0 } = parts.get(key) ?? {};
      parts.set(key, { element, domain, files: files + 1, bytes: bytes + sizeOf(entry) });
    }
    const totals = getOrCreate(totalsByDomain, domain, () => ({
      domain,
      keptFiles: 0,
      keptBytes: 0,
      droppedFiles: 0,
      droppedBytes: 0,
    }));
    totals[keep ? 'keptFiles' : 'droppedFiles']++;
    totals[keep ? 'keptBytes' : 'droppedBytes'] += sizeOf(entry);
  }

  function filterFolder(folder: Tree, owners: readonly DependencyFile[], prefix: string): Tree {
    const ownersByName = childrenOf(owners);
    const kept = new Map<string, Entry>();
    for (const [name, entry] of folder.entries) {
      const path = `${prefix}/${name}`;
      const here = ownersByName.get(name) ?? [];
      const decision = decide(path, here, choice);
      if (entry.type === 'directory') {
        const remains = filterFolder(entry, here, path);
        if (decision.keep || !remains.isEmpty) kept.set(name, remains);
      } else {
        count(entry, decision, here.at(-1)?.element);
        if (decision.keep) kept.set(name, entry);
      }
    }
    return Tree.of(kept);
  }

  const files = filterFolder(root, artifacts, '');
  const total = ({ keptBytes, droppedBytes }: DomainTotals) => keptBytes + droppedBytes;
  return {
    files,
    parts: [...parts.values()].sort((a, b) => b.bytes - a.bytes),
    domains: [...totalsByDomain.values()].sort((a, b) => total(b) - total(a) || byCodePoint(a.domain, b.domain)),
  };
}

interface Decision {
  readonly keep: boolean;
  readonly domain: string;
}

function decide(path: string, owners: readonly DependencyFile[], choice: DomainChoice): Decision {
  let decision: Decision = { keep: true, domain: FROM_INTEGRATION };
  for (const { rules } of owners) {
    const domains = rules.domainsOf(path);
    const keep = isChosen(domains, choice);
    const deciding = keep ? choice.include : choice.exclude;
    decision = { keep, domain: domains.find((domain) => deciding.includes(domain)) ?? domains[0] ?? NO_DOMAIN };
    if (keep) break;
  }
  return decision;
}

function childrenOf(owners: readonly DependencyFile[]): Map<string, DependencyFile[]> {
  const children = new Map<string, DependencyFile[]>();
  for (const { element, entry, rules } of owners) {
    if (entry.type !== 'directory') continue;
    for (const [name, child] of entry.entries)
      getOrCreate(children, name, () => []).push({ element, entry: child, rules });
  }
  return children;
}
