/** Reads a stream in pieces of the sizes that the caller asks for. It takes no more from the stream than it needs. */
export class ByteReader {
  private readonly chunks: AsyncIterator<Uint8Array>;
  private held: Buffer = Buffer.alloc(0);

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.chunks = chunks[Symbol.asyncIterator]();
  }

  /** The next `count` bytes, or fewer at the end of the stream. */
  async read(count: number): Promise<Buffer> {
    if (this.held.length >= count) return this.take(count);
    const pieces: Buffer[] = [];
    await this.pass(count, (piece) => pieces.push(piece));
    return Buffer.concat(pieces);
  }

  /** Hands the next `count` bytes to `use`, piece by piece. False if the stream ends before them. */
  async pass(count: number, use: (piece: Buffer) => unknown = () => undefined): Promise<boolean> {
    for (let left = count; left > 0;) {
      if (this.held.length === 0) {
        const next = await this.chunks.next();
        if (next.done) return false;
        this.held = Buffer.from(next.value.buffer, next.value.byteOffset, next.value.length);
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
    const piece = this.held.subarray(0, count);
    this.held = this.held.subarray(piece.length);
    return piece;
  }
}
