import fs from 'node:fs';
import { Readable } from 'node:stream';
import yauzl from 'yauzl';

/** The record at the end of a zip file, and the two before it that a large one has. */
const END = {
  magic: Buffer.from('PK\x05\x06', 'latin1'),
  bytes: 22,
  directorySize: 12,
  directoryOffset: 16,
  commentLength: 20,
};
const LOCATOR = { magic: 0x07064b50, bytes: 20 };
const END_64 = { magic: 0x06064b50, bytes: 56, directorySize: 40, directoryOffset: 48 };
const MOST_BYTES_AFTER = 2 ** 16;

/**
 * Shows yauzl only the zip file proper. A file may have a program before that, as a self-extracting one does, and a
 * signature or a newline after it.
 */
export class ZipWindow extends yauzl.RandomAccessReader {
  readonly size: number;
  /** The position in the file that the archive's own offsets count from. */
  private readonly origin: number;
  private readonly endRecord: Buffer;

  constructor(private readonly descriptor: number) {
    super();
    const fileSize = fs.fstatSync(descriptor).size;
    const tailStart = Math.max(0, fileSize - MOST_BYTES_AFTER - END.bytes - LOCATOR.bytes - END_64.bytes);
    const tail = this.bytesAt(tailStart, fileSize - tailStart);
    const at = tail.length < END.bytes ? -1 : tail.lastIndexOf(END.magic, tail.length - END.bytes);
    if (at < 0) throw new Error('it is no zip file');
    const at64 = at - LOCATOR.bytes - END_64.bytes;
    const is64 =
      at64 >= 0 && tail.readUInt32LE(at - LOCATOR.bytes) === LOCATOR.magic && tail.readUInt32LE(at64) === END_64.magic;
    const directoryEnd = is64
      ? Number(tail.readBigUInt64LE(at64 + END_64.directoryOffset) + tail.readBigUInt64LE(at64 + END_64.directorySize))
      : tail.readUInt32LE(at + END.directoryOffset) + tail.readUInt32LE(at + END.directorySize);
    this.origin = tailStart + (is64 ? at64 : at) - directoryEnd;
    this.size = tailStart + at + END.bytes - this.origin;
    this.endRecord = Buffer.from(tail.subarray(at, at + END.bytes)).fill(0, END.commentLength);
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(this.pieces(start, end), { objectMode: false });
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null, count?: number) => void,
  ): void {
    const count = this.windowAt(position, length).copy(buffer, offset);
    process.nextTick(done, null, count);
  }

  private *pieces(start: number, end: number): Iterable<Buffer> {
    for (let at = start; at < Math.min(end, this.size); at += 2 ** 18)
      yield this.windowAt(at, Math.min(2 ** 18, end - at));
  }

  private windowAt(position: number, length: number): Buffer {
    const bytes = Buffer.alloc(Math.max(0, Math.min(length, this.size - position)));
    // The origin is before the file's start if the offsets count bytes that have been cut off.
    const skipped = Math.min(Math.max(0, -(this.origin + position)), bytes.length);
    if (skipped < bytes.length)
      this.bytesAt(this.origin + position + skipped, bytes.length - skipped).copy(bytes, skipped);
    const intoEnd = position - (this.size - END.bytes);
    if (intoEnd + bytes.length > 0 && intoEnd < END.bytes)
      this.endRecord.copy(bytes, Math.max(0, -intoEnd), Math.max(0, intoEnd));
    return bytes;
  }

  private bytesAt(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, fs.readSync(this.descriptor, bytes, 0, length, position));
  }
}
