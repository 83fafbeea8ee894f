import { setTimeout } from 'node:timers/promises';
import type { EntryStore } from './entry-store.js';
import { DamagedEntry, MEDIA_TYPES, TIMES_TAG } from './format.js';
import { compressLayer, decompressLayer } from './layers.js';

const MAX_WRITES = 5;

/** When each element was last built and how long that took, by the element's identity. */
export type BuildTimes = ReadonlyMap<string, { readonly seconds: number; readonly builtAt: number }>;

/** Reads the registry's table of build times. A missing or damaged table counts as empty. */
export async function readTimes(entries: EntryStore): Promise<BuildTimes> {
  try {
    const [layer] = (await entries.manifest(TIMES_TAG))?.layers ?? [];
    return layer ? parseTimes(await decompressLayer(await entries.reader.blob(layer))) : new Map();
  } catch (error) {
    if (error instanceof DamagedEntry) return new Map();
    throw error;
  }
}

/**
 * Merges build times into the registry's table. A registry has no compare-and-swap, so this reads the table back, and
 * writes again if another job has overwritten it.
 */
export async function addTimes(entries: EntryStore, times: BuildTimes, signal?: AbortSignal): Promise<void> {
  for (let writes = 0; writes < MAX_WRITES; writes++) {
    const start = performance.now();
    const stored = await readTimes(entries);
    const newer = [...times].filter(([identity, { builtAt }]) => builtAt > (stored.get(identity)?.builtAt ?? -1));
    if (newer.length === 0) return;
    const table = Buffer.from(JSON.stringify(Object.fromEntries([...stored, ...newer])));
    await entries.saveLayers([TIMES_TAG], [() => compressLayer(MEDIA_TYPES.times, table, true)], {});
    // Wait before reading back. A job that read the old table takes about as long as this job to write its own.
    await setTimeout((performance.now() - start) * (1 + Math.random()), undefined, { signal });
  }
}

function parseTimes(json: Buffer): BuildTimes {
  try {
    const rows = Object.entries(JSON.parse(json.toString()) as Record<string, { seconds: number; builtAt: number }>);
    return new Map(rows.filter(([, { seconds, builtAt }]) => [seconds, builtAt].every(Number.isFinite)));
  } catch {
    throw new DamagedEntry('the table of build times is malformed');
  }
}
