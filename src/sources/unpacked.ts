import { diskFull } from '../diagnostics/caught.js';
import { failure } from '../diagnostics/diagnostic.js';
import { formatBytes, quoted } from '../diagnostics/wording.js';
import { diskAt } from '../store/limits.js';
import type { Store } from '../store/store.js';
import { MAX_LINKS_FOLLOWED } from '../store/tree-paths.js';
import { type FileEntry, type LinkEntry, Tree } from '../store/tree.js';

type Leaf = FileEntry | LinkEntry;
type Folder = Map<string, Leaf | Folder>;

/** A smaller member is not worth a system call. */
const LARGE_MEMBER_BYTES = 16 * 2 ** 20;

/**
 * Refuses a member that can never fit, before it fills the disk for the builds that run beside it. The free space does
 * not decide that, as an eviction may make more.
 */
export function requireRoomFor(member: string, bytes: number, { folder }: Store): void {
  if (bytes >= LARGE_MEMBER_BYTES && bytes > diskAt(folder).total)
    throw diskFull(`the archive's member ${quoted(member)} needs ${formatBytes(bytes)}`);
}

export interface UnpackContext {
  readonly store: Store;
  readonly signal?: AbortSignal;
}

export interface Archive {
  readonly tree: Tree;
  /** The absolute paths that `base-dir` is matched against. */
  folders(): string[];
}

/** Collects an archive's members into a tree. Nothing is written by a member's name, so none can escape. */
export class Unpacked {
  private readonly root: Folder = new Map();

  addFolder(member: string): void {
    this.folderAt(member.split('/'), member);
  }

  add(member: string, leaf: Leaf): void {
    const { folder, name } = this.locate(member);
    if (folder.get(name) instanceof Map) throw refusal(member, 'would replace a folder');
    folder.set(name, leaf);
  }

  addHardLink(member: string, target: string): void {
    const { folder, name } = this.locate(target);
    const original = folder.get(name);
    if (!original || original instanceof Map)
      throw refusal(member, `links to ${quoted(target)}, which the archive lacks`);
    this.add(member, original);
  }

  tree(folder = this.root): Tree {
    return Tree.of(new Map([...folder].map(([name, item]) => [name, item instanceof Map ? this.tree(item) : item])));
  }

  private locate(member: string): { folder: Folder; name: string } {
    const names = member.split('/').filter(Boolean);
    const name = names.pop() ?? '';
    if (/^\.{0,2}$/.test(name)) throw refusal(member, 'has no file name');
    return { folder: this.folderAt(names, member), name };
  }

  /** Follows the archive's own symlinks as far as they stay inside it, and makes missing folders. */
  private folderAt(names: readonly string[], member: string): Folder {
    const trail: Folder[] = [];
    const ahead = names.toReversed();
    let followed = 0;
    for (let name = ahead.pop(); name !== undefined; name = ahead.pop()) {
      if (name === '..' && !trail.pop()) throw refusal(member, 'points outside the archive');
      if (/^\.{0,2}$/.test(name)) continue;
      const here = trail.at(-1) ?? this.root;
      const item: Leaf | Folder = here.get(name) ?? new Map<string, Leaf | Folder>();
      if (item instanceof Map) {
        here.set(name, item);
        trail.push(item);
      } else if (item.type === 'file') {
        throw refusal(member, 'lies below a file');
      } else if (item.target.startsWith('/') || ++followed > MAX_LINKS_FOLLOWED) {
        throw refusal(member, 'points outside the archive through a symlink');
      } else {
        ahead.push(...item.target.split('/').reverse());
      }
    }
    return trail.at(-1) ?? this.root;
  }
}

function refusal(member: string, reason: string): Error {
  return failure('unsafe-archive', `the archive's member ${quoted(member)} ${reason}`);
}
