import fs from 'node:fs';
import { sum } from '../host/collections.js';
import { unlessMissing } from '../host/files.js';

/** A killed run leaves at most this many bytes uncounted. */
const MAX_UNRECORDED_BYTES = 16 * 2 ** 20;

/**
 * Tracks the total size of a store's blobs without listing them. Each run appends the bytes that it has added to one
 * file.
 */
export class Usage {
  private unrecorded = 0;

  constructor(private readonly file: string) {}

  bytes(): number {
    const amounts = unlessMissing(() => fs.readFileSync(this.file, 'utf8'))?.split('\n') ?? [];
    return this.unrecorded + sum(amounts.map((line) => Number(line) || 0));
  }

  add(bytes: number): void {
    this.unrecorded += bytes;
    if (this.unrecorded > MAX_UNRECORDED_BYTES) this.record();
  }

  record(): void {
    if (this.unrecorded > 0) fs.appendFileSync(this.file, `${this.unrecorded}\n`);
    this.unrecorded = 0;
  }

  /** Replaces the total with one from a count of all blobs. */
  reset(bytes: number): void {
    fs.writeFileSync(this.file, `${bytes}\n`);
    this.unrecorded = 0;
  }
}
