import { remembered } from '../host/collections.js';
import type { Blobs } from '../store/blobs.js';
import { tracePath } from '../store/tree-paths.js';
import type { FileEntry, Tree } from '../store/tree.js';
import { type Elf, readElf } from './elf.js';

export interface Found {
  /** The path that was looked up, before symlinks were resolved. */
  readonly path: string;
  readonly realPath: string;
  readonly entry: FileEntry;
  /** The symlinks that were followed, and then the real path. */
  readonly pieces: readonly string[];
}

/** A tree, seen as a process's root file system: symlinks resolve inside the tree. Lookups are cached. */
export class Root {
  private readonly found = new Map<string, Found | false>();
  private readonly elves = new Map<string, Elf | false>();

  constructor(
    readonly tree: Tree,
    private readonly blobs: Blobs,
  ) {}

  file(path: string): Found | undefined {
    const find = () => {
      const { entry, realPath, links } = tracePath(this.tree, path);
      return entry?.type === 'file' && { path, realPath, entry, pieces: [...links, realPath] };
    };
    return remembered(this.found, path, find) || undefined;
  }

  content(path: string): Buffer | undefined {
    const found = this.file(path);
    return found && this.blobs.read(found.entry.digest);
  }

  start({ digest }: FileEntry, length: number): Buffer {
    return this.blobs.peek(digest, (read) => read(0, length));
  }

  elf({ digest }: FileEntry): Elf | undefined {
    return remembered(this.elves, digest.hash, () => this.blobs.peek(digest, readElf) ?? false) || undefined;
  }
}
