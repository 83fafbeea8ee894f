import fs from 'node:fs';
import { PassThrough } from 'node:stream';
import { constants, createInflateRaw } from 'node:zlib';
import { STREAM_CHUNK } from '../../store/digest.js';

const FLAGS = { headerChecksum: 0x2, extra: 0x4, name: 0x8, comment: 0x10 };
const [FIXED_HEADER_BYTES, TRAILER_BYTES] = [10, 8];
const MAX_HEADER_BYTES = 2 ** 17;

/**
 * Decompresses a gzip file member by member. Node's `gunzip` drops the end of its output when other bytes follow a
 * member. Here trailing bytes are an error only if the caller reads that far. Gzip's checksums are not verified,
 * because the source's ref covers the whole file.
 */
export async function* gunzip(file: string): AsyncIterable<Uint8Array> {
  const { size } = fs.statSync(file);
  for (let position = 0; position < size;) {
    const head = bytesAt(file, position);
    // Tapes and some tools pad a member with zeros.
    const padding = head.findIndex((byte) => byte !== 0);
    position += padding < 0 ? head.length : padding;
    if (padding !== 0) continue;
    position += headerLength(head);
    const inflater = createInflateRaw({ chunkSize: STREAM_CHUNK, finishFlush: constants.Z_SYNC_FLUSH });
    const source = fs.createReadStream(file, { start: position, highWaterMark: STREAM_CHUNK });
    source.on('error', (error) => inflater.destroy(error)).pipe(inflater);
    // This buffer lets zlib work ahead on its own thread.
    const ahead = new PassThrough({ highWaterMark: 8 * STREAM_CHUNK });
    inflater.on('error', (error) => ahead.destroy(error)).pipe(ahead);
    try {
      yield* ahead;
    } finally {
      source.destroy();
      inflater.destroy();
    }
    position += inflater.bytesWritten + TRAILER_BYTES;
    if (position > size) throw new Error('its gzip stream is cut short');
  }
}

function bytesAt(file: string, position: number): Buffer {
  const [descriptor, bytes] = [fs.openSync(file, 'r'), Buffer.allocUnsafe(MAX_HEADER_BYTES)];
  try {
    return bytes.subarray(0, fs.readSync(descriptor, bytes, 0, bytes.length, position));
  } finally {
    fs.closeSync(descriptor);
  }
}

function headerLength(head: Buffer): number {
  if (head.length < FIXED_HEADER_BYTES + 2 || head.toString('hex', 0, 3) !== '1f8b08')
    throw new Error('its gzip stream is damaged');
  const flags = head[3] ?? 0;
  let length = FIXED_HEADER_BYTES + (flags & FLAGS.extra ? 2 + head.readUInt16LE(FIXED_HEADER_BYTES) : 0);
  for (const text of [FLAGS.name, FLAGS.comment]) {
    const end = flags & text ? head.indexOf(0, length) : length - 1;
    if (end < 0) throw new Error('its gzip header has no end');
    length = end + 1;
  }
  return length + (flags & FLAGS.headerChecksum ? 2 : 0);
}
