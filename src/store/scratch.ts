import fs from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { ignoreSystemErrors, isMissing, removeFolder, unlessMissing } from '../host/files.js';
import { isLive, RunFolder, runFoldersIn } from './run-folders.js';

/** The file in a run's folder that says that the run is evicting. */
const EXCLUSIVE_MARKER = 'alone';
const WAIT_MS = 100;

/** One run's space for temporary files. It is on the store's file system, so that renames and hard links work. */
export class Scratch {
  private folder?: RunFolder;
  private count = 0;

  /** `prepare` runs before the first write, so a run that only reads leaves no trace. */
  constructor(
    private readonly parent: string,
    private readonly prepare?: () => void,
  ) {}

  /** Returns a new path, at which no file exists yet. */
  newPath(): string {
    if (this.folder === undefined) {
      this.folder = new RunFolder(this.parent);
      this.prepare?.();
    }
    return `${this.folder.path}/${this.count++}`;
  }

  /** Returns the path of a new, empty file. */
  newFile(): string {
    const file = this.newPath();
    fs.writeFileSync(file, '');
    return file;
  }

  /** Registers this run with the store, and waits while another run is evicting. From then on no other run evicts. */
  async join(signal?: AbortSignal): Promise<void> {
    if (!fs.existsSync(this.parent)) return;
    // `otherRuns` removes what killed runs have left. That may fill the disk, so that this run could not even make its
    // folder.
    await this.otherRuns();
    ignoreSystemErrors(() => this.newPath());
    while ((await this.otherRuns()).some((folder) => fs.existsSync(path.join(folder, EXCLUSIVE_MARKER))))
      await setTimeout(WAIT_MS, undefined, { signal });
  }

  /**
   * Runs `work` and returns true, unless another run has joined. This method and `join` each write their own marker
   * before they look for the other's, so at least one of them sees the other.
   */
  async runExclusively(work: () => Promise<void>): Promise<boolean> {
    const mark = path.join(path.dirname(this.newPath()), EXCLUSIVE_MARKER);
    fs.writeFileSync(mark, '');
    try {
      if ((await this.otherRuns()).length > 0) return false;
      await work();
      return true;
    } finally {
      fs.rmSync(mark);
    }
  }

  /** Moves a folder into this run's space, so that it vanishes atomically and is deleted when the run ends. */
  discardLater(folder: string): void {
    unlessMissing(() => {
      fs.renameSync(folder, this.newPath());
    });
  }

  /** Calls `work` with an empty folder, and removes the folder afterwards. */
  async withFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
    const folder = this.newPath();
    fs.mkdirSync(folder);
    try {
      return await work(folder);
    } finally {
      await discard(folder);
    }
  }

  /**
   * Renames a finished draft to its real path, so that no reader sees it half written. Makes the parent folder if
   * needed.
   */
  publish(draft: string, file: string): void {
    try {
      fs.renameSync(draft, file);
    } catch (error) {
      if (!isMissing(error)) throw error;
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.renameSync(draft, file);
    }
  }

  writeAtomically(file: string, content: string): void {
    const draft = this.newPath();
    fs.writeFileSync(draft, content);
    this.publish(draft, file);
  }

  /** Removes this run's space, and what killed runs have left. Does nothing if this run has used no space. */
  async clear(): Promise<void> {
    const { folder } = this;
    if (folder === undefined) return;
    this.folder = undefined;
    await discard(folder.path);
    folder.close();
    await this.otherRuns();
  }

  /** Returns the folders of the other live runs, and removes the folders of killed runs. */
  private async otherRuns(): Promise<string[]> {
    const live: string[] = [];
    for (const folder of runFoldersIn(this.parent)) {
      if (folder === this.folder?.path) continue;
      if (await isLive(folder)) live.push(folder);
      else await discard(folder);
    }
    return live;
  }
}

/** Ignores errors, so that a folder that cannot be removed does not fail the work. A later run tries again. */
function discard(folder: string): Promise<void> {
  return removeFolder(folder).catch(() => undefined);
}
