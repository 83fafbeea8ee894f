import os from 'node:os';
import path from 'node:path';

/**
 * Returns an XDG base directory: the value of the environment variable `variable`, or else `fallback` in the home
 * folder.
 */
export function baseFolder(variable: string, fallback: string): string {
  return path.resolve((process.env[variable] ?? '') || path.join(os.homedir(), fallback));
}
