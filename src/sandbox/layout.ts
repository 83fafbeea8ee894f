import fs from 'node:fs';
import { STAGED_TIME } from '../store/blobs.js';
import type { TreeWriter } from '../store/checkout.js';
import { type Entry, Tree } from '../store/tree.js';
import type { KeptFolder } from './sandbox.js';

/** Each sandbox mounts its own file systems over these folders. */
export const MOUNT_POINTS = ['/dev', '/proc'];

/**
 * Splits a root into a writable and a read-only part. The writable folders and their parents are real files in one
 * folder, so a build can link and rename between its build and install roots. Everything else is bound read-only from
 * the `RootPool`.
 */
export class SplitRoot {
  /** The read-only part. It has nothing of this job's own, so that jobs can share it. */
  readonly shared: Tree;

  constructor(
    private readonly root: Tree,
    private readonly writable: readonly string[],
  ) {
    this.shared = this.sharedPart(root, '') ?? Tree.EMPTY;
  }

  /** Writes the job's own part to `folder`, and returns bubblewrap's arguments that mount both parts. */
  async layOut(folder: string, sharedFolder: string, writer: TreeWriter, kept?: KeptFolder): Promise<string[]> {
    const mounts = ['--bind', folder, '/'];
    const place = async (entry: Entry, location: string): Promise<void> => {
      const file = folder + location;
      if (location === kept?.location && fs.existsSync(kept.path)) {
        fs.renameSync(kept.path, file);
      } else if (entry.type === 'symlink' || this.isWritable(location)) {
        await writer.write(file, entry);
      } else if (entry.type === 'directory' && this.leadsToWritable(location)) {
        fs.mkdirSync(file);
        for (const [name, child] of entry.entries) await place(child, `${location}/${name}`);
        fs.utimesSync(file, STAGED_TIME, STAGED_TIME);
        // A sandbox has no capabilities, so the mode holds even for its root user.
        fs.chmodSync(file, 0o555);
      } else {
        if (entry.type === 'directory') fs.mkdirSync(file);
        else fs.writeFileSync(file, '');
        if (!MOUNT_POINTS.includes(location)) mounts.push('--ro-bind', sharedFolder + location, location);
      }
    };
    await place(this.root, '');
    return mounts;
  }

  private sharedPart(folder: Tree, location: string): Tree | undefined {
    if (this.isWritable(location)) return undefined;
    if (!this.leadsToWritable(location)) return folder;
    const entries = new Map<string, Entry>();
    for (const [name, entry] of folder.entries) {
      const part = entry.type === 'directory' ? this.sharedPart(entry, `${location}/${name}`) : entry;
      if (part) entries.set(name, part);
    }
    return entries.size > 0 ? Tree.of(entries) : undefined;
  }

  private isWritable(location: string): boolean {
    return this.writable.includes(location || '/');
  }

  private leadsToWritable(location: string): boolean {
    return location === '' || this.writable.some((folder) => folder.startsWith(`${location}/`));
  }
}
