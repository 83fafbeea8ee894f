import fs from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { formatBytes } from '../diagnostics/wording.js';
import type { Artifact } from '../store/artifact.js';
import type { Blobs } from '../store/blobs.js';
import { bytesOf, type Digest } from '../store/digest.js';

/**
 * The most of a log that is read as text. A build may print gigabytes, and this much still fits a small heap when it is
 * split into lines.
 */
export const MAX_LOG_TEXT_BYTES = 16 * 2 ** 20;

export interface StoredLog {
  /** The log. A very long one has only its start and its end, with a line between them that says so. */
  readonly text: string;
  /** Set if `text` leaves something out: the files in the store that make up the whole log. They must not be changed. */
  readonly files?: readonly string[];
}

/** Reads the log of an artifact's build. The log of an artifact from `bst` may be several blobs. */
export function readStoredLog({ logs }: Artifact, blobs: Blobs): StoredLog {
  const size = bytesOf(logs);
  if (size <= MAX_LOG_TEXT_BYTES) return { text: logs.map((log) => blobs.read(log).toString()).join('') };
  const half = MAX_LOG_TEXT_BYTES / 2;
  const omission = `[${formatBytes(size - 2 * half)} left out: \`compositor artifact log --out FOLDER\` writes the whole log]`;
  const parts = logs.filter((log) => log.size > 0);
  return {
    text: [textAt(parts, blobs, 0, half), omission, textAt(parts, blobs, size - half, size)].join('\n'),
    files: parts.map((log) => blobs.pathOf(log)),
  };
}

/** Appends the log of one of our own builds to a file, or the bytes of it from `start` up to `end`. */
export async function appendStoredLog(
  { logs: [log] }: Artifact,
  blobs: Blobs,
  file: string,
  [start, end]: readonly [number, number] = [0, Infinity],
): Promise<void> {
  if (!log || start >= end) return;
  const part = fs.createReadStream(await blobs.verifiedFile(log), { start, end: end - 1 });
  await pipeline(part, fs.createWriteStream(file, { flags: 'a' }));
}

/** The bytes from `start` to `end` of the blobs, taken as one file. */
function textAt(parts: readonly Digest[], blobs: Blobs, start: number, end: number): string {
  let text = '';
  let offset = 0;
  for (const part of parts) {
    const from = Math.max(0, start - offset);
    text += blobs.peek(part, (read) => read(from, end - offset - from)).toString();
    offset += part.size;
  }
  return text;
}
