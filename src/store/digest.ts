import crypto, { createHash } from 'node:crypto';
import fs from 'node:fs';
import { once, sum } from '../host/collections.js';
import { Pacer } from '../host/pacer.js';

/** The Remote Execution API's name for a blob: its SHA-256 and its length. */
export interface Digest {
  readonly hash: string;
  readonly size: number;
}

export const SHA256 = /^[0-9a-f]{64}$/;
export const STREAM_CHUNK = 2 ** 20;

/** `crypto.hash` exists from Node 20.12 on. It is much faster for small files, as it creates no `Hash` object. */
const { hash: oneShotHash } = crypto as Partial<typeof crypto>;

export function digestOf(bytes: Uint8Array): Digest {
  return {
    hash: oneShotHash?.('sha256', bytes) ?? createHash('sha256').update(bytes).digest('hex'),
    size: bytes.length,
  };
}

export async function digestOfStream(chunks: AsyncIterable<Uint8Array>): Promise<Digest> {
  const hash = createHash('sha256');
  let size = 0;
  for await (const chunk of chunks) {
    hash.update(chunk);
    size += chunk.length;
  }
  return { hash: hash.digest('hex'), size };
}

/**
 * All calls of `hashFile` share this buffer, as each hashes a chunk before it yields. New buffers would cost as much as
 * hashing.
 */
const sharedBuffer = once(() => Buffer.allocUnsafe(STREAM_CHUNK));

export async function hashFile(file: string): Promise<{ hash: string; stats: fs.Stats }> {
  const descriptor = fs.openSync(file, 'r');
  const next = () => sharedBuffer().subarray(0, fs.readSync(descriptor, sharedBuffer()));
  try {
    const stats = fs.fstatSync(descriptor);
    let chunk = next();
    if (chunk.length === stats.size) return { hash: digestOf(chunk).hash, stats };
    const [hash, pacer] = [createHash('sha256'), new Pacer()];
    for (; chunk.length > 0; chunk = next()) {
      hash.update(chunk);
      await pacer.yieldIfDue();
    }
    return { hash: hash.digest('hex'), stats };
  } finally {
    fs.closeSync(descriptor);
  }
}

export function streamFile(file: string): AsyncIterable<Buffer> {
  return fs.createReadStream(file, { highWaterMark: STREAM_CHUNK });
}

export function formatDigest({ hash, size }: Digest): string {
  return `${hash}/${size}`;
}

export function hashOfText(text: string): string {
  return digestOf(Buffer.from(text)).hash;
}

export function bytesOf(blobs: readonly Digest[]): number {
  return sum(blobs.map(({ size }) => size));
}

export function uniqueBlobs<B extends Digest>(blobs: readonly B[]): B[] {
  return [...new Map(blobs.map((blob) => [blob.hash, blob])).values()];
}
