import { Parser } from 'tar/parse';
import type { ReadEntry } from 'tar/read-entry';
import { failure } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { Pacer } from '../host/pacer.js';
import type { BlobDraft } from '../store/blobs.js';
import type { Store } from '../store/store.js';
import { walkTree } from '../store/tree-paths.js';
import { decompressed } from './decompress.js';
import { type Archive, requireRoomFor, type UnpackContext, Unpacked } from './unpacked.js';

const FILE_TYPES = ['File', 'OldFile', 'ContiguousFile'];

/** Reads a tar file, compressed or not. */
export async function untar(file: string, { store, signal }: UnpackContext, unwanted: RegExp): Promise<Archive> {
  const unpacked = new Unpacked();
  const seen = { root: false, end: false };
  let lastDraft: BlobDraft | undefined;
  // The parser calls back, and so throws, from within `write`.
  const parser = new Parser({ strict: true, brotli: false, zstd: false });
  parser.on('entry', (member: ReadEntry) => {
    seen.root ||= member.type === 'Directory' && /^[./]*$/.test(member.path);
    if (unwanted.test(`/${member.path.replace(/\/$/, '')}`)) member.resume();
    else lastDraft = add(member, unpacked, store);
  });
  parser.on('meta', (header: string) => {
    if (/^\d+ GNU\.sparse\./m.test(header)) throw new Error('it has a sparse file; pack it without --sparse');
  });
  parser.on('ignoredEntry', ({ path, type }: ReadEntry) => {
    throw new Error(`its member ${quoted(path)} is of the unsupported type ${type}`);
  });
  parser.on('eof', () => (seen.end = true));

  const pacer = new Pacer();
  try {
    for await (const chunk of decompressed(file)) {
      parser.write(Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length));
      // Whatever follows the end marker is not part of the archive.
      if (seen.end) break;
      signal?.throwIfAborted();
      await pacer.pause();
    }
    if (!seen.end) parser.end();
  } catch (error) {
    lastDraft?.discard();
    throw error;
  }
  const tree = unpacked.tree();
  const below = () => [...walkTree(tree, '/')].flatMap(([path, { type }]) => (type === 'directory' ? [path] : []));
  // As in `bst`, an entry for `./` counts as a folder.
  return { tree, folders: () => [...(seen.root ? ['/'] : []), ...below()] };
}

/** Gives the draft that a file's content will go to. A tree cannot hold devices and pipes, and they are passed over. */
function add(member: ReadEntry, unpacked: Unpacked, store: Store): BlobDraft | undefined {
  const { path, type, mode = 0, linkpath = '' } = member;
  if (`${path}${linkpath}`.includes('\uFFFD'))
    throw failure('invalid-file-name', `the archive's member ${quoted(path)} is not named in UTF-8`);
  if (FILE_TYPES.includes(type)) {
    const executable = (mode & 0o100) !== 0;
    requireRoomFor(path, member.size, store);
    const draft = store.blobs.draft(executable);
    member.on('end', () => {
      unpacked.add(path, { type: 'file', digest: draft.finish(), executable });
    });
    member.on('data', (chunk: Buffer) => {
      draft.write(chunk);
    });
    return draft;
  }
  if (type === 'Directory') unpacked.addFolder(path);
  if (type === 'SymbolicLink') unpacked.add(path, { type: 'symlink', target: linkpath });
  if (type === 'Link') unpacked.addHardLink(path, linkpath);
  member.resume();
  return undefined;
}
