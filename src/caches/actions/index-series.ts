import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { CacheFault, type CacheTransport, ENTRY_FOLDER } from '../../github/cache-transport.js';
import { mapLimited } from '../../host/collections.js';
import { hashOfText } from '../../store/digest.js';
import type { Scratch } from '../../store/scratch.js';
import { CacheIndex, type StoredIndex } from './cache-index.js';

/** Every key has the format's version, so a release never finds entries in a format that it cannot read. */
export const KEY_PREFIX = 'compositor-v1';

const FILE_NAME = 'index.json';
const NUMBER_DIGITS = 8;
/** A job must skip every number that other jobs took while lookups lagged, and a matrix can have 256 jobs. */
const MAX_SAVE_ATTEMPTS = 300;
/** If the newest index is damaged, a reader tries up to this many earlier numbers. */
const MAX_STEPS_BACK = 3;
/** If an index is still not visible after this long, its upload is assumed to have been cut off. */
const MAX_LAG_MS = 3_600_000;
const READS_AT_ONCE = 4;
/** Enough for the jobs that save at one time. A job whose id has dropped out of `includes` only saves once more. */
const MAX_INCLUDED_AUTHORS = 256;

/** The content of `index.json`. */
interface IndexFile extends StoredIndex {
  readonly version: 1;
  /** A random id of the update that wrote this index. It lets a job recognise its own index when it reads it back. */
  readonly author: string;
  /** The authors of the latest indexes that were merged into this one. */
  readonly includes?: readonly string[];
  /** Earlier numbers that were taken but not yet visible, each with the time at which a job first noticed that. */
  readonly unread?: Readonly<Record<string, number>>;
}

/** The result of reading one index of the series. */
interface NumberedIndex {
  /** 0 if no index was found. */
  readonly number: number;
  /** Undefined if the index is missing or damaged. */
  readonly index?: CacheIndex;
  readonly author?: string;
  readonly includes?: IndexFile['includes'];
  readonly unread?: IndexFile['unread'];
}

/** The union of the indexes that have been read so far. */
class MergedIndexes {
  readonly index = new CacheIndex();
  /** The highest number that is known to be taken. */
  last = 0;
  /** The numbers whose indexes may have listings that `index` lacks, each with the time since when it is unread. */
  readonly unread = new Map<number, number>();
  /** The authors whose changes `index` has, oldest first. */
  readonly authors = new Set<string>();
  private readonly mergedNumbers = new Set<number>();

  add({ number, index, author, includes = [], unread = {} }: NumberedIndex): void {
    if (index) this.index.merge(index);
    for (const each of [...includes, author]) if (each !== undefined) this.authors.add(each);
    this.last = Math.max(this.last, number);
    this.mergedNumbers.add(number);
    this.unread.delete(number);
    for (const [other, since] of Object.entries(unread))
      if (!this.mergedNumbers.has(Number(other))) this.unread.set(Number(other), since);
  }
}

/**
 * The numbered indexes of one git ref. Entries of the Actions cache never change, so each update takes the next number.
 *
 * A new entry may stay invisible for minutes. A job that finds a number taken but cannot read it saves under a later
 * number, and records the skipped number in `unread`. A reader of the later index then merges both.
 */
export class IndexSeries {
  private readonly prefix: string;
  /** The last index that this job saved. Lookups may not show it yet. */
  private saved?: NumberedIndex;

  constructor(
    ref: string,
    private readonly transport: CacheTransport,
    private readonly scratch: Scratch,
  ) {
    // The key includes the ref. Otherwise a pull request's index would hide a newer index of the default branch.
    this.prefix = `${KEY_PREFIX}-index-${hashOfText(ref).slice(0, 16)}-`;
  }

  async newest(signal?: AbortSignal): Promise<CacheIndex> {
    return (await this.readNewest(signal)).index;
  }

