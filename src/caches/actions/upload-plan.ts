// Plans the uploads of a batch: which blobs the cache already has, and which new packs hold the rest.
import { getOrCreate } from '../../host/collections.js';
import { bytesOf, type Digest, uniqueBlobs } from '../../store/digest.js';
import type { Packer, PackCandidate } from './packer.js';
import type { PendingSave } from './pending-save.js';

/** Larger content is split into several packs, to bound the temporary files and the loss from a cut-off upload. */
const MAX_PACK_BYTES = 256 * 2 ** 20;

export interface Pack {
  readonly bytes: number;
  /** Set once the pack is in the cache. */
  id?: string;
}

/** A pack that is to be uploaded. */
export interface NewPack {
  readonly pack: Pack;
  readonly blobs: readonly Digest[];
}

/** How one pending save gets into the cache. */
export interface PlannedUpload extends PackCandidate {
  readonly pending: PendingSave;
  /** The blobs that must be uploaded. */
  readonly blobs: readonly Digest[];
  /** The existing packs that hold the other blobs. `planPacks` appends the new packs. */
  readonly packs: Pack[];
}

/** Remembers which pack holds each blob that this run has restored or saved. */
export class BlobLocations {
  private readonly packs = new Map<string, Pack>();

  add(pack: Pack, blobs: readonly Digest[]): void {
    for (const { hash } of blobs) this.packs.set(hash, pack);
  }

  /**
   * Splits a save's blobs into those that existing packs supply and those to upload. A pack is reused only if the save
   * needs at least half of its bytes, so that one shared licence file does not pull in a whole pack.
   */
  planUpload(pending: PendingSave, blobs: readonly Digest[], neededBy: readonly number[]): PlannedUpload {
    const byPack = new Map<Pack | undefined, Digest[]>();
    for (const blob of blobs) getOrCreate(byPack, this.packs.get(blob.hash), () => []).push(blob);
    const packs = [...byPack].flatMap(([pack, needed]) => (pack && 2 * bytesOf(needed) >= pack.bytes ? pack : []));
    const toUpload = [...byPack].flatMap(([pack, needed]) => (pack && packs.includes(pack) ? [] : needed));
    return { pending, blobs: toUpload, bytes: bytesOf(toUpload), neededBy, packs };
  }
}

/**
 * Returns the new packs for a batch, and appends each to the `packs` of the uploads that need it. Every run restores
 * the sources of junctions, so they share no pack with artifacts.
 */
export function planPacks(uploads: readonly PlannedUpload[], packer: Packer): NewPack[] {
  const uploadsOf = (content: PendingSave['content']) =>
    uploads.filter(({ pending, blobs }) => pending.content === content && blobs.length > 0);
  return [uploadsOf('sources'), ...packer.group(uploadsOf('artifacts'))].flatMap((group) => {
    const packs = splitBySize(uniqueBlobs(group.flatMap(({ blobs }) => blobs)));
    for (const upload of group) upload.packs.push(...packs.map(({ pack }) => pack));
    return packs;
  });
}

function splitBySize(blobs: readonly Digest[]): NewPack[] {
  const packs: { blobs: Digest[]; bytes: number }[] = [];
  for (const blob of blobs) {
    let pack = packs.at(-1);
    if (!pack || pack.bytes >= MAX_PACK_BYTES) packs.push((pack = { blobs: [], bytes: 0 }));
    pack.blobs.push(blob);
    pack.bytes += blob.size;
  }
  return packs.map(({ blobs, bytes }) => ({ blobs, pack: { bytes } }));
}
