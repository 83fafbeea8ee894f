import fs from 'node:fs';
import path from 'node:path';
import { formatBytes } from '../diagnostics/wording.js';
import { unlessMissing } from '../host/files.js';

/** A number of bytes, or a share of the disk. */
export type Amount = { readonly bytes: number } | { readonly share: number };

export interface StoreLimits {
  readonly quota?: Amount;
  /** The free space to leave on the disk. */
  readonly reserve?: Amount;
  /** The share of its limit that an eviction brings the store down to. */
  readonly lowWatermark?: number;
}

/** The default is capped: on a large disk, 5% would empty the store with hundreds of gigabytes free. */
const DEFAULT_RESERVE = { share: 0.05, maxBytes: 2 * 2 ** 30 };
const DEFAULT_LOW_WATERMARK = 0.8;

export function diskAt(folder: string): { free: number; total: number } {
  const stats = unlessMissing(() => fs.statfsSync(folder));
  return stats ? { free: stats.bavail * stats.bsize, total: stats.blocks * stats.bsize } : diskAt(path.dirname(folder));
}

export interface StoreCapacity {
  /** The most bytes that the store may hold. */
  readonly maxBytes: number;
  /** The size that an eviction brings the store down to. */
  readonly target: number;
  /** Like `target`, but from the disk's free space alone, without the quota. */
  readonly diskTarget: number;
  /** Whether the disk would be left with less than half of its reserve. */
  readonly isCritical: boolean;
}

/** Computes the limits for a store of `used` bytes, if work is about to take `expected` more bytes of its disk. */
export function capacityFor(folder: string, used: number, limits: StoreLimits, expected = 0): StoreCapacity {
  const { free, total } = diskAt(folder);
  const reserve = inBytes(limits.reserve, total) ?? Math.min(total * DEFAULT_RESERVE.share, DEFAULT_RESERVE.maxBytes);
  const onDisk = used + free - reserve - expected;
  const maxBytes = Math.min(inBytes(limits.quota, total) ?? Infinity, onDisk);
  const watermark = limits.lowWatermark ?? DEFAULT_LOW_WATERMARK;
  return {
    maxBytes,
    target: maxBytes * watermark,
    diskTarget: onDisk * watermark,
    isCritical: free - expected < reserve / 2,
  };
}

/** Returns lines about the store's size and quota, for the details of a diagnostic. */
export function describeSpace(folder: string, used: number, { quota }: StoreLimits): string[] {
  const { free, total } = diskAt(folder);
  const maxBytes = inBytes(quota, total);
  return [
    `the store ${folder} holds ${formatBytes(used)}, and its disk has ${formatBytes(free)} free`,
    maxBytes === undefined ? 'it has no quota' : `its quota is ${formatBytes(maxBytes)}`,
  ];
}

function inBytes(amount: Amount | undefined, total: number): number | undefined {
  return amount && ('bytes' in amount ? amount.bytes : amount.share * total);
}
