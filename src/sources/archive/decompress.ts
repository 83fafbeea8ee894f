import fs from 'node:fs';
import { PassThrough, pipeline, Readable } from 'node:stream';
import { pipeThrough } from '../../host/pipe-through.js';
import { findProgram } from '../../host/programs.js';
import { streamFile } from '../../store/digest.js';
import { gunzip } from './gunzip.js';
import { parseHeader } from './tar-header.js';

export type Chunks = AsyncIterable<Uint8Array>;

interface Format {
  /** Matches the first bytes, in hexadecimal. */
  readonly magic: RegExp;
  /** Programs are tried before the library, because they are faster and run on another core. */
  readonly programs: readonly string[];
  readonly library?: (compressed: Chunks) => Chunks;
}

const FORMATS = {
  xz: { magic: /^fd377a585a00/, programs: ['xz'], library: unxz },
  bzip2: { magic: /^425a68/, programs: ['bzip2'], library: bunzip2 },
  zstd: { magic: /^28b52ffd/, programs: ['zstd'], library: unzstd },
  // xz reads lzip's format from version 5.4 on.
  lzip: { magic: /^4c5a4950/, programs: ['lzip', 'xz'] },
  // The .lzma format has no magic number: five bytes of settings come before a size that is unknown, or below 2 ** 40.
  lzma: { magic: /^(?!.{2}0{8}).{10}(f{16}|.{10}0{6})/, programs: ['xz'] },
} as const satisfies Record<string, Format>;

type FormatName = keyof typeof FORMATS;

/** Streams a tar file's content, and decompresses it if the first bytes show a known compression format. */
export function decompressed(file: string): Chunks {
  const head = headOf(file);
  // A plain tar file starts with a member's name, which could look like a magic number.
  const start = parseHeader(head) ? '' : head.toString('hex');
  if (start.startsWith('1f8b')) return gunzip(file);
  const name = (Object.keys(FORMATS) as FormatName[]).find((each) => FORMATS[each].magic.test(start));
  return name ? decompressWith(name, streamFile(file)) : streamFile(file);
}

export function decompressWith(name: FormatName, compressed: Chunks): Chunks {
  const { programs, library }: Format = FORMATS[name];
  const program = programs.map(findProgram).find(Boolean);
  if (program) return pipeThrough([program, '-d', '-c'], compressed, (stderr) => new Error(stderr));
  if (library) return library(compressed);
  throw new Error(`it needs ${programs.join(' or ')}, which is not installed`);
}

function headOf(file: string): Buffer {
  const head = Buffer.alloc(512);
  const descriptor = fs.openSync(file, 'r');
  fs.readSync(descriptor, head);
  fs.closeSync(descriptor);
  return head;
}

async function* unxz(chunks: Chunks): Chunks {
  const { XzReadableStream } = (await import('xz-decompress')).default;
  const compressed = Readable.from(chunks, { objectMode: false });
  const output = new XzReadableStream(Readable.toWeb(compressed) as ReadableStream<Uint8Array>);
  try {
    // xz-decompress reuses one buffer for all chunks, and fails if it is cancelled after its last chunk.
    for await (const chunk of output.values({ preventCancel: true })) yield Buffer.from(chunk);
  } finally {
    compressed.destroy();
  }
}

async function* bunzip2(compressed: Chunks): Chunks {
  const { default: createBunzip2 } = await import('unbzip2-stream');
  yield* pipeline(Readable.from(inPiecesOf(2 ** 16, compressed)), createBunzip2(), new PassThrough(), () => undefined);
}

async function* unzstd(compressed: Chunks): Chunks {
  const { Decompress } = await import('fzstd');
  const ready: Uint8Array[] = [];
  const decoder = new Decompress((chunk) => ready.push(chunk));
  // Small pieces limit memory use: a piece's whole output is held at once, and four bytes can expand to 128 KiB.
  for await (const chunk of inPiecesOf(4096, compressed)) {
    decoder.push(chunk);
    yield* ready.splice(0);
  }
  decoder.push(new Uint8Array(), true);
  yield* ready;
}

async function* inPiecesOf(bytes: number, chunks: Chunks): Chunks {
  for await (const chunk of chunks)
    for (let at = 0; at < chunk.length; at += bytes) yield chunk.subarray(at, at + bytes);
}
