import { pipeline, Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import { Header, type HeaderData } from 'tar/header';
import { Pax } from 'tar/pax';
import { failure } from '../diagnostics/diagnostic.js';
import { pipeThrough } from '../host/pipe-through.js';
import { findProgram } from '../host/programs.js';
import { type Blobs, modeOf, STAGED_TIME } from '../store/blobs.js';
import { STREAM_CHUNK, streamFile } from '../store/digest.js';
import { walkTree } from '../store/tree-paths.js';
import type { Entry, Tree } from '../store/tree.js';
import type { Compression } from './compression.js';

const BLOCK = 512;
const PROGRAMS = { xz: ['xz', '--threads=1'], bz2: ['bzip2'], zst: ['zstd', '--quiet'] } as const;

type Chunks = AsyncIterable<Buffer>;

/** Streams a tree as a reproducible tar file: members are in name order, owned by root, and have a fixed time. */
export async function* tarOf(tree: Tree, blobs: Blobs, comment?: string): Chunks {
  let buffered: Buffer[] = comment === undefined ? [] : [new Pax({ comment, path: undefined }, true).encode()];
  let bufferedBytes = 0;
  for (const [location, entry] of walkTree(tree, './')) {
    buffered.push(...headersOf(location, entry));
    const size = entry.type === 'file' ? entry.digest.size : 0;
    if (entry.type === 'file' && size <= STREAM_CHUNK) buffered.push(blobs.read(entry.digest, entry.executable));
    bufferedBytes += BLOCK + size;
    if (bufferedBytes > STREAM_CHUNK) {
      yield Buffer.concat(buffered);
      [buffered, bufferedBytes] = [[], 0];
    }
    if (entry.type === 'file' && size > STREAM_CHUNK) yield* streamFile(await blobs.verifiedFile(entry.digest));
    buffered.push(Buffer.alloc((BLOCK - (size % BLOCK)) % BLOCK));
  }
  yield Buffer.concat([...buffered, Buffer.alloc(2 * BLOCK)]);
}

function headersOf(location: string, entry: Entry): Buffer[] {
  const data: HeaderData = { uid: 0, gid: 0, size: 0, mtime: new Date(STAGED_TIME * 1000), path: location };
  if (entry.type === 'file')
    Object.assign(data, { type: 'File', mode: modeOf(entry.executable), size: entry.digest.size });
  else if (entry.type === 'symlink') Object.assign(data, { type: 'SymbolicLink', mode: 0o777, linkpath: entry.target });
  else Object.assign(data, { type: 'Directory', mode: 0o755, path: `${location}/` });
  const block = Buffer.alloc(BLOCK);
  const needsPaxHeader = new Header(data).encode(block);
  return needsPaxHeader
    ? [new Pax({ path: data.path, linkpath: data.linkpath, size: data.size }).encode(), block]
    : [block];
}

export async function* compressed(chunks: Chunks, compression: Compression | undefined): Chunks {
  if (compression === undefined) yield* chunks;
  else if (compression === 'gz')
    yield* pipeline(Readable.from(chunks), createGzip({ chunkSize: STREAM_CHUNK }), () => undefined);
  else yield* compressedBy(PROGRAMS[compression], chunks);
}

export function compressedBy([name, ...flags]: readonly [string, ...string[]], chunks: Chunks): Chunks {
  const program = findProgram(name);
  if (!program) throw failure('missing-tool', `this compression needs ${name}, which is not installed`);
  return pipeThrough([program, ...flags, '-c'], chunks, (stderr) =>
    failure('compression-failed', `${name} failed: ${stderr}`),
  );
}
