import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { failure } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { readSmallFile } from '../host/files.js';
import { Pacer } from '../host/pacer.js';
import type { BlobSink } from './blobs.js';
import { STREAM_CHUNK, streamFile } from './digest.js';
import { type Entry, MAX_DEPTH, tooDeep, Tree } from './tree.js';

export interface CaptureOptions {
  /**
   * Changes modes so that everything can be read: a build may leave unreadable files. Never use it on the user's
   * folders.
   */
  readonly unlock?: boolean;
  /** Removes each large file once it is stored, so that the disk never holds a build's whole output twice. */
  readonly removesLargeFiles?: boolean;
  /** Returns false for a file or folder to leave out. */
  readonly includes?: (file: string) => boolean;
  /** Returns the names to leave out of a folder. It is called once for each folder, before the folder is read. */
  readonly namesToSkip?: (folder: string) => Promise<ReadonlySet<string>>;
}

/** Reads files and folders from disk into trees. Devices, sockets and pipes are skipped, as a tree cannot hold them. */
export class Capture {
  private readonly pacer = new Pacer();

  constructor(
    private readonly sink: BlobSink,
    private readonly options: CaptureOptions = {},
  ) {}

  /** `depth` is the number of folders above this one in the tree. */
  async folder(folder: string, depth = 0): Promise<Tree> {
    if (depth > MAX_DEPTH) throw tooDeep(folder.split('/').slice(-depth).join('/'));
    if (this.options.unlock) fs.chmodSync(folder, 0o755);
    const skipped = await this.options.namesToSkip?.(folder);
    const entries = new Map<string, Entry>();
    for (const name of namesIn(folder, skipped)) {
      const file = `${folder}/${name}`;
      const entry = this.options.includes?.(file) === false ? undefined : await this.entry(file, depth + 1);
      if (entry) entries.set(name, entry);
    }
    return Tree.of(entries);
  }

  async entry(file: string, depth = 0): Promise<Entry | undefined> {
    await this.pacer.yieldIfDue();
    const stats = fs.lstatSync(file);
    if (stats.isDirectory()) return this.folder(file, depth);
    if (stats.isSymbolicLink()) return { type: 'symlink', target: textOf(fs.readlinkSync(file, 'buffer'), file) };
    if (!stats.isFile()) return undefined;
    if (this.options.unlock && !(stats.mode & 0o400)) fs.chmodSync(file, stats.mode | 0o400);
    const executable = (stats.mode & 0o100) !== 0;
    if (stats.size <= STREAM_CHUNK)
      return { type: 'file', digest: this.sink.addBytes(readSmallFile(file, stats), executable), executable };
    const digest = await this.sink.addStream(streamFile(file), executable);
    // An error, as in a read-only folder, is ignored: the caller removes the whole folder afterwards.
    if (this.options.removesLargeFiles) await fs.promises.unlink(file).catch(() => undefined);
    return { type: 'file', digest, executable };
  }
}

export function namesIn(folder: string, skipped?: ReadonlySet<string>): string[] {
  return fs
    .readdirSync(folder, 'buffer')
    .filter((name) => !skipped?.has(name.toString()))
    .map((name) => textOf(name, folder));
}

function textOf(name: Buffer, where: string): string {
  if (isUtf8(name)) return name.toString();
  throw failure('invalid-file-name', `the name ${quoted(name.toString())} in ${where} is not UTF-8`, {
    hint: 'artifacts and sources can only hold UTF-8 names: rename it',
  });
}
