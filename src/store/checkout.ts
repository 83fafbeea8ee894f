import fs from 'node:fs';
import { removeFolder } from '../host/files.js';
import { Pacer } from '../host/pacer.js';
import { type Blobs, STAGED_TIME } from './blobs.js';
import { type Entry, type FileEntry, sameEntry, Tree } from './tree.js';

/** Writes trees to disk as copies, with modes 644 and 755 whatever the umask. */
export class TreeWriter {
  private readonly pacer = new Pacer();

  /** With `staged`, everything that is written gets `STAGED_TIME`, the fixed time that builds see. */
  constructor(
    protected readonly blobs: Blobs,
    private readonly staged: boolean,
  ) {}

  /** Makes a new folder with the tree's content. */
  async create(folder: string, tree: Tree): Promise<void> {
    fs.mkdirSync(folder);
    fs.chmodSync(folder, 0o755);
    await this.update(folder, Tree.EMPTY, tree);
  }

  /** Turns a folder that holds `from` into one that holds `to`, touching only what differs. */
  async update(folder: string, from: Tree, to: Tree): Promise<void> {
    for (const [name, old] of from.entries) {
      const next = to.entries.get(name);
      if (!next || !reusable(old, next)) await this.remove(`${folder}/${name}`, old);
    }
    for (const [name, entry] of to.entries) {
      const old = from.entries.get(name);
      const file = `${folder}/${name}`;
      if (!old || !reusable(old, entry)) await this.write(file, entry);
      else if (old.type === 'directory' && entry.type === 'directory' && !sameEntry(old, entry)) {
        await this.update(file, old, entry);
      }
    }
    this.stamp(folder);
  }

  /** Writes into a folder with unknown content, and replaces files that are in the way. Check `obstacleIn` first. */
  async overwrite(folder: string, tree: Tree): Promise<void> {
    for (const [name, entry] of tree.entries) {
      const file = `${folder}/${name}`;
      const existing = fs.lstatSync(file, { throwIfNoEntry: false });
      if (existing?.isDirectory() && entry.type === 'directory') {
        await this.overwrite(file, entry);
        continue;
      }

      if (existing) (existing.isDirectory() ? fs.rmdirSync : fs.unlinkSync)(file);
      await this.write(file, entry);
    }
  }

  async write(file: string, entry: Entry): Promise<void> {
    await this.pacer.yieldIfDue();
    if (entry.type === 'directory') {
      await this.create(file, entry);
    } else if (entry.type === 'file') {
      await this.writeFile(file, entry);
    } else {
      fs.symlinkSync(entry.target, file);
      this.stamp(file);
    }
  }

  protected async writeFile(file: string, { digest, executable }: FileEntry): Promise<void> {
    await this.blobs.copyTo(file, digest, executable);
    this.stamp(file);
  }

  protected async remove(file: string, entry: Entry): Promise<void> {
    if (entry.type === 'directory') await removeFolder(file);
    else fs.unlinkSync(file);
  }

  private stamp(file: string): void {
    if (this.staged) fs.lutimesSync(file, STAGED_TIME, STAGED_TIME);
  }
}

function reusable(old: Entry, next: Entry): boolean {
  return (old.type === 'directory' && next.type === 'directory') || sameEntry(old, next);
}

/**
 * Returns the first path where writing the tree would replace a folder that has content, or put a folder over a
 * symlink.
 */
export function obstacleIn(folder: string, tree: Tree): string | undefined {
  for (const [name, entry] of tree.entries) {
    const file = `${folder}/${name}`;
    const existing = fs.lstatSync(file, { throwIfNoEntry: false });
    if (entry.type !== 'directory') {
      if (existing?.isDirectory() && fs.readdirSync(file).length > 0) return file;
    } else if (existing?.isDirectory()) {
      const below = obstacleIn(file, entry);
      if (below !== undefined) return below;
    } else if (existing?.isSymbolicLink()) {
      return file;
    }
  }
  return undefined;
}
