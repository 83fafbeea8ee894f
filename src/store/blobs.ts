import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { failure } from '../diagnostics/diagnostic.js';
import { isMissing, readSmallFile, unlessMissing } from '../host/files.js';
import { DAMAGED } from './damage.js';
import { type Digest, digestOf, digestOfStream, hashFile, STREAM_CHUNK, streamFile } from './digest.js';
import type { Leases } from './leases.js';
import type { Scratch } from './scratch.js';
import type { Usage } from './usage.js';

/** The time that every staged file shows, as with `bst`: 2011-11-11 11:11:11 UTC. */
export const STAGED_TIME = 1321009871;

/** How much of a streamed blob is kept in memory before it is written to disk. */
const MAX_BUFFERED_BYTES = 4 * 2 ** 20;
/**
 * A smaller blob is written from the buffer that it was hashed in. A larger blob is cloned, if the file system can do
 * that.
 */
const MIN_CLONED_BYTES = 2 ** 16;
const MIN_BACKGROUND_COPY_BYTES = 8 * 2 ** 20;
const COPY_FLAGS = fs.constants.COPYFILE_EXCL | fs.constants.COPYFILE_FICLONE;

export function modeOf(executable: boolean): number {
  return executable ? 0o755 : 0o644;
}

export function isExecutableBlob(file: string): boolean {
  return file.endsWith('.x');
}

/** Where captured content goes. */
export interface BlobSink {
  addBytes(bytes: Uint8Array, executable: boolean): Digest;
  addStream(chunks: AsyncIterable<Uint8Array>, executable: boolean): Promise<Digest>;
}

/** A blob that is being written. Its digest is known only at the end. */
export interface BlobDraft {
  write(chunk: Uint8Array): void;
  finish(): Digest;
  /** Frees the disk space of a draft that will not be finished. After a failed write, the space is freed already. */
  discard(): void;
}

/** A sink that computes digests and stores nothing. */
export const HASH_ONLY: BlobSink = { addBytes: digestOf, addStream: digestOfStream };

/**
 * The store's content-addressed files. A blob's file has the mode and time that a sandbox must see, so staging is a
 * hard link. The mode belongs to the inode, so content that is needed with both modes is stored twice.
 */
export class Blobs implements BlobSink {
  /** Set once any blob has failed to match its hash. */
  isDamaged = false;
  /** The paths of the blobs that this run has written or hashed. */
  private readonly verified = new Set<string>();

  constructor(
    private readonly folder: string,
    private readonly scratch: Scratch,
    private readonly usage: Usage,
    private readonly leases?: Leases,
  ) {}

  has(digest: Pick<Digest, 'hash'>): boolean {
    return this.existing(digest) !== undefined;
  }

  /** Like `has`, but also adds the blob to the caller's lease, so that it is not evicted while no ref leads to it. */
  claim(digest: Pick<Digest, 'hash'>): boolean {
    this.leases?.hold(digest.hash);
    return this.has(digest);
  }

  /** True if this run has written or hashed the blob's file with this mode. */
  isVerified(digest: Digest, executable: boolean): boolean {
    return this.verified.has(this.location(digest, executable));
  }

  /**
   * Records that another thread of this run has written or hashed a blob. The caller must have claimed the blob before.
   */
  markVerified(digest: Digest, executable: boolean): void {
    this.verified.add(this.location(digest, executable));
  }

  remove(digest: Pick<Digest, 'hash'>, executable: boolean): void {
    const file = this.location(digest, executable);
    fs.rmSync(file, { force: true });
    this.verified.delete(file);
  }

  /** Returns the path of the blob's file, with either mode. The first call in a run checks the file's hash. */
  verifiedFile(digest: Pick<Digest, 'hash'>): Promise<string> {
    return this.verify(this.pathOf(digest), digest);
  }

