import fs from 'node:fs';
import { Pacer } from '../host/pacer.js';
import { hashFile } from './digest.js';
import { blobsIn, refsIn } from './inventory.js';
import type { Store } from './store.js';

/** Removes every damaged blob, and every ref that lacks one. Gives the number of refs that went. */
export async function repair(store: Store, signal?: AbortSignal): Promise<number> {
  const pacer = new Pacer();
  const sound = new Set<string>();
  for (const { file, hash } of blobsIn(store)) {
    if ((await hashFile(file).catch(() => undefined))?.hash === hash) sound.add(hash);
    else fs.rmSync(file, { force: true, recursive: true });
    signal?.throwIfAborted();
    await pacer.pause();
  }
  const whole = new Set<string>();
  const broken = refsIn(store).filter((ref) => {
    const needed = ref.needs(whole);
    // Another run may have added blobs since they were listed.
    if (!needed?.every((hash) => sound.has(hash) || store.blobs.has({ hash }))) return true;
    for (const hash of needed) whole.add(hash);
    return false;
  });
  for (const { table, key } of broken) store.removeRef(table, key);
  return broken.length;
}
