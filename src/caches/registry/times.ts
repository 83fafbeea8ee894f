import { setTimeout } from 'node:timers/promises';
import type { Entries } from './entries.js';
import { DamagedEntry, MEDIA_TYPES, TIMES_TAG } from './format.js';
import { compressed, decompressed } from './layers.js';

const MOST_WRITES = 5;

/** When each element was last built and how long that took, by the element's identity. */
export type Times = ReadonlyMap<string, { readonly seconds: number; readonly builtAt: number }>;

/** Reads the registry's table of build times. A missing or damaged table counts as empty. */
export async function readTimes(entries: Entries): Promise<Times> {
  try {
    const [layer] = (await entries.manifest(TIMES_TAG))?.layers ?? [];
    return layer ? parseTimes(await decompressed(await entries.reader.blob(layer))) : new Map();
  } catch (error) {
    if (error instanceof DamagedEntry) return new Map();
    throw error;
  }
}

/**
 * Merges build times into the registry's table. A registry has no compare-and-swap, so this reads the table back, and
 * writes again if another job has overwritten it.
 */
export async function addTimes(entries: Entries, times: Times, signal?: AbortSignal): Promise<void> {
  for (let writes = 0; writes < MOST_WRITES; writes++) {
    const start = performance.now();
    const stored = await readTimes(entries);
    const newer = [...times].filter(([identity, { builtAt }]) => builtAt > (stored.get(identity)?.builtAt ?? -1));
    if (newer.length === 0) return;
    const table = Buffer.from(JSON.stringify(Object.fromEntries([...stored, ...newer])));
    await entries.saveLayers([TIMES_TAG], [() => compressed(MEDIA_TYPES.times, table, true)], {});
    // Wait before reading back. A job that read the old table takes about as long as this job to write its own.
    await setTimeout((performance.now() - start) * (1 + Math.random()), undefined, { signal });
  }
}

function parseTimes(json: Buffer): Times {
  try {
    const rows = Object.entries(JSON.parse(json.toString()) as Record<string, { seconds: number; builtAt: number }>);
    return new Map(rows.filter(([, { seconds, builtAt }]) => [seconds, builtAt].every(Number.isFinite)));
  } catch {
    throw new DamagedEntry('the table of build times is malformed');
  }
}
