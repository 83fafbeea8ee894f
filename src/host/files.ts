// host/ wraps the machine that Compositor runs on, so that the other folders need no such code. It knows nothing of
// builds. Each file stands alone. The most used are this one (file system helpers), programs.ts (child processes),
// collections.ts (maps, sorting, graph walks) and typed-input.ts (sizes, times and choices that users type).
import fs from 'node:fs';
import path from 'node:path';
import { systemCode } from '../diagnostics/caught.js';
import { Pacer } from './pacer.js';

/**
 * `removeFolder` moves a folder up to the root once its path is this much longer than the root's, so that no path
 * reaches the system's length limit.
 */
const DEEP_PATH_BYTES = 2000;
const MAX_TAIL_BYTES = 16 * 2 ** 20;
const COPY_CHUNK_BYTES = 2 ** 20;

export function isMissing(error: unknown): boolean {
  const code = systemCode(error);
  return code === 'ENOENT' || code === 'ENOTDIR';
}

/** Returns the result of a file operation, or undefined if its path does not exist. */
export function unlessMissing<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

/** Runs `operation` and ignores system errors. For bookkeeping that must not fail a run on a read-only or full disk. */
export function ignoreSystemErrors(operation: () => unknown): void {
  try {
    operation();
  } catch (error) {
    if (systemCode(error) === undefined) throw error;
  }
}

export function isDirectory(file: string): boolean {
  return unlessMissing(() => fs.statSync(file))?.isDirectory() ?? false;
}

/** Lists the names in a folder. Returns an empty list if the folder does not exist. */
export function readdirOrEmpty(folder: string): string[] {
  return unlessMissing(() => fs.readdirSync(folder)) ?? [];
}

/** True if `file` is `folder` or lies below it. Compares the paths as text, and does not resolve symlinks. */
export function isInside(folder: string, file: string): boolean {
  return file === folder || file.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);
}

/** The nearest folder, from `start` upwards, that holds `name`. */
export function findUpwards(start: string, name: string): string | undefined {
  for (let folder = start; ; folder = path.dirname(folder)) {
    if (fs.existsSync(path.join(folder, name))) return folder;
    if (folder === path.dirname(folder)) return undefined;
  }
}

/** Removes a folder even where a build has left parts of it unreadable or very deep, which `fs.rm` cannot. */
export async function removeFolder(root: string): Promise<void> {
  const pacer = new Pacer();
  // Paths are buffers, because a build may leave names that are not UTF-8.
  async function remove(found: Buffer): Promise<void> {
    fs.chmodSync(found, 0o700);
    let folder = found;
    if (found.length > root.length + DEEP_PATH_BYTES) {
      folder = Buffer.from(fs.mkdtempSync(path.join(root, 'deep-')));
      fs.renameSync(found, folder);
    }
    for (const entry of fs.readdirSync(folder, { withFileTypes: true, encoding: 'buffer' })) {
      const file = Buffer.concat([folder, Buffer.from(path.sep), entry.name]);
      if (entry.isDirectory()) await remove(file);
      else fs.unlinkSync(file);
    }
    fs.rmdirSync(folder);
    await pacer.yieldIfDue();
  }
  await remove(Buffer.from(root));
}

/** Whether the files below a folder add up to no more than `bytes`. Symlinks are not followed. */
export async function isFolderSizeAtMost(root: string, bytes: number): Promise<boolean> {
  const [pacer, folders] = [new Pacer(), [root]];
  let left = bytes;
  for (let folder; left >= 0 && (folder = folders.pop()) !== undefined;) {
    for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
      const file = path.join(folder, entry.name);
      if (entry.isDirectory()) folders.push(file);
      else left -= fs.lstatSync(file).size;
    }
    await pacer.yieldIfDue();
  }
  return left >= 0;
}

/** The last lines of a file that may be too large to read whole. */
export function lastLines(file: string, count: number): string[] {
  const descriptor = fs.openSync(file, 'r');
  try {
    const { size } = fs.fstatSync(descriptor);
    const tail = Buffer.alloc(Math.min(size, Math.max(count, 1) * 1024, MAX_TAIL_BYTES));
    fs.readSync(descriptor, tail, 0, tail.length, size - tail.length);
    return count > 0 && size > 0 ? tail.toString().trimEnd().split('\n').slice(-count) : [];
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Copies a file of any size to the end of another. */
export function appendFile(source: string, destination: string): void {
  const [descriptor, chunk] = [fs.openSync(source, 'r'), Buffer.allocUnsafe(COPY_CHUNK_BYTES)];
  try {
    for (let size; (size = fs.readSync(descriptor, chunk)) > 0;)
      fs.appendFileSync(destination, chunk.subarray(0, size));
  } finally {
    fs.closeSync(descriptor);
  }
}

/** `fs.readFileSync` for a file whose size is known, with half the system calls. */
export function readSmallFile(file: string, { size }: { readonly size: number }): Buffer {
  const descriptor = fs.openSync(file, 'r');
  try {
    // Reading one byte more than expected detects a file that has grown.
    const bytes = Buffer.allocUnsafe(size + 1);
    return fs.readSync(descriptor, bytes, 0, size + 1, 0) === size
      ? bytes.subarray(0, size)
      : fs.readFileSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/**
 * Reads a regular file into `buffer` without calling `stat`, and returns the filled part. Returns undefined if the file
 * is empty, too large, a symlink or not a regular file, and on any error.
 */
export function tryReadIntoBuffer(file: string, buffer: Buffer): Buffer | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(file, fs.constants.O_RDONLY | fs.constants.O_NOFOLLOW | fs.constants.O_NONBLOCK);
    // Reading at a position fails for a pipe and for a folder.
    const size = fs.readSync(descriptor, buffer, 0, buffer.length, 0);
    return size > 0 && size < buffer.length ? buffer.subarray(0, size) : undefined;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}