  /** Like `verifiedFile`, but the file has the given mode. If only the other mode is stored, a copy is added. */
  async verifiedFileWithMode(digest: Digest, executable: boolean): Promise<string> {
    const file = this.location(digest, executable);
    try {
      return await this.verify(file, digest);
    } catch (error) {
      if (!isMissing(error)) throw error;
      await this.addStream(streamFile(await this.verifiedFile(digest)), executable);
      return this.verify(file, digest);
    }
  }

  /** Returns the blob's verified content. `executable` only says which of the two files to try first. */
  read(digest: Digest, executable = false): Buffer {
    const likely = this.location(digest, executable);
    const found = digest.size > STREAM_CHUNK ? undefined : unlessMissing(() => readSmallFile(likely, digest));
    if (found?.length === digest.size && this.verified.has(likely)) return found;
    const bytes = digest.size === 0 ? Buffer.alloc(0) : (found ?? fs.readFileSync(this.pathOf(digest)));
    if (digestOf(bytes).hash === digest.hash) return bytes;
    throw this.damaged(digest);
  }

  /** Writes a new file with the blob's content and the given mode. */
  async copyTo(file: string, digest: Digest, executable: boolean): Promise<void> {
    if (digest.size < MIN_CLONED_BYTES) {
      writeNewFile(file, this.read(digest, executable), executable);
      return;
    }
    const blob = await this.verifiedFile(digest);
    if (digest.size < MIN_BACKGROUND_COPY_BYTES) fs.copyFileSync(blob, file, COPY_FLAGS);
    else await fs.promises.copyFile(blob, file, COPY_FLAGS);
    fs.chmodSync(file, modeOf(executable));
  }

  /** Calls `look` with a function that reads parts of the blob. The parts are not checked against the hash. */
  peek<T>(digest: Digest, look: (read: (offset: number, length: number) => Buffer) => T): T {
    const descriptor = fs.openSync(this.pathOf(digest), 'r');
    try {
      return look((offset, length) => {
        const part = Buffer.allocUnsafe(Math.max(0, Math.min(length, digest.size - offset)));
        return part.subarray(0, part.length && fs.readSync(descriptor, part, 0, part.length, offset));
      });
    } finally {
      fs.closeSync(descriptor);
    }
  }

  isOnlyExecutable(digest: Digest): boolean {
    return isExecutableBlob(this.existing(digest) ?? '');
  }

  sizeOf(digest: Pick<Digest, 'hash'>): number | undefined {
    const file = this.existing(digest);
    return file === undefined ? undefined : fs.statSync(file, { throwIfNoEntry: false })?.size;
  }

  addBytes(bytes: Uint8Array, executable = false): Digest {
    return this.addIfMissing(digestOf(bytes), executable, () =>
      append(this.scratch.newPath(), [bytes], { executable }),
    );
  }

  async addStream(chunks: AsyncIterable<Uint8Array>, executable = false): Promise<Digest> {
    const draft = this.draft(executable);
    try {
      for await (const chunk of chunks) draft.write(chunk);
    } catch (error) {
      draft.discard();
      throw error;
    }
    return draft.finish();
  }

  /** Moves a file from this run's scratch space into the store. The caller's digest is trusted. */
  addFile(file: string, digest: Digest, executable: boolean): void {
    this.addIfMissing(digest, executable, () => {
      fs.chmodSync(file, modeOf(executable));
      fs.utimesSync(file, STAGED_TIME, STAGED_TIME);
      return file;
    });
  }