  /**
   * Applies `change` to the newest index, and saves the result under the next number. If another job takes that number,
   * its index is merged in and `change` runs again, so that parallel jobs keep each other's listings.
   */
  async update(change: (index: CacheIndex) => void): Promise<void> {
    const [merged, author] = [await this.readNewest(), randomUUID()];
    for (let attempt = 0; attempt < MAX_SAVE_ATTEMPTS; attempt++) {
      const { index } = merged;
      change(index);
      const [number, unread] = [merged.last + 1, Object.fromEntries(merged.unread)];
      const includes = [...merged.authors].slice(-MAX_INCLUDED_AUTHORS);
      const isSaved = await this.save(number, { version: 1, author, includes, ...index.toJSON(), unread });
      // GitHub lets only one job save a key. Other servers accept several uploads and keep any one of them, so wait for
      // competing uploads to end, and read back which index won.
      if (isSaved) await this.transport.settle();
      const readBack = await this.read(this.keyOf(number));
      const hasWon = readBack.number > 0 ? readBack.author === author : isSaved;
      merged.add({ ...readBack, number });
      if (hasWon) this.saved = { number, index: new CacheIndex().merge(index), author, includes, unread };
      else if (readBack.number === 0) merged.unread.set(number, Date.now());
      // Skip the search for later indexes while stepping over invisible numbers: those would be invisible too.
      const later = hasWon || readBack.number > 0 ? await this.readFollowing(merged) : undefined;
      // A later index lacks this change if it was made from another upload of this number. Saving again in any other
      // case would make the later job save again too, and so on.
      if (hasWon && (!later || later.includes?.includes(author) || later.unread?.[number] !== undefined)) return;
    }
    throw new CacheFault(`the index could not be saved in ${MAX_SAVE_ATTEMPTS} attempts`);
  }

  private async readNewest(signal?: AbortSignal): Promise<MergedIndexes> {
    const merged = new MergedIndexes();
    let numbered = await this.read(this.prefix, signal);
    if (this.saved && this.saved.number >= numbered.number) numbered = this.saved;
    merged.add(numbered);
    for (let back = 1; !numbered.index && back <= Math.min(MAX_STEPS_BACK, merged.last - 1); back++)
      merged.add((numbered = await this.read(this.keyOf(merged.last - back), signal)));
    await this.readFollowing(merged, signal);
    await this.readUnread(merged, signal);
    return merged;
  }

  /**
   * Merges the indexes after `merged.last`, and returns the last of them. A server's newest entry may not have the
   * highest number.
   */
  private async readFollowing(merged: MergedIndexes, signal?: AbortSignal): Promise<NumberedIndex | undefined> {
    let last: NumberedIndex | undefined;
    while (merged.last > 0) {
      const next = await this.read(this.keyOf(merged.last + 1), signal);
      if (next.number === 0) break;
      merged.add((last = next));
    }
    return last;
  }

  /** Tries each unread number once. A number that has been invisible for longer than `MAX_LAG_MS` is given up. */
  private async readUnread(merged: MergedIndexes, signal?: AbortSignal): Promise<void> {
    const tried = new Set<number>();
    const untried = () => [...merged.unread].filter(([number]) => !tried.has(number));
    for (let round = untried(); round.length > 0; round = untried()) {
      await mapLimited(round, READS_AT_ONCE, async ([number, since]) => {
        tried.add(number);
        const numbered = await this.read(this.keyOf(number), signal);
        if (numbered.number > 0 || Date.now() - since > MAX_LAG_MS) merged.add({ ...numbered, number });
      });
    }
  }

  private read(prefix: string, signal?: AbortSignal): Promise<NumberedIndex> {
    return this.scratch.withFolder(async (folder) => {
      const key = await this.transport.restore(prefix, folder, { signal });
      const number = Number(key?.slice(this.prefix.length)) || 0;
      try {
        const stored = JSON.parse(fs.readFileSync(path.join(folder, ENTRY_FOLDER, FILE_NAME), 'utf8')) as IndexFile;
        const unread = Object.entries(stored.unread ?? {}).filter(
          ([other, since]) => /^[1-9]\d*$/.test(other) && Number(other) < number && Number.isFinite(since),
        );
        const { author } = stored;
        const includes = Array.isArray(stored.includes) ? stored.includes.map(String) : [];
        return { number, author, includes, index: CacheIndex.of(stored), unread: Object.fromEntries(unread) };
      } catch {
        return { number };
      }
    });
  }

  private save(number: number, content: IndexFile): Promise<boolean> {
    return this.scratch.withFolder((folder) => {
      fs.mkdirSync(path.join(folder, ENTRY_FOLDER));
      fs.writeFileSync(path.join(folder, ENTRY_FOLDER, FILE_NAME), JSON.stringify(content));
      return this.transport.save(this.keyOf(number), folder);
    });
  }

  private keyOf(number: number): string {
    return this.prefix + String(number).padStart(NUMBER_DIGITS, '0');
  }
}
