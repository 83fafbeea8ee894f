import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { CacheFault, type CacheTransport, ENTRY_FOLDER } from '../../github/cache-transport.js';
import { mapLimited } from '../../host/collections.js';
import { hashOfText } from '../../store/digest.js';
import type { Scratch } from '../../store/scratch.js';
import { Catalogue, type StoredCatalogue } from './catalogue.js';

/** Every key has the format's version, so a release never finds entries in a format that it cannot read. */
export const KEY_PREFIX = 'compositor-v1';

const FILE_NAME = 'index.json';
const NUMBER_DIGITS = 8;
/** A job must skip every number that other jobs took while lookups lagged, and a matrix can have 256 jobs. */
const MOST_SAVE_ATTEMPTS = 300;
/** If the newest index is damaged, a reader tries up to this many earlier numbers. */
const MOST_STEPS_BACK = 3;
/** If an index is still not visible after this long, its upload is assumed to have been cut off. */
const LONGEST_LAG_MS = 3_600_000;
const READS_AT_ONCE = 4;

/** The content of `index.json`. */
interface Stored extends StoredCatalogue {
  readonly version: 1;
  /** A random id of the update that wrote this index. It lets a job recognise its own index when it reads it back. */
  readonly author: string;
  /** Earlier numbers that were taken but not yet visible, each with the time at which a job first noticed that. */
  readonly unread?: Readonly<Record<string, number>>;
}

/** The result of reading one index of the series. */
interface Index {
  /** 0 if no index was found. */
  readonly number: number;
  /** Undefined if the index is missing or damaged. */
  readonly catalogue?: Catalogue;
  readonly author?: string;
  readonly unread?: Stored['unread'];
}

/** The union of the indexes that have been read so far. */
class Merged {
  readonly catalogue = new Catalogue();
  /** The highest number that is known to be taken. */
  last = 0;
  /** The numbers whose indexes may have listings that `index` lacks, each with the time since when it is unread. */
  readonly unread = new Map<number, number>();
  private readonly taken = new Set<number>();

  take({ number, catalogue, unread = {} }: Index): void {
    if (catalogue) this.catalogue.absorb(catalogue);
    this.last = Math.max(this.last, number);
    this.taken.add(number);
    this.unread.delete(number);
    for (const [other, since] of Object.entries(unread))
      if (!this.taken.has(Number(other))) this.unread.set(Number(other), since);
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
  private saved?: Index;

  constructor(
    ref: string,
    private readonly transport: CacheTransport,
    private readonly scratch: Scratch,
  ) {
    // The key includes the ref. Otherwise a pull request's index would hide a newer index of the default branch.
    this.prefix = `${KEY_PREFIX}-index-${hashOfText(ref).slice(0, 16)}-`;
  }

  async newest(signal?: AbortSignal): Promise<Catalogue> {
    return (await this.readNewest(signal)).catalogue;
  }

  /**
   * Applies `change` to the newest index, and saves the result under the next number. If another job takes that number,
   * its index is merged in and `change` runs again, so that parallel jobs keep each other's listings.
   */
  async update(change: (catalogue: Catalogue) => void): Promise<void> {
    const [merged, author] = [await this.readNewest(), randomUUID()];
    for (let attempt = 0; attempt < MOST_SAVE_ATTEMPTS; attempt++) {
      const { catalogue } = merged;
      change(catalogue);
      const [number, unread] = [merged.last + 1, Object.fromEntries(merged.unread)];
      const isSaved = await this.save(number, { version: 1, author, ...catalogue.toJSON(), unread });
      // GitHub lets only one job save a key. Other servers accept several uploads and keep any one of them, so wait for
      // competing uploads to end, and read back which index won.
      if (isSaved) await this.transport.settle();
      const standing = await this.read(this.keyOf(number));
      const isOurs = standing.number > 0 ? standing.author === author : isSaved;
      merged.take({ ...standing, number });
      if (isOurs) this.saved = { number, catalogue: new Catalogue().absorb(catalogue), unread };
      else if (standing.number === 0) merged.unread.set(number, Date.now());
      // Skip the search for later indexes while stepping over invisible numbers: those would be invisible too.
      if (isOurs || standing.number > 0) await this.readOn(merged);
      if (isOurs && merged.last === number) return;
    }
    throw new CacheFault(`the index could not be saved in ${MOST_SAVE_ATTEMPTS} attempts`);
  }

  private async readNewest(signal?: AbortSignal): Promise<Merged> {
    const merged = new Merged();
    let index = await this.read(this.prefix, signal);
    if (this.saved && this.saved.number >= index.number) index = this.saved;
    merged.take(index);
    for (let back = 1; !index.catalogue && back <= Math.min(MOST_STEPS_BACK, merged.last - 1); back++)
      merged.take((index = await this.read(this.keyOf(merged.last - back), signal)));
    await this.readOn(merged, signal);
    await this.readUnread(merged, signal);
    return merged;
  }

  /**
   * Merges the indexes after `merged.last`. The entry that a server calls the newest may not have the highest number.
   */
  private async readOn(merged: Merged, signal?: AbortSignal): Promise<void> {
    while (merged.last > 0) {
      const next = await this.read(this.keyOf(merged.last + 1), signal);
      if (next.number === 0) return;
      merged.take(next);
    }
  }

  /** Tries each unread number once. A number that has been invisible for longer than `MAX_LAG_MS` is given up. */
  private async readUnread(merged: Merged, signal?: AbortSignal): Promise<void> {
    const tried = new Set<number>();
    const untried = () => [...merged.unread].filter(([number]) => !tried.has(number));
    for (let round = untried(); round.length > 0; round = untried()) {
      await mapLimited(round, READS_AT_ONCE, async ([number, since]) => {
        tried.add(number);
        const index = await this.read(this.keyOf(number), signal);
        if (index.number > 0 || Date.now() - since > LONGEST_LAG_MS) merged.take({ ...index, number });
      });
    }
  }

  private read(prefix: string, signal?: AbortSignal): Promise<Index> {
    return this.scratch.withFolder(async (folder) => {
      const key = await this.transport.restore(prefix, folder, { signal });
      const number = Number(key?.slice(this.prefix.length)) || 0;
      try {
        const stored = JSON.parse(fs.readFileSync(path.join(folder, ENTRY_FOLDER, FILE_NAME), 'utf8')) as Stored;
        const unread = Object.entries(stored.unread ?? {}).filter(
          ([other, since]) => /^[1-9]\d*$/.test(other) && Number(other) < number && Number.isFinite(since),
        );
        return { number, author: stored.author, catalogue: Catalogue.of(stored), unread: Object.fromEntries(unread) };
      } catch {
        return { number };
      }
    });
  }

  private save(number: number, index: Stored): Promise<boolean> {
    return this.scratch.withFolder((folder) => {
      fs.mkdirSync(path.join(folder, ENTRY_FOLDER));
      fs.writeFileSync(path.join(folder, ENTRY_FOLDER, FILE_NAME), JSON.stringify(index));
      return this.transport.save(this.keyOf(number), folder);
    });
  }

  private keyOf(number: number): string {
    return this.prefix + String(number).padStart(NUMBER_DIGITS, '0');
  }
}
