import fs from 'node:fs';
import { PassThrough, pipeline, Readable } from 'node:stream';
import { filteredBy } from '../../host/filter.js';
import { findProgram } from '../../host/programs.js';
import { streamFile } from '../../store/digest.js';
import { gunzip } from './gunzip.js';
import { parseHeader } from './tar-header.js';

type Chunks = AsyncIterable<Uint8Array>;

interface Format {
  /** Matches the first bytes, in hexadecimal. */
  readonly magic: RegExp;
  /** Preferred: they are faster, and work on another core. */
  readonly programs: readonly string[];
  readonly library?: (packed: Chunks) => Chunks;
}

const FORMATS = {
  xz: { magic: /^fd377a585a00/, programs: ['xz'], library: unxz },
  bzip2: { magic: /^425a68/, programs: ['bzip2'], library: bunzip2 },
  zstd: { magic: /^28b52ffd/, programs: ['zstd'], library: unzstd },
  // xz reads lzip's format from version 5.4 on.
  lzip: { magic: /^4c5a4950/, programs: ['lzip', 'xz'] },
  // The .lzma format has no magic: five bytes of settings come before a size that is unknown, or below 2 ** 40.
  lzma: { magic: /^(?!.{2}0{8}).{10}(f{16}|.{10}0{6})/, programs: ['xz'] },
} as const satisfies Record<string, Format>;

type FormatName = keyof typeof FORMATS;

/** A tar file's content, unpacked if its first bytes say that it is compressed. */
export function decompressed(file: string): Chunks {
  const head = headOf(file);
  // A plain tar file starts with a name, which could be anything.
  const start = parseHeader(head) ? '' : head.toString('hex');
  if (start.startsWith('1f8b')) return gunzip(file);
  const name = (Object.keys(FORMATS) as FormatName[]).find((each) => FORMATS[each].magic.test(start));
  return name ? unpackedBy(name, streamFile(file)) : streamFile(file);
}

export function unpackedBy(name: FormatName, packed: Chunks): Chunks {
  const { programs, library }: Format = FORMATS[name];
  const program = programs.map(findProgram).find(Boolean);
  if (program) return filteredBy([program, '-d', '-c'], packed, (complaint) => new Error(complaint));
  if (library) return library(packed);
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
  const packed = Readable.from(chunks, { objectMode: false });
  const unpacked = new XzReadableStream(Readable.toWeb(packed) as ReadableStream<Uint8Array>);
  try {
    // It reuses one buffer for all chunks, and fails if it is cancelled after its last one.
    for await (const chunk of unpacked.values({ preventCancel: true })) yield Buffer.from(chunk);
  } finally {
    packed.destroy();
  }
}

async function* bunzip2(packed: Chunks): Chunks {
  const { default: createBunzip2 } = await import('unbzip2-stream');
  yield* pipeline(Readable.from(inPiecesOf(2 ** 16, packed)), createBunzip2(), new PassThrough(), () => undefined);
}

async function* unzstd(packed: Chunks): Chunks {
  const { Decompress } = await import('fzstd');
  const ready: Uint8Array[] = [];
  const decoder = new Decompress((chunk) => ready.push(chunk));
  // All that one piece unpacks to is held at once, and four bytes can stand for 128 KiB.
  for await (const chunk of inPiecesOf(4096, packed)) {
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
