/** Reads a stream in pieces of the sizes that the caller asks for, without reading ahead. */
export class ByteReader {
  private readonly chunks: AsyncIterator<Uint8Array>;
  private buffered: Buffer = Buffer.alloc(0);

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.chunks = chunks[Symbol.asyncIterator]();
  }

  /** The next `count` bytes, or fewer at the end of the stream. */
  async read(count: number): Promise<Buffer> {
    if (this.buffered.length >= count) return this.take(count);
    const pieces: Buffer[] = [];
    await this.consume(count, (piece) => pieces.push(piece));
    return Buffer.concat(pieces);
  }

  /** Passes the next `count` bytes to `use`, piece by piece. Returns false if the stream ends early. */
  async consume(count: number, use: (piece: Buffer) => unknown = () => undefined): Promise<boolean> {
    for (let left = count; left > 0;) {
      if (this.buffered.length === 0) {
        const next = await this.chunks.next();
        if (next.done) return false;
        this.buffered = Buffer.from(next.value.buffer, next.value.byteOffset, next.value.length);
      }
      const piece = this.take(left);
      left -= piece.length;
      use(piece);
    }
    return true;
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }

  private take(count: number): Buffer {
    const piece = this.buffered.subarray(0, count);
    this.buffered = this.buffered.subarray(piece.length);
    return piece;
  }
}
