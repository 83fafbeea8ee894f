// Encodes blobs of the store as layers. A layer is either a pack of small blobs, or one part of a large blob.
import { randomFillSync } from 'node:crypto';
import fs from 'node:fs';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { sum } from '../../host/collections.js';
import { Pacer } from '../../host/pacer.js';
import type { Blobs } from '../../store/blobs.js';
import { type Digest, STREAM_CHUNK } from '../../store/digest.js';
import {
  blobAnnotations,
  DamagedEntry,
  descriptorOf,
  type Descriptor,
  MAX_LAYER_BYTES,
  MEDIA_TYPES,
} from './format.js';

/** A blob of at least this size gets layers of its own, which all artifacts with that file share. */
const LARGE_BLOB_BYTES = MAX_LAYER_BYTES / 4;
const AVERAGE_PACK_BYTES = MAX_LAYER_BYTES / 2;
/** In a pack, each blob has a header: its size as 4 big-endian bytes, then a byte that is 1 for an executable. */
const HEADER_BYTES = 5;
/** Level 6 saves only a few percent more, and takes twice as long on cores that the builds need. */
const GZIP = { level: 3, chunkSize: STREAM_CHUNK };
/** The position of the modification time in a gzip header. */
const GZIP_TIME = { offset: 4, bytes: 4 };

/** A pack of small blobs, or the part of a large blob that starts at `offset`. */
export type LayerContent = { readonly pack: readonly Digest[] } | { readonly blob: Digest; readonly offset: number };

export interface Layer {
  readonly descriptor: Descriptor;
  readonly bytes: Buffer;
}

/**
 * Divides blobs into layers. The boundaries are content-defined: a blob's own hash decides whether a pack ends after
 * it. So a changed file leaves the other packs unchanged, and they need no new upload.
 */
export function splitIntoLayers(blobs: readonly Digest[]): LayerContent[] {
  const layers: LayerContent[] = [];
  let pack: Digest[] = [];
  let room = 0;
  for (const blob of blobs) {
    if (blob.size >= LARGE_BLOB_BYTES) {
      for (let offset = 0; offset < blob.size; offset += MAX_LAYER_BYTES) layers.push({ blob, offset });
      continue;
    }
    const bytes = HEADER_BYTES + blob.size;
    if (bytes > room) {
      layers.push({ pack: (pack = []) });
      room = MAX_LAYER_BYTES;
    }
    pack.push(blob);
    const endsPack = parseInt(blob.hash.slice(0, 8), 16) / 2 ** 32 < bytes / AVERAGE_PACK_BYTES;
    room = endsPack ? 0 : room - bytes;
  }
  return layers;
}

export async function encodeLayer(content: LayerContent, blobs: Blobs, isUnique: boolean): Promise<Layer> {
  if ('pack' in content) return compressLayer(MEDIA_TYPES.pack, await encodePack(content.pack, blobs), isUnique);
  const { blob, offset } = content;
  const part = Buffer.alloc(Math.min(MAX_LAYER_BYTES, blob.size - offset));
  const file = await fs.promises.open(await blobs.verifiedFile(blob));
  await file.read(part, 0, part.length, offset).finally(() => file.close());
  return compressLayer(MEDIA_TYPES.part, part, isUnique, blobAnnotations(blob, blobs.isOnlyExecutable(blob)));
}

/**
 * With `isUnique`, random bytes in the gzip header give the layer a new digest. A repair needs that, because a registry
 * never replaces a damaged layer that it already has.
 */
export async function compressLayer(
  mediaType: string,
  content: Buffer,
  isUnique: boolean,
  annotations?: Descriptor['annotations'],
): Promise<Layer> {
  const bytes = await promisify(zlib.gzip)(content, GZIP);
  if (isUnique) randomFillSync(bytes, GZIP_TIME.offset, GZIP_TIME.bytes);
  return { descriptor: descriptorOf(mediaType, bytes, annotations), bytes };
}

export function decompressLayer(layer: Buffer): Promise<Buffer> {
  return promisify(zlib.gunzip)(layer, { maxOutputLength: MAX_LAYER_BYTES, chunkSize: STREAM_CHUNK }).catch(() => {
    throw new DamagedEntry('a layer cannot be decompressed');
  });
}

/** Adds the blobs of a pack to the store, which hashes each of them. */
export async function unpack(pack: Buffer, blobs: Blobs): Promise<void> {
  const pacer = new Pacer();
  for (let at = 0; at < pack.length;) {
    const start = at + HEADER_BYTES;
    const end = start > pack.length ? Infinity : start + pack.readUInt32BE(at);
    if (end > pack.length) throw new DamagedEntry('a pack ends inside a blob');
    blobs.addBytes(pack.subarray(start, end), pack[start - 1] === 1);
    at = end;
    await pacer.yieldIfDue();
  }
}

async function encodePack(members: readonly Digest[], blobs: Blobs): Promise<Buffer> {
  const pack = Buffer.alloc(sum(members.map(({ size }) => HEADER_BYTES + size)));
  const pacer = new Pacer();
  let at = 0;
  for (const blob of members) {
    at = pack.writeUInt32BE(blob.size, at);
    at = pack.writeUInt8(Number(blobs.isOnlyExecutable(blob)), at);
    at += blobs.read(blob).copy(pack, at);
    await pacer.yieldIfDue();
  }
  return pack;
}
