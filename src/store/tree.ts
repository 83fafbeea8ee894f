import { isUtf8 } from 'node:buffer';
import { failure } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { byCodePoint } from '../host/collections.js';
import { DAMAGED } from './damage.js';
import { type Digest, digestOf } from './digest.js';
import { DIRECTORY } from './messages.js';
import { decode, encode } from './protobuf.js';

export interface FileEntry {
  readonly type: 'file';
  readonly digest: Digest;
  readonly executable: boolean;
}

export interface LinkEntry {
  readonly type: 'symlink';
  readonly target: string;
}

export type Entry = FileEntry | LinkEntry | Tree;

/** How deeply folders may be nested. Most work on trees recurses, and must not overflow the call stack. */
export const MAX_DEPTH = 500;

export function tooDeep(location: string): Error {
  return failure('too-deep', `${quoted(location.slice(0, 120))}... lies more than ${MAX_DEPTH} folders deep`);
}

/** An immutable folder of the Merkle tree. Its entries are loaded, and its digest is computed, on first use. */
export class Tree {
  /** @internal */
  static readonly EMPTY = Tree.of(new Map());
  readonly type = 'directory';
  private loaded?: ReadonlyMap<string, Entry>;
  private bytes?: number;

  private constructor(
    private readonly load: () => ReadonlyMap<string, Entry>,
    private named?: Digest,
  ) {}

  /** @internal */
  static of(entries: ReadonlyMap<string, Entry>): Tree {
    return new Tree(() => entries);
  }

  /** @internal */
  static stored(digest: Digest, read: (digest: Digest) => Uint8Array, subtree: (digest: Digest) => Tree): Tree {
    return new Tree(() => decodeDirectory(read(digest), subtree), digest);
  }

  get entries(): ReadonlyMap<string, Entry> {
    return (this.loaded ??= this.load());
  }

  get digest(): Digest {
    return (this.named ??= digestOf(this.encode()));
  }

  get isEmpty(): boolean {
    return this.named ? this.named.size === 0 : this.entries.size === 0;
  }

  /** The total size of all files in this folder and below, in bytes. */
  get size(): number {
    if (this.bytes === undefined) {
      this.bytes = 0;
      for (const entry of this.entries.values()) this.bytes += sizeOf(entry);
    }
    return this.bytes;
  }

  sortedEntries(): [string, Entry][] {
    return [...this.entries].sort(([a], [b]) => byCodePoint(a, b));
  }

  /** @internal The Remote Execution API's `Directory` message. */
  encode(): Uint8Array {
    const bytes = encodeDirectory(this.sortedEntries());
    this.named ??= digestOf(bytes);
    return bytes;
  }
}

export function sizeOf(entry: Entry): number {
  if (entry.type === 'symlink') return 0;
  return entry.type === 'file' ? entry.digest.size : entry.size;
}

export function sameEntry(a: Entry, b: Entry): boolean {
  if (a.type === 'symlink') return b.type === 'symlink' && a.target === b.target;
  if (a.type === 'file') return b.type === 'file' && a.digest.hash === b.digest.hash && a.executable === b.executable;
  return b.type === 'directory' && a.digest.hash === b.digest.hash;
}

function encodeDirectory(entries: readonly [string, Entry][]): Uint8Array {
  const files = [];
  const directories = [];
  const symlinks = [];
  for (const [name, entry] of entries) {
    if (entry.type === 'file') files.push({ name, digest: entry.digest, isExecutable: entry.executable });
    else if (entry.type === 'directory') directories.push({ name, digest: entry.digest });
    else symlinks.push({ name, target: entry.target });
  }
  return encode(DIRECTORY, { files, directories, symlinks });
}

function decodeDirectory(bytes: Uint8Array, subtree: (digest: Digest) => Tree): Map<string, Entry> {
  const directory = decode(DIRECTORY, bytes);
  const entries = new Map<string, Entry>();
  const add = (node: NodeWith<'name'>, entry: Entry) => {
    const name = utf8Field(node, 'name');
    // A tree may come from a cache, and must not be able to write outside its folder.
    if (/^\.{0,2}$|[/\0]/.test(name) || entries.has(name)) {
      throw failure(DAMAGED, `a stored folder holds the illegal or repeated name ${quoted(name)}`);
    }
    entries.set(name, entry);
  };
  for (const node of directory.files) add(node, { type: 'file', digest: node.digest, executable: node.isExecutable });
  for (const node of directory.directories) add(node, subtree(node.digest));
  for (const node of directory.symlinks) add(node, { type: 'symlink', target: utf8Field(node, 'target') });
  return entries;
}

/** A decoded node of a `Directory` that has this string field. */
type NodeWith<Field extends string> = Readonly<Record<Field, string>> & { rawBytes(field: Field): Uint8Array };

/** Throws unless the field is valid UTF-8. A remote worker may send other bytes, which would decode to a different name. */
function utf8Field<Field extends string>(node: NodeWith<Field>, field: Field): string {
  const name: string = node[field];
  if (!name.includes('\uFFFD') || isUtf8(node.rawBytes(field))) return name;
  throw failure('invalid-file-name', `the name ${quoted(name)} is not UTF-8`, {
    hint: 'artifacts and sources can only hold UTF-8 names: rename it',
  });
}
