import type { Element } from '../elements/element.js';
import type { Findings } from '../report/findings.js';
import { inSession } from '../session/in-session.js';
import type { InspectOptions } from '../session/options.js';
import { walkTree } from '../store/tree-paths.js';
import type { Entry } from '../store/tree.js';

export type ListedEntry = { readonly path: string } & (
  | { readonly type: 'directory' }
  | { readonly type: 'file'; readonly size: number; readonly executable: boolean }
  | { readonly type: 'symlink'; readonly target: string }
);

export interface ContentsResult extends Findings {
  readonly artifacts: readonly { readonly name: string; readonly entries: readonly ListedEntry[] }[];
}

export function listContents(options: InspectOptions = {}): Promise<ContentsResult> {
  return inSession<Pick<ContentsResult, 'artifacts'>>(options, { artifacts: [] }, async (session) => {
    const { graph, artifacts } = await session.loadReadOnly(options);
    const entriesOf = (element: Element) =>
      [...walkTree(artifacts.get(element).files)].map(([path, entry]) => listed(path, entry));
    return { artifacts: graph.targets.map((element) => ({ name: element.name, entries: entriesOf(element) })) };
  });
}

function listed(path: string, entry: Entry): ListedEntry {
  if (entry.type === 'file') return { path, type: 'file', size: entry.digest.size, executable: entry.executable };
  return entry.type === 'symlink' ? { path, ...entry } : { path, type: 'directory' };
}
