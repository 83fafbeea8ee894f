import { isUtf8 } from 'node:buffer';
import { failure } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { byCodePoint } from '../host/collections.js';
import { type Digest, digestOf } from './digest.js';
import { encodeDigest, encodeMessage, type Field, Message } from './protobuf.js';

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

/** How deep folders may lie in each other. Most work on trees recurses, and the call stack must hold it. */
export const MOST_DEPTH = 500;

export function tooDeep(location: string): Error {
  return failure('too-deep', `${quoted(location.slice(0, 120))}... lies more than ${MOST_DEPTH} folders deep`);
}

/** A folder of the Merkle tree. It never changes; it is read when first looked into, and hashed when first named. */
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

  /** The bytes of all files below. */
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
    const fields = this.sortedEntries().map(([name, entry]) => encodeEntry(name, entry));
    const bytes = encodeMessage(fields.sort(([a], [b]) => a - b));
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

function encodeEntry(name: string, entry: Entry): Field {
  switch (entry.type) {
    case 'file':
      return [
        1,
        encodeMessage([
          [1, name],
          [2, encodeDigest(entry.digest)],
          [4, entry.executable],
        ]),
      ];
    case 'directory':
      return [
        2,
        encodeMessage([
          [1, name],
          [2, encodeDigest(entry.digest)],
        ]),
      ];
    case 'symlink':
      return [
        3,
        encodeMessage([
          [1, name],
          [2, entry.target],
        ]),
      ];
  }
}

function decodeDirectory(bytes: Uint8Array, subtree: (digest: Digest) => Tree): Map<string, Entry> {
  const directory = new Message(bytes);
  const entries = new Map<string, Entry>();
  const add = (node: Message, entry: Entry) => {
    const name = nameIn(node, 1);
    // A tree may come from a cache, and must not be able to write outside its folder.
    if (/^\.{0,2}$|[/\0]/.test(name) || entries.has(name)) {
      throw failure('damaged-store', `a stored folder holds the illegal or repeated name ${quoted(name)}`);
    }
    entries.set(name, entry);
  };
  for (const node of directory.messages(1))
    add(node, { type: 'file', digest: node.digest(2), executable: node.number(4) !== 0 });
  for (const node of directory.messages(2)) add(node, subtree(node.digest(2)));
  for (const node of directory.messages(3)) add(node, { type: 'symlink', target: nameIn(node, 2) });
  return entries;
}

/** A remote worker may send a name that is not UTF-8, which would be read as another. */
function nameIn(node: Message, field: number): string {
  const name = node.text(field);
  if (!name.includes('\uFFFD') || isUtf8(node.bytes(field))) return name;
  throw failure('invalid-file-name', `the name ${quoted(name)} is not UTF-8`, {
    hint: 'artifacts and sources can only hold UTF-8 names: rename it',
  });
}
