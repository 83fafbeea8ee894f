import { diskFull } from '../../diagnostics/caught.js';
import { failure } from '../../diagnostics/diagnostic.js';
import { formatBytes, quoted } from '../../diagnostics/wording.js';
import type { Digest } from '../../store/digest.js';
import { diskAt } from '../../store/limits.js';
import type { Store } from '../../store/store.js';
import { MAX_LINKS_FOLLOWED } from '../../store/tree-paths.js';
import { type LinkEntry, MAX_DEPTH, tooDeep, Tree } from '../../store/tree.js';

/** Hard links share one FileNode, so a later member that overwrites one link changes them all. */
export interface FileNode {
  readonly type: 'file';
  digest: Digest;
  executable: boolean;
}

export type Node = FileNode | LinkEntry | Folder;
export type Folder = Map<string, Node>;

/** The result of resolving a path: the node that is there, if any, and a way to replace it. */
export interface ResolvedPath {
  readonly node: Node | undefined;
  set(node: Node): void;
}

/** Only members of at least this size are compared with the disk's size, which takes a system call. */
const LARGE_MEMBER_BYTES = 16 * 2 ** 20;

/**
 * Refuses a member that is larger than the whole disk, before it fills the disk for concurrent builds. Free space is
 * not the limit, because an eviction may free more.
 */
export function requireRoomFor(member: string, bytes: number, { folder }: Store): void {
  if (bytes >= LARGE_MEMBER_BYTES && bytes > diskAt(folder).total)
    throw diskFull(`the archive's member ${quoted(member)} needs ${formatBytes(bytes)}`);
}

export interface UnpackContext {
  readonly store: Store;
  readonly signal?: AbortSignal;
}

/**
 * An in-memory file system that an archive is extracted into. No member's name is ever used as a path on disk, so a
 * hostile archive cannot write outside of the store.
 */
export class ArchiveFileSystem {
  private readonly root: Folder = new Map();

  /**
   * Resolves `location`, following the archive's own symlinks, and throws if it leads outside. A symlink at the end is
   * followed only with `followsLast`. Missing folders are created only by `set`. `member` is the name for errors.
   */
  resolve(location: string, member: string, { followsLast }: { followsLast: boolean }): ResolvedPath {
    const walked: { name: string; node: Node | undefined }[] = [];
    // A missing folder that the path enters and then leaves by `..` is still created.
    const exitedFolders: string[][] = [];
    const remaining = location.split('/').filter(Boolean).reverse();
    let followed = 0;
    for (let name = remaining.pop(); name !== undefined; name = remaining.pop()) {
      const here = walked.length > 0 ? walked.at(-1)?.node : this.root;
      if (name === '..' && !here) exitedFolders.push(walked.map((each) => each.name));
      if (name === '..' && !walked.pop()) throw unsafeMemberError(member, 'points outside the archive');
      if (/^\.{0,2}$/.test(name)) continue;
      const node = here instanceof Map ? here.get(name) : undefined;
      if (!isSymlink(node) || (remaining.length === 0 && !followsLast)) {
        if (walked.push({ name, node }) > MAX_DEPTH || exitedFolders.length > MAX_DEPTH) throw tooDeep(member);
      } else if (node.target.startsWith('/') || ++followed > MAX_LINKS_FOLLOWED) {
        throw unsafeMemberError(member, 'points outside the archive through a symlink');
      } else {
        remaining.push(...node.target.split('/').reverse());
      }
    }
    const names = walked.map(({ name }) => name);
    const set = (node: Node) => {
      for (const path of exitedFolders) this.folderAt(path, member);
      this.folderAt(names.slice(0, -1), member).set(names.at(-1) ?? '', node);
    };
    return { node: walked.length > 0 ? walked.at(-1)?.node : this.root, set };
  }

  /** Creates a file, or overwrites an existing file in place, so that its hard links change too. */
  writeFile(location: string, member: string, digest: Digest, executable: boolean): void {
    const slot = this.resolve(location, member, { followsLast: true });
    if (slot.node instanceof Map) throw unsafeMemberError(member, 'would replace a folder');
    if (slot.node) Object.assign(slot.node, { digest, executable });
    else slot.set({ type: 'file', digest, executable });
  }

  makeFolder(location: string, member: string): void {
    const slot = this.resolve(location, member, { followsLast: true });
    if (!slot.node) slot.set(new Map());
    else if (!(slot.node instanceof Map)) throw unsafeMemberError(member, 'would replace a file');
  }

  tree(folder = this.root): Tree {
    for (const [name, node] of folder) {
      const invalid = [name, isSymlink(node) ? node.target : ''].find((text) => /[\0\p{Surrogate}]/u.test(text));
      if (invalid !== undefined)
        throw failure('invalid-file-name', `the name ${quoted(invalid)} in the archive is not UTF-8`);
    }
    return Tree.of(new Map([...folder].map(([name, node]) => [name, node instanceof Map ? this.tree(node) : node])));
  }

  private folderAt(names: readonly string[], member: string): Folder {
    let folder = this.root;
    for (const name of names) {
      const node = folder.get(name) ?? new Map<string, Node>();
      if (!(node instanceof Map)) throw unsafeMemberError(member, 'lies below a file');
      folder.set(name, node);
      folder = node;
    }
    return folder;
  }
}

function isSymlink(node: Node | undefined): node is LinkEntry {
  return node !== undefined && !(node instanceof Map) && node.type === 'symlink';
}

export function unsafeMemberError(member: string, reason: string): Error {
  return failure('unsafe-archive', `the archive's member ${quoted(member)} ${reason}`);
}
