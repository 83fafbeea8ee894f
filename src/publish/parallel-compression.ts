// Compression on all cores. The output does not depend on the number of cores.
import os from 'node:os';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { compressedBy } from './tar.js';

const BLOCK_BYTES = 2 ** 20;
/** About 2% larger than gzip's usual level 6, in two thirds of the time. */
const GZIP_LEVEL = 4;
const MAX_BLOCKS_AT_ONCE = 8;

const gzip = promisify(zlib.gzip);

type Chunks = AsyncIterable<Buffer>;

/** Compresses each block as a separate gzip member, on Node's thread pool. Readers treat the members as one stream. */
export async function* gzipInParallel(chunks: Chunks): Chunks {
  const atOnce = Math.min(os.availableParallelism() + 1, MAX_BLOCKS_AT_ONCE);
  const running: Promise<Buffer>[] = [];
  for await (const block of inBlocks(chunks)) {
    // `chunkSize` has room for the whole output, so that a block needs only one trip to the thread pool.
    running.push(gzip(block, { level: GZIP_LEVEL, chunkSize: BLOCK_BYTES + 1024 }));
    if (running.length >= atOnce) yield* await Promise.all(running.splice(0, 1));
  }
  yield* await Promise.all(running);
}

export function zstdInParallel(chunks: Chunks): Chunks {
  return compressedBy(['zstd', '--quiet', '--threads=0'], chunks);
}

/** Regroups chunks so that every block but the last has `BLOCK_BYTES`, however the input was divided. */
async function* inBlocks(chunks: Chunks): Chunks {
  let block = Buffer.allocUnsafe(BLOCK_BYTES);
  let filled = 0;
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.length;) {
      const copied = chunk.copy(block, filled, start);
      start += copied;
      filled += copied;
      if (filled < BLOCK_BYTES) continue;
      yield block;
      [block, filled] = [Buffer.allocUnsafe(BLOCK_BYTES), 0];
    }
  }
  if (filled > 0) yield block.subarray(0, filled);
}
