import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { pipeline, type Readable } from 'node:stream';
import { constants, createInflateRaw } from 'node:zlib';
import crc32 from 'crc-32';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { quoted } from '../../diagnostics/wording.js';
import type { Tree } from '../../store/tree.js';
import { basePrefix, impliedFolders } from './base-dir.js';
import { ByteReader } from './byte-reader.js';
import { type Chunks, decompressWith } from './decompress.js';
import { requireRoomFor, type UnpackContext, ArchiveFileSystem } from './unpacked.js';
import { ZipWindow } from './zip-window.js';

const FLAGS = { encrypted: 0x1, lzmaEndMarker: 0x2, utf8: 0x800 };
const METHODS = { stored: 0, deflate: 8, bzip2: 12, lzma: 14 };

/**
 * Extracts a zip file as the Python plugin does: no member is executable, a symlink becomes a file that holds its
 * target, and `..` in a name is dropped.
 */
export async function unzip(file: string, baseDir: string, { store, signal }: UnpackContext): Promise<Tree> {
  const descriptor = fs.openSync(file, 'r');
  try {
    const window = new ZipWindow(descriptor);
    // If yauzl decoded the names, it would turn each backslash into a slash.
    const settings = { decodeStrings: false, validateEntrySizes: false, autoClose: false };
    const zip = await yauzl.fromRandomAccessReaderPromise(window, window.size, settings);
    zip.entryCount = window.countEntries();
    const members: { name: string; entry: Entry }[] = [];
    for await (const entry of zip.eachEntry()) members.push({ name: nameOf(entry), entry });
    const prefix = baseDir === '' ? '' : basePrefix(foldersOf(members.map(({ name }) => name)), baseDir);
    const unpacked = new ArchiveFileSystem();
    for (const { name, entry } of members.filter((each) => each.name.startsWith(prefix))) {
      signal?.throwIfAborted();
      const location = name
        .slice(prefix.length)
        .split('/')
        .filter((part) => part !== '..')
        .join('/');
      if (name.endsWith('/')) {
        unpacked.makeFolder(location, name);
        continue;
      }
      requireRoomFor(name, entry.uncompressedSize, store);
      unpacked.writeFile(location, name, await store.blobs.addStream(checkedContent(zip, entry, name)), false);
    }
    return unpacked.tree();
  } finally {
    fs.closeSync(descriptor);
  }
}

/**
 * Lists the folders that `base-dir` may match. A folder's own entry keeps its slash, so `*` matches only a folder that
 * has a file below it.
 */
function foldersOf(names: readonly string[]): string[] {
  const all = new Set(names);
  const files = names.filter((name) => !name.endsWith('/'));
  return [
    ...names.filter((name) => name.endsWith('/') && name !== './'),
    ...impliedFolders(files, (name) => all.has(name)),
  ];
}

/** Decodes a member's name: as UTF-8 if its flag says so, otherwise as code page 437. A NUL ends the name. */
function nameOf({ fileNameRaw: bytes, generalPurposeBitFlag: flags }: Entry): string {
  if (flags & FLAGS.utf8 && !isUtf8(bytes))
    throw new Error(`the name ${quoted(bytes.toString())} is not the UTF-8 that it claims to be`);
  // yauzl decodes only the high bytes, because its table has symbols in place of the control characters.
  const fromCodePage = (high: string) => yauzl.getFileNameLowLevel(0, Buffer.from(high, 'latin1'), [], true);
  const name = flags & FLAGS.utf8 ? bytes.toString() : bytes.toString('latin1').replace(/[\x80-\xff]+/g, fromCodePage);
  return name.split('\0', 1)[0] ?? '';
}

/** Streams a member's content up to its listed size, and verifies its CRC-32. */
async function* checkedContent(zip: ZipFile, entry: Entry, name: string): Chunks {
  let [left, checksum] = [entry.uncompressedSize, 0];
  if (entry.generalPurposeBitFlag & FLAGS.encrypted) throw new Error(`its member ${quoted(name)} needs a password`);
  const compressed = left > 0 ? await zip.openReadStreamPromise(entry, { decodeFileData: false }) : undefined;
  for await (const chunk of compressed ? contentOf(compressed, entry, name) : []) {
    const piece = chunk.subarray(0, left);
    checksum = crc32.buf(piece, checksum);
    yield piece;
    if ((left -= piece.length) === 0) break;
  }
  if (checksum >>> 0 !== entry.crc32) throw new Error(`its member ${quoted(name)} does not match its checksum`);
}

function contentOf(compressed: Readable, entry: Entry, name: string): Chunks {
  switch (entry.compressionMethod) {
    case METHODS.stored:
      return compressed;
    case METHODS.deflate:
      return pipeline(
        compressed,
        createInflateRaw({ chunkSize: 2 ** 16, finishFlush: constants.Z_SYNC_FLUSH }),
        () => undefined,
      );
    case METHODS.bzip2:
      return decompressWith('bzip2', compressed);
    case METHODS.lzma:
      return decompressWith('lzma', asLzmaFile(compressed, entry));
    default:
      throw new Error(
        `its member ${quoted(name)} is packed by the method ${entry.compressionMethod}, which bst cannot read either`,
      );
  }
}

/**
 * Converts an LZMA member to the `.lzma` file format. A member has a version and a length before LZMA's five bytes of
 * settings. A `.lzma` file starts with the settings, and has the size after them.
 */
async function* asLzmaFile(
  compressed: Readable,
  { generalPurposeBitFlag: flags, uncompressedSize, compressedSize }: Entry,
): Chunks {
  const reader = new ByteReader(compressed);
  const size = Buffer.alloc(8, 0xff);
  if (!(flags & FLAGS.lzmaEndMarker)) size.writeBigUInt64LE(BigInt(uncompressedSize));
  yield Buffer.concat([(await reader.read(9)).subarray(4), size]);
  for (let piece; (piece = await reader.read(Math.min(compressedSize, 2 ** 18))).length > 0;) yield piece;
}
