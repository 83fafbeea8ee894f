// Reads the dynamic loader's configuration from an image: its default folders, ld.so.cache and ld.so.conf.
import path from 'node:path';
import { globMatcher } from '../document/glob.js';
import { getOrCreate, sorted } from '../host/collections.js';
import { resolveEntry } from '../store/tree-paths.js';
import type { RootFileSystem } from './root.js';

const DEFAULT_FOLDERS = ['/lib64', '/usr/lib64', '/lib', '/usr/lib'];
const MUSL_FOLDERS = '/lib:/usr/local/lib:/usr/lib';
const CACHE_MAGIC = 'glibc-ld.so.cache1.1';
const CACHE_BYTES = { header: 48, row: 24 };

export function muslName(interpreter: string): string | undefined {
  return /ld-musl-[^/.]+/.exec(interpreter)?.[0];
}

/**
 * Returns the folders that the loader searches last. glibc's list differs between distributions and is compiled in, so
 * it is extracted from the loader's binary.
 */
export function systemFolders(root: RootFileSystem, interpreter: string): string[] {
  const musl = muslName(interpreter);
  if (musl) return (root.content(`/etc/${musl}.path`)?.toString() ?? MUSL_FOLDERS).split(/[:\n]/).filter(Boolean);
  const lists =
    root
      .content(interpreter)
      ?.toString('latin1')
      .match(/(?:(?:\/[\w.+-]+)+\/\0)+/g) ?? [];
  const folders = lists.flatMap((list) => list.split('/\0')).filter((folder) => /\/lib\w*(\/|$)/.test(folder));
  return folders.length > 0 ? folders : DEFAULT_FOLDERS;
}

/** Parses `/etc/ld.so.cache` into the paths for each library name. */
export function cachedLibraries(root: RootFileSystem): Map<string, string[]> {
  const file = root.content('/etc/ld.so.cache') ?? Buffer.alloc(0);
  // A table in the old format may precede the one that starts with the magic string.
  const cache = file.subarray(file.includes(CACHE_MAGIC) ? file.indexOf(CACHE_MAGIC) : file.length);
  const libraries = new Map<string, string[]>();
  // Byte 28 of the header is 3 in a big-endian cache, and the row count is at byte 20. A row has the offset of the
  // library's name at byte 4, and that of its path at byte 8.
  const integerAt = (at: number) => (cache[28] === 3 ? cache.readUInt32BE(at) : cache.readUInt32LE(at));
  const textAt = (at: number) => cache.toString('utf8', integerAt(at), cache.indexOf(0, integerAt(at)));
  const end =
    cache.length < CACHE_BYTES.header
      ? 0
      : Math.min(cache.length, CACHE_BYTES.header + integerAt(20) * CACHE_BYTES.row);
  for (let at = CACHE_BYTES.header; at + CACHE_BYTES.row <= end; at += CACHE_BYTES.row)
    getOrCreate(libraries, textAt(at + 4), () => []).push(textAt(at + 8));
  return libraries;
}

/**
 * Returns the folders in ld.so.conf and its includes. `ldconfig` caches their libraries; the loader never reads the
 * file.
 */
export function configuredFolders(root: RootFileSystem, file = '/etc/ld.so.conf', seen = new Set<string>()): string[] {
  if (seen.has(file)) return [];
  seen.add(file);
  return (root.content(file)?.toString() ?? '').split('\n').flatMap((line) => {
    const [first = '', ...rest] = line.replace(/#.*/, '').trim().split(/\s+/);
    if (first !== 'include') return first.startsWith('/') ? first : [];
    const included = rest.flatMap((pattern) =>
      filesMatching(root, path.posix.resolve(path.posix.dirname(file), pattern)),
    );
    return included.flatMap((each) => configuredFolders(root, each, seen));
  });
}

function filesMatching(root: RootFileSystem, pattern: string): string[] {
  const { dir, base } = path.posix.parse(pattern);
  const [folder, matcher] = [resolveEntry(root.tree, dir), globMatcher([base])];
  const names = folder?.type === 'directory' ? sorted(folder.entries.keys()) : [];
  return names.filter((name) => matcher.test(name)).map((name) => `${dir}/${name}`);
}
