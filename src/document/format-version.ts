import { type Mapping } from './nodes.js';

/** Checks the `version` key of one of Compositor's own files. A file without the key has version 1. */
export function requireFormatVersion(document: Mapping, version: number, code: string): void {
  if ((document.integer('version') ?? 1) === version) return;
  throw document
    .required('version')
    .error(code, `this release reads version ${version} of this file`, 'upgrade Compositor');
}
