import { globMatcher, type Matcher } from '../document/glob.js';
import type { Mapping } from '../document/nodes.js';
import { filterTree } from '../store/tree-paths.js';
import type { Tree } from '../store/tree.js';

/** The domains that a compose or filter element asks for. */
export interface DomainChoice {
  /** The domains to keep. An empty list means all domains. */
  readonly include: readonly string[];
  readonly exclude: readonly string[];
  /** True to keep the files that are in no domain. */
  readonly orphans: boolean;
}

export function readDomainChoice(config: Mapping): DomainChoice {
  return {
    include: config.strings('include'),
    exclude: config.strings('exclude'),
    orphans: config.scalar('include-orphans').boolean('"include-orphans"'),
  };
}

function keepsEverything({ include, exclude, orphans }: DomainChoice): boolean {
  return orphans && include.length === 0 && exclude.length === 0;
}

export function isChosen(domains: readonly string[], { include, exclude, orphans }: DomainChoice): boolean {
  if (domains.length === 0) return orphans;
  const included = include.length === 0 || domains.some((domain) => include.includes(domain));
  return included && !domains.some((domain) => exclude.includes(domain));
}

export function chosenFiles(artifact: { files: Tree; publicData(): Mapping }, choice: DomainChoice): Tree {
  if (keepsEverything(choice)) return artifact.files;
  const rules = new SplitRules(artifact.publicData());
  return filterTree(artifact.files, (path) => isChosen(rules.domainsOf(path), choice));
}

/** Sorts the files of one artifact into domains. */
export class SplitRules {
  private readonly matchers: [domain: string, matcher: Matcher][];

  constructor(publicData: Mapping) {
    const rules = publicData.mapping('bst').mapping('split-rules');
    this.matchers = [...rules.entries.keys()].map((domain) => [domain, globMatcher(rules.strings(domain))]);
  }

  get domains(): string[] {
    return this.matchers.map(([domain]) => domain);
  }

  domainsOf(absolutePath: string): string[] {
    const domains: string[] = [];
    for (const [domain, matcher] of this.matchers) if (matcher.test(absolutePath)) domains.push(domain);
    return domains;
  }
}
