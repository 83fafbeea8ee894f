import fs from 'node:fs';
import { Readable } from 'node:stream';
import yauzl from 'yauzl';

/** The layout of the end record, and of the locator and the second end record that precede it in a Zip64 file. */
const END = {
  magic: Buffer.from('PK\x05\x06', 'latin1'),
  bytes: 22,
  diskNumbers: 4,
  directorySize: 12,
  directoryOffset: 16,
  commentLength: 20,
};
const LOCATOR = { magic: 0x07064b50, bytes: 20 };
const END_64 = { magic: 0x06064b50, bytes: 56, directorySize: 40, directoryOffset: 48 };
/** The layout of a central directory entry. `lengths` locates the lengths of its name, extra field and comment. */
const ENTRY = { bytes: 46, lengths: [28, 30, 32] };
const MAX_TRAILING_BYTES = 2 ** 16;

/**
 * Presents to yauzl only the part of a file that is the zip archive. A self-extracting file has a program before the
 * archive, and other files have a signature or a newline after it.
 */
export class ZipWindow extends yauzl.RandomAccessReader {
  readonly size: number;
  /** The position in the file that the archive's own offsets count from. */
  private readonly origin: number;
  private readonly endRecord: Buffer;
  private readonly directory: { readonly offset: number; readonly size: number };

  constructor(private readonly descriptor: number) {
    super();
    const fileSize = fs.fstatSync(descriptor).size;
    const tailStart = Math.max(0, fileSize - MAX_TRAILING_BYTES - END.bytes - LOCATOR.bytes - END_64.bytes);
    const tail = this.bytesAt(tailStart, fileSize - tailStart);
    const at = tail.length < END.bytes ? -1 : tail.lastIndexOf(END.magic, tail.length - END.bytes);
    if (at < 0) throw new Error('it is no zip file');
    const at64 = at - LOCATOR.bytes - END_64.bytes;
    const is64 =
      at64 >= 0 && tail.readUInt32LE(at - LOCATOR.bytes) === LOCATOR.magic && tail.readUInt32LE(at64) === END_64.magic;
    const field = (name: 'directoryOffset' | 'directorySize') =>
      is64 ? Number(tail.readBigUInt64LE(at64 + END_64[name])) : tail.readUInt32LE(at + END[name]);
    this.directory = { offset: field('directoryOffset'), size: field('directorySize') };
    this.origin = tailStart + (is64 ? at64 : at) - this.directory.offset - this.directory.size;
    this.size = tailStart + at + END.bytes - this.origin;
    // Python ignores the disk numbers and the comment's length, so yauzl gets zeros for them.
    this.endRecord = Buffer.from(tail.subarray(at, at + END.bytes))
      .fill(0, END.diskNumbers, END.diskNumbers + 4)
      .fill(0, END.commentLength);
  }

  /**
   * Counts the entries in the central directory, as Python does. Some tools let the end record's count wrap at 65,536.
   */
  countEntries(): number {
    const { offset, size } = this.directory;
    let count = 0;
    for (let at = offset; at < offset + size; count++) {
      const entry = this.windowAt(at, ENTRY.bytes);
      if (entry.length < ENTRY.bytes || this.origin + at < 0) throw new Error('its list of members is cut short');
      at += ENTRY.lengths.reduce((sum, field) => sum + entry.readUInt16LE(field), ENTRY.bytes);
    }
    return count;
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
