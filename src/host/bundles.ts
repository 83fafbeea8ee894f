import path from 'node:path';
import { fileURLToPath } from 'node:url';

/** Returns the path of a bundle's entry file in `dist`. */
export function bundleFile(name: 'cli' | 'page' | 'thread' | 'worker'): string {
  return inDist(name, 'index.js');
}

/** The folder with the Python host and the package that plugins import. */
export function pythonHostFolder(): string {
  return inDist('python');
}

/** Relies on this module being two folders below the package root, both as source and inside each bundle. */
function inDist(...names: string[]): string {
  return path.resolve(fileURLToPath(import.meta.url), '../../..', 'dist', ...names);
}
