import fs from 'node:fs';
import path from 'node:path';
import { sum } from '../host/collections.js';
import { readdirOrEmpty } from '../host/files.js';
import { Pacer } from '../host/pacer.js';
import { isExecutableBlob } from './blobs.js';
import { blobsIn, type StoredRef, refsIn } from './inventory.js';
import type { StoreCapacity } from './limits.js';
import { refId, type Store } from './store.js';

/**
 * The refs that the rest of a run needs, by `refId` and soonest first. The value is true if the ref may go when the
 * disk is short.
 */
export type NeededRefs = ReadonlyMap<string, boolean>;

/** The bytes that may stay. Needed refs are held to `diskTarget`, and all others to `target`. */
export type EvictionTargets = Pick<StoreCapacity, 'target' | 'diskTarget'>;

/**
 * Removes the refs that do not fit, and then the blobs that no ref or lease leads to. Returns the number of removed
 * refs. The caller must have the store to itself, and must have frozen the leases.
 */
export async function collectGarbage(
  store: Store,
  targetsFor: (used: number) => EvictionTargets,
  needed: NeededRefs,
): Promise<number> {
  const pacer = new Pacer();
  const sizes = new Map<string, number>();
  for (const { file, hash } of blobsIn(store)) {
    sizes.set(hash, (sizes.get(hash) ?? 0) + fs.statSync(file).size);
    await pacer.yieldIfDue();
  }
  const { kept, removed } = await mark(store, sizes, targetsFor(sum(sizes.values())), needed);
  let used = 0;
  for (const { file, hash } of blobsIn(store)) {
    if (kept.has(hash) || store.leases.isHeld(hash)) used += fs.statSync(file).size;
    else store.blobs.remove({ hash }, isExecutableBlob(file));
    await pacer.yieldIfDue();
  }
  const junctions = path.join(store.folder, 'junctions');
  for (const name of readdirOrEmpty(junctions)) if (!kept.has(name)) store.scratch.discardLater(`${junctions}/${name}`);
  store.usage.reset(used);
  return removed;
}

/**
 * Finds the blobs to keep, and removes the refs that do not fit. Builds run meanwhile, so no `await` parts a check from
 * its removal.
 */
async function mark(store: Store, sizes: ReadonlyMap<string, number>, targets: EvictionTargets, needed: NeededRefs) {
  const idOf = ({ table, key }: StoredRef) => refId(table, key);
  // A ref in `latest` is small: it keeps an element's build time, and none of its files.
  const mustStay = (ref: StoredRef) =>
    ref.table === 'latest' || store.leases.isHeld(idOf(ref)) || needed.get(idOf(ref)) === false;
  const ranks = new Map([...needed.keys()].map((id, rank) => [id, rank]));
  const rankOf = (ref: StoredRef) => (mustStay(ref) ? -1 : (ranks.get(idOf(ref)) ?? ranks.size));
  const refs = refsIn(store).map((ref) => ({ ref, rank: rankOf(ref) }));

  const bytesOf = (hashes: Iterable<string>) => sum([...hashes].map((hash) => sizes.get(hash) ?? 0));
  // Leased blobs always stay, so their bytes are counted first. Some have no ref yet, such as an output being stored.
  const leased = new Set([...sizes.keys()].filter((hash) => store.leases.isHeld(hash)));

  const pacer = new Pacer();
  const kept = new Set<string>();
  let [bytes, removed] = [bytesOf(leased), 0];
  for (const { ref } of refs.sort((a, b) => a.rank - b.rank)) {
    const added = ref.needs(kept)?.filter((hash) => !kept.has(hash));
    bytes += bytesOf(added?.filter((hash) => !leased.has(hash)) ?? []);
    const fits = bytes <= (needed.has(idOf(ref)) ? targets.diskTarget : targets.target);
    if (added && (fits || added.length === 0 || mustStay(ref))) {
      for (const hash of added) kept.add(hash);
    } else {
      store.removeRef(ref.table, ref.key);
      removed++;
    }
    await pacer.yieldIfDue();
  }
  return { kept, removed };
}
