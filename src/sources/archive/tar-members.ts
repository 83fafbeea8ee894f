import { quoted } from '../../diagnostics/wording.js';
import { Pacer } from '../../host/pacer.js';
import type { Digest } from '../../store/digest.js';
import { ByteReader } from './byte-reader.js';
import { decompressed } from './decompress.js';
import { BLOCK, parseHeader, parsePax, type PaxRecord, type TarHeader, parseText } from './tar-header.js';
import { expandSparse, readOldMap, readPaxMap, type SparseMap } from './tar-sparse.js';
import { requireRoomFor, type UnpackContext } from './unpacked.js';

const MAX_EXTENSION_BYTES = 16 * 2 ** 20;

const TYPES: Readonly<Record<string, TarMember['type']>> = {
  '\0': 'file',
  '0': 'file',
  '1': 'hardlink',
  '2': 'symlink',
  '3': 'skipped',
  '4': 'skipped',
  '5': 'folder',
  '6': 'skipped',
  '7': 'file',
  S: 'file',
};
/** Extension headers hold a long name or pax records for the next member. Type `g` applies to all later members. */
const LONG_NAMES: Readonly<Record<string, string>> = { L: 'long-name', K: 'long-target' };
const PAX_TYPES = 'xXg';

export interface TarMember {
  readonly name: string;
  /** Devices, pipes and unwanted names are `skipped`. */
  readonly type: 'file' | 'folder' | 'symlink' | 'hardlink' | 'skipped' | 'unknown';
  readonly executable: boolean;
  readonly target: string;
  /** Set only for a file that is not skipped. */
  readonly digest?: Digest;
}

/**
 * Lists the members of a tar file, compressed or not, and streams their content into the store. Members for which
 * `isUnwanted` is true are listed as `skipped`, and are not stored.
 */
export async function readTarMembers(
  file: string,
  context: UnpackContext,
  isUnwanted: (name: string) => boolean,
): Promise<TarMember[]> {
  const reader = new ByteReader(decompressed(file));
  const [members, pacer] = [[] as TarMember[], new Pacer()];
  const globalRecords = new Map<string, string>();
  try {
    for (let next; (next = await readHeaders(reader, globalRecords, members.length === 0));) {
      const { header, block, records } = next;
      const sparse = header.type === 'S' ? await readOldMap(block, reader) : await readPaxMap(records, reader);
      const type = TYPES[header.type] ?? 'unknown';
      const name = type === 'folder' ? withoutEndSlashes(header.name) : header.name;
      const isSkipped = isUnwanted(name);
      const isKept = type === 'file' && !isSkipped;
      const hasContent = type === 'file' || type === 'unknown';
      const digest = hasContent ? await readContent(header, sparse, reader, isKept ? context : undefined) : undefined;
      members.push({
        name,
        type: isSkipped ? 'skipped' : type,
        executable: header.executable,
        target: header.target,
        digest,
      });
      context.signal?.throwIfAborted();
      await pacer.yieldIfDue();
    }
    return members;
  } finally {
    await reader.close();
  }
}

/**
 * Reads the next member's header, and applies the extension headers before it. Returns undefined at the end of the
 * archive, which is the first block that is not a valid header, as in Python.
 */
async function readHeaders(reader: ByteReader, globalRecords: Map<string, string>, isFirst: boolean) {
  // If two extension headers set the same field, the earlier wins.
  const extensions: PaxRecord[][] = [];
  for (let bytes = 0; ;) {
    const block = await reader.read(BLOCK);
    const header = parseHeader(block);
    const isExtension = header !== undefined && (header.type in LONG_NAMES || PAX_TYPES.includes(header.type));
    if (header && !isExtension) {
      const records = [...globalRecords, ...extensions.reverse().flat()];
      // The oldest tar format has no type for folders, and marks them by a slash at the end of the name.
      const isOldFolder = header.type === '\0' && header.name.endsWith('/') && bytes === 0;
      return { header: withRecords(isOldFolder ? { ...header, type: '5' } : header, records), block, records };
    }
    if (header && (bytes += BLOCK + Math.abs(header.size)) > MAX_EXTENSION_BYTES)
      throw new Error('a header is too long');
    const content = header && header.size >= 0 ? await reader.read(padded(header.size)) : undefined;
    const key = header && LONG_NAMES[header.type];
    const records = content && (key === undefined ? parsePax(content) : [[key, parseText(content)] as const]);
    if (!records) {
      const isEndMarker = block.length === BLOCK && block.every((byte) => byte === 0);
      if (extensions.length > 0) throw new Error('the header of a member is damaged');
      if (isFirst && !isEndMarker) throw new Error('it is no tar file');
      return undefined;
    }
    if (header?.type === 'g') for (const [name, value] of records) globalRecords.set(name, value);
    extensions.push(header?.type === 'g' ? [] : records);
  }
}

function withRecords(header: TarHeader, records: readonly PaxRecord[]): TarHeader {
  let { name, target, size } = header;
  for (const [key, value] of records) {
    if (key === 'path') name = withoutEndSlashes(value);
    else if (key === 'long-name' || key === 'GNU.sparse.name') name = value;
    else if (key === 'linkpath' || key === 'long-target') target = value;
    else if (key === 'size') size = /^\s*\+?\d+\s*$/.test(value) ? Number(value) : 0;
  }
  return { ...header, name, target, size };
}

/** Stores a member's content, and returns its digest. Without `context`, skips the content and returns undefined. */
async function readContent(
  { name, size, executable }: TarHeader,
  sparse: SparseMap | undefined,
  reader: ByteReader,
  context: UnpackContext | undefined,
): Promise<Digest | undefined> {
  if (size < 0) throw new Error(`its member ${quoted(name)} has a negative size`);
  if (context) requireRoomFor(name, sparse?.size ?? size, context.store);
  const draft = context?.store.blobs.draft(executable);
  const write = (piece: Buffer) => {
    context?.signal?.throwIfAborted();
    draft?.write(piece);
  };
  try {
    const done = (sparse?.usedBytes ?? 0) + (sparse && draft ? await expandSparse(sparse, reader, write) : 0);
    if (done > size || !(await reader.consume(size - done, sparse ? undefined : write)))
      throw new Error(`it ends within its member ${quoted(name)}`);
    await reader.consume(padded(size) - size);
  } catch (error) {
    draft?.discard();
    throw error;
  }
  return draft?.finish();
}

function padded(size: number): number {
  return Math.ceil(size / BLOCK) * BLOCK;
}

export function withoutEndSlashes(name: string): string {
  let end = name.length;
  while (name[end - 1] === '/') end--;
  return name.slice(0, end);
}
