import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { failure } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { readSmallFile } from '../host/files.js';
import { Pacer } from '../host/pacer.js';
import type { BlobSink } from './blobs.js';
import { STREAM_CHUNK, streamFile } from './digest.js';
import { type Entry, MOST_DEPTH, tooDeep, Tree } from './tree.js';

export interface CaptureOptions {
  /** For folders of our own: a build may leave files that even their owner cannot read. */
  readonly unlock?: boolean;
  /** Removes each large file once it is stored, so that the disk never holds a build's whole output twice. */
  readonly removesLargeFiles?: boolean;
  /** Whether to take a file or folder. */
  readonly shows?: (file: string) => boolean;
  /** Asked once for each folder, before its content is read: the names to leave out. */
  readonly namesToSkip?: (folder: string) => Promise<ReadonlySet<string>>;
}

/** Turns what is on disk into trees. A tree has no devices, sockets or pipes, and they are passed over. */
export class Capture {
  private readonly pacer = new Pacer();

  constructor(
    private readonly sink: BlobSink,
    private readonly options: CaptureOptions = {},
  ) {}

  /** `depth` counts the folders above it in the tree. */
  async folder(folder: string, depth = 0): Promise<Tree> {
    if (depth > MOST_DEPTH) throw tooDeep(folder.split('/').slice(-depth).join('/'));
    if (this.options.unlock) fs.chmodSync(folder, 0o755);
    const skipped = await this.options.namesToSkip?.(folder);
    const entries = new Map<string, Entry>();
    for (const name of namesIn(folder, skipped)) {
      const file = `${folder}/${name}`;
      const entry = this.options.shows?.(file) === false ? undefined : await this.entry(file, depth + 1);
      if (entry) entries.set(name, entry);
    }
    return Tree.of(entries);
  }

  async entry(file: string, depth = 0): Promise<Entry | undefined> {
    await this.pacer.pause();
    const stats = fs.lstatSync(file);
    if (stats.isDirectory()) return this.folder(file, depth);
    if (stats.isSymbolicLink()) return { type: 'symlink', target: textOf(fs.readlinkSync(file, 'buffer'), file) };
    if (!stats.isFile()) return undefined;
    if (this.options.unlock && !(stats.mode & 0o400)) fs.chmodSync(file, stats.mode | 0o400);
    const executable = (stats.mode & 0o100) !== 0;
    if (stats.size <= STREAM_CHUNK)
      return { type: 'file', digest: this.sink.addBytes(readSmallFile(file, stats), executable), executable };
    const digest = await this.sink.addStream(streamFile(file), executable);
    // The removal of the whole folder follows, and deals with a folder that cannot be written.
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
