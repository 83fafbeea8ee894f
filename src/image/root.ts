import { getOrCreate } from '../host/collections.js';
import type { Blobs } from '../store/blobs.js';
import { tracePath } from '../store/tree-paths.js';
import type { FileEntry, Tree } from '../store/tree.js';
import { type Elf, readElf } from './elf.js';

export interface ResolvedFile {
  /** The path that was looked up, before symlinks were resolved. */
  readonly path: string;
  readonly realPath: string;
  readonly entry: FileEntry;
  /** The symlinks that were followed, and then the real path. */
  readonly chain: readonly string[];
}

/** A tree, seen as a process's root file system: symlinks resolve inside the tree. Lookups are cached. */
export class RootFileSystem {
  private readonly found = new Map<string, ResolvedFile | false>();
  private readonly elfHeaders = new Map<string, Elf | false>();

  constructor(
    readonly tree: Tree,
    private readonly blobs: Blobs,
  ) {}

  file(path: string): ResolvedFile | undefined {
    const find = () => {
      const { entry, realPath, links } = tracePath(this.tree, path);
      return entry?.type === 'file' && { path, realPath, entry, chain: [...links, realPath] };
    };
    return getOrCreate(this.found, path, find) || undefined;
  }

  content(path: string): Buffer | undefined {
    const found = this.file(path);
    return found && this.blobs.read(found.entry.digest);
  }

  readStart({ digest }: FileEntry, length: number): Buffer {
    return this.blobs.peek(digest, (read) => read(0, length));
  }

  elf({ digest }: FileEntry): Elf | undefined {
    return getOrCreate(this.elfHeaders, digest.hash, () => this.blobs.peek(digest, readElf) ?? false) || undefined;
  }
}