  /**
   * Starts a blob that is written in chunks. Up to `maxBufferedBytes` stay in memory, so a small duplicate never
   * reaches the disk.
   */
  draft(executable: boolean, maxBufferedBytes = MAX_BUFFERED_BYTES): BlobDraft {
    const hash = createHash('sha256');
    const buffered: Uint8Array[] = [];
    let [size, written] = [0, 0];
    let file: string | undefined;
    const flush = (finalMode?: FinalMode): string => {
      written = size;
      return append((file ??= this.scratch.newPath()), buffered.splice(0), finalMode);
    };
    const discard = () => {
      if (file !== undefined) fs.rmSync(file, { force: true });
    };
    return {
      discard,
      write: (chunk) => {
        hash.update(chunk);
        buffered.push(chunk);
        size += chunk.length;
        if (size - written > maxBufferedBytes) flush();
      },
      finish: () => {
        const wasSpilled = file !== undefined;
        const digest = this.addIfMissing({ hash: hash.digest('hex'), size }, executable, () => flush({ executable }));
        if (wasSpilled) discard();
        return digest;
      },
    };
  }

  /**
   * `write` is called only if the store lacks the blob, and returns the path of a finished file in the scratch space.
   */
  private addIfMissing(digest: Digest, executable: boolean, write: () => string): Digest {
    const location = this.location(digest, executable);
    this.leases?.hold(digest.hash);
    if (fs.existsSync(location)) return digest;
    this.scratch.publish(write(), location);
    this.verified.add(location);
    this.usage.add(digest.size);
    return digest;
  }

  private async verify(file: string, digest: Pick<Digest, 'hash'>): Promise<string> {
    if (this.verified.has(file)) return file;
    const { hash, stats } = await hashFile(file);
    if (hash !== digest.hash) throw this.damaged(digest);
    // A copy or a backup of the store may have lost the mode or the time, and a sandbox would see the wrong ones.
    const mode = modeOf(isExecutableBlob(file));
    if ((stats.mode & 0o7777) !== mode) fs.chmodSync(file, mode);
    if (stats.mtimeMs !== STAGED_TIME * 1000) fs.utimesSync(file, STAGED_TIME, STAGED_TIME);
    this.verified.add(file);
    return file;
  }

  private damaged({ hash }: Pick<Digest, 'hash'>): Error {
    this.isDamaged = true;
    return failure(DAMAGED, `the store's blob ${hash} does not match its hash`);
  }

  /** Returns the path of the blob's file, with either mode. The content is not checked. */
  pathOf(digest: Pick<Digest, 'hash'>): string {
    const file = this.existing(digest);
    if (file !== undefined) return file;
    throw failure(DAMAGED, `the store has lost the blob ${digest.hash}`);
  }

  private existing(digest: Pick<Digest, 'hash'>): string | undefined {
    const plain = this.location(digest, false);
    if (fs.existsSync(plain)) return plain;
    const executable = this.location(digest, true);
    return fs.existsSync(executable) ? executable : undefined;
  }

  private location({ hash }: Pick<Digest, 'hash'>, executable: boolean): string {
    return `${this.folder}/${hash.slice(0, 2)}/${hash.slice(2)}${executable ? '.x' : ''}`;
  }
}

/** Sets the mode explicitly, so that the umask has no effect. */
function writeNewFile(file: string, bytes: Uint8Array, executable: boolean): void {
  const descriptor = fs.openSync(file, 'wx');
  try {
    fs.writeFileSync(descriptor, bytes);
    fs.fchmodSync(descriptor, modeOf(executable));
  } finally {
    fs.closeSync(descriptor);
  }
}

interface FinalMode {
  readonly executable: boolean;
}

/**
 * Opens and closes the file on each call, so that an unfinished draft leaks no descriptor. `finalMode` is for the last
 * call.
 */
function append(file: string, chunks: readonly Uint8Array[], finalMode?: FinalMode): string {
  const descriptor = fs.openSync(file, 'a');
  try {
    for (const chunk of chunks) fs.writeFileSync(descriptor, chunk);
    if (finalMode) {
      fs.fchmodSync(descriptor, modeOf(finalMode.executable));
      fs.futimesSync(descriptor, STAGED_TIME, STAGED_TIME);
    }
    return file;
  } catch (error) {
    // The run may go on after a full disk, and needs the space.
    fs.rmSync(file, { force: true });
    throw error;
  } finally {
    fs.closeSync(descriptor);
  }
}
