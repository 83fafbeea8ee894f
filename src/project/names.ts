import fs from 'node:fs';
import path from 'node:path';
import { failure } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import type { Node } from '../document/nodes.js';

export interface NameProblem {
  readonly code: string;
  readonly message: string;
  readonly hint: string;
}

const UNLOADABLE = /[^ -~]|[<>"|?*]/u;
/**
 * Adds two characters to `UNLOADABLE`: a backslash, which `bst` forbids but loads, and a colon, which means a junction.
 */
const FORBIDDEN = /[^ -~]|[<>"|?*:\\]/u;

/**
 * Returns why an element with this name cannot be loaded, or undefined. With `isStrict`, also reports a name that loads
 * but breaks BuildStream's naming rules.
 */
export function elementNameProblem(name: string, isStrict = false): NameProblem | undefined {
  if (!name.endsWith('.bst')) {
    return {
      code: 'bad-element-suffix',
      message: `the element name ${quoted(name)} does not end in .bst`,
      hint: 'name a .bst file',
    };
  }
  const character = (isStrict ? FORBIDDEN : UNLOADABLE).exec(name)?.[0];
  if (character === undefined) return undefined;
  return {
    code: 'bad-characters-in-name',
    message: `the element name ${quoted(name)} holds the character ${quoted(character)}`,
    hint: 'rename the file: use printable ASCII, and none of < > : " \\ | ? *',
  };
}

/** Checks the name of a project, an option or a variable. */
export function requireSymbol(name: string, purpose: string, node: Node, { dashes = true } = {}): string {
  if ((dashes ? /^[A-Za-z_-][\w-]*$/ : /^[A-Za-z_]\w*$/).test(name)) return name;
  const hint = `use letters, digits${dashes ? ', dashes' : ''} and underscores, and no digit first`;
  throw node.error('invalid-symbol-name', `${quoted(name)} is not a valid name for ${purpose}`, hint);
}

/** The limit on the nesting of a project's folders. Much deeper folders have paths that the system cannot open. */
export const MAX_PROJECT_DEPTH = 500;

export function projectTooDeep(folder: string): Error {
  return failure('too-deep', `${quoted(folder.slice(0, 120))}... lies more than ${MAX_PROJECT_DEPTH} folders deep`);
}

/**
 * The names of all element files, in the order that `bst` takes them as targets: a folder's files as the file
 * system lists them, then its subfolders. Symlinks to folders are not followed.
 */
export function listElementFiles(root: string, prefix = ''): string[] {
  if (prefix.split('/').length > MAX_PROJECT_DEPTH) throw projectTooDeep(prefix);
  const files: string[] = [];
  const folders: string[] = [];
  // `opendir` keeps the file system's order, whereas `readdir` sorts.
  const listing = fs.opendirSync(path.join(root, prefix));
  for (let entry; (entry = listing.readSync());) (entry.isDirectory() ? folders : files).push(entry.name);
  listing.closeSync();
  return [
    ...files.filter((name) => name.endsWith('.bst')).map((name) => prefix + name),
    // `bst` stages junctions in `.bst`.
    ...folders
      .filter((name) => name !== '.bst' && name !== '.git')
      .flatMap((name) => listElementFiles(root, `${prefix}${name}/`)),
  ];
}
