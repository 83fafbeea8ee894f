import { diskFull } from '../../diagnostics/caught.js';
import { failure } from '../../diagnostics/diagnostic.js';
import { formatBytes, quoted } from '../../diagnostics/wording.js';
import type { Digest } from '../../store/digest.js';
import { diskAt } from '../../store/limits.js';
import type { Store } from '../../store/store.js';
import { MAX_LINKS_FOLLOWED } from '../../store/tree-paths.js';
import { type LinkEntry, MOST_DEPTH, tooDeep, Tree } from '../../store/tree.js';

/** Hard links share one of these, so a later member that writes to one of them changes all. */
export interface FileNode {
  readonly type: 'file';
  digest: Digest;
  executable: boolean;
}

export type Node = FileNode | LinkEntry | Folder;
export type Folder = Map<string, Node>;

/** Where a path leads, and what is there. */
export interface Slot {
  readonly node: Node | undefined;
  set(node: Node): void;
}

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

/** An archive's members as a file system would hold them. Nothing is written by a member's name, so none can escape. */
export class Unpacked {
  private readonly root: Folder = new Map();

  /**
   * Follows a path, and the archive's own symlinks on the way. It refuses `member` if they lead outside. With `followsLast`, a
   * symlink at the end is followed too. Missing folders are made only when something is set.
   */
  slotAt(location: string, member: string, { followsLast }: { followsLast: boolean }): Slot {
    const trail: { name: string; node: Node | undefined }[] = [];
    // A folder that `..` leaves again is made all the same.
    const passed: string[][] = [];
    const ahead = location.split('/').filter(Boolean).reverse();
    let followed = 0;
    for (let name = ahead.pop(); name !== undefined; name = ahead.pop()) {
      const here = trail.length > 0 ? trail.at(-1)?.node : this.root;
      if (name === '..' && !here) passed.push(trail.map((each) => each.name));
      if (name === '..' && !trail.pop()) throw refusal(member, 'points outside the archive');
      if (/^\.{0,2}$/.test(name)) continue;
      const node = here instanceof Map ? here.get(name) : undefined;
      if (!isSymlink(node) || (ahead.length === 0 && !followsLast)) {
        if (trail.push({ name, node }) > MOST_DEPTH || passed.length > MOST_DEPTH) throw tooDeep(member);
      } else if (node.target.startsWith('/') || ++followed > MAX_LINKS_FOLLOWED) {
        throw refusal(member, 'points outside the archive through a symlink');
      } else {
        ahead.push(...node.target.split('/').reverse());
      }
    }
    const names = trail.map(({ name }) => name);
    const set = (node: Node) => {
      for (const path of passed) this.folderAt(path, member);
      this.folderAt(names.slice(0, -1), member).set(names.at(-1) ?? '', node);
    };
    return { node: trail.length > 0 ? trail.at(-1)?.node : this.root, set };
  }

  /** A file that is there gets the new content. */
  writeFile(location: string, member: string, digest: Digest, executable: boolean): void {
    const slot = this.slotAt(location, member, { followsLast: true });
    if (slot.node instanceof Map) throw refusal(member, 'would replace a folder');
    if (slot.node) Object.assign(slot.node, { digest, executable });
    else slot.set({ type: 'file', digest, executable });
  }

  makeFolder(location: string, member: string): void {
    const slot = this.slotAt(location, member, { followsLast: true });
    if (!slot.node) slot.set(new Map());
    else if (!(slot.node instanceof Map)) throw refusal(member, 'would replace a file');
  }

  tree(folder = this.root): Tree {
    for (const [name, node] of folder) {
      const odd = [name, isSymlink(node) ? node.target : ''].find((text) => /[\0\p{Surrogate}]/u.test(text));
      if (odd !== undefined) throw failure('invalid-file-name', `the name ${quoted(odd)} in the archive is not UTF-8`);
    }
    return Tree.of(new Map([...folder].map(([name, node]) => [name, node instanceof Map ? this.tree(node) : node])));
  }

  private folderAt(names: readonly string[], member: string): Folder {
    let folder = this.root;
    for (const name of names) {
      const node = folder.get(name) ?? new Map<string, Node>();
      if (!(node instanceof Map)) throw refusal(member, 'lies below a file');
      folder.set(name, node);
      folder = node;
    }
    return folder;
  }
}

export function isSymlink(node: Node | undefined): node is LinkEntry {
  return node !== undefined && !(node instanceof Map) && node.type === 'symlink';
}

export function refusal(member: string, reason: string): Error {
  return failure('unsafe-archive', `the archive's member ${quoted(member)} ${reason}`);
}
