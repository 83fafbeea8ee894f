import fs from 'node:fs';
import { Pacer } from '../host/pacer.js';
import { hashFile } from './digest.js';
import { blobsIn, refsIn } from './inventory.js';
import type { Store } from './store.js';

/** Removes every damaged blob, and every ref that leads to a missing blob. Returns the number of removed refs. */
export async function repair(store: Store, signal?: AbortSignal): Promise<number> {
  const pacer = new Pacer();
  const verified = new Set<string>();
  for (const { file, hash } of blobsIn(store)) {
    if ((await hashFile(file).catch(() => undefined))?.hash === hash) verified.add(hash);
    else fs.rmSync(file, { force: true, recursive: true });
    signal?.throwIfAborted();
    await pacer.yieldIfDue();
  }
  const complete = new Set<string>();
  const broken = refsIn(store).filter((ref) => {
    const needed = ref.needs(complete);
    // Another run may have added blobs since they were listed.
    if (!needed?.every((hash) => verified.has(hash) || store.blobs.has({ hash }))) return true;
    for (const hash of needed) complete.add(hash);
    return false;
  });
  for (const { table, key } of broken) store.removeRef(table, key);
  return broken.length;
}
