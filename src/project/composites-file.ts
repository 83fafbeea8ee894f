import fs from 'node:fs';
import path from 'node:path';
import { failure, type Place, type Warn } from '../diagnostics/diagnostic.js';
import { counted, quoted } from '../diagnostics/wording.js';
import { requireFormatVersion } from '../document/format-version.js';
import { Mapping, type Node, Scalar } from '../document/nodes.js';
import { parseDocument, readDocument } from '../document/parse.js';
import { TextFile } from '../document/text-file.js';
import { isDirectory } from '../host/files.js';
import { readBoolean } from '../host/typed-input.js';

const FILE_NAME = 'composites.yml';
const FORMAT_VERSION = 1;
/** Matches if the next line is a commented-out entry. An empty value is then an emptied group, not a forgotten path. */
const COMMENTED_ENTRY = /^.*\n\s*#.*:/;

/** One swap that `composites.yml` asks for. */
export interface CompositeEntry {
  /** The keys from the top of the file down to the entry. */
  readonly keys: readonly string[];
  readonly value: Scalar;
  /** The real path of the folder that replaces the element's sources. */
  readonly folder: string;
  readonly place: Place | undefined;
}

export interface CompositesFile {
  readonly name: string;
  readonly path: string;
  /** The folder that the file's paths are relative to: the file's own folder, or the parent of `.github`. */
  readonly base: string;
}

export interface CompositesDocument {
  readonly document: Mapping;
  readonly base: string;
}

export function readCompositesFile(projectRoot: string, repositoryRoot: string): CompositesDocument | undefined {
  const file = findCompositesFile(projectRoot, repositoryRoot);
  return file && { document: readDocument(file), base: file.base };
}

/**
 * Parses text that is given instead of `composites.yml`: either a whole file, or only the mapping under `composites`.
 * Unlike the file, it is enabled by default.
 */
export function parseComposites(text: string, base: string): CompositesDocument {
  const given = parseDocument(TextFile.decode({ name: 'the given composites' }, Buffer.from(text)));
  const isWholeFile = given.get('composites') instanceof Mapping;
  const document = isWholeFile ? given : Mapping.EMPTY.with('composites', given);
  return { document: document.get('enabled') ? document : document.with('enabled', new Scalar('true')), base };
}

/** Returns the entries with their folders resolved, or an empty list unless the document has `enabled: true`. */
export function entriesInForce({ document, base }: CompositesDocument, warn: Warn): CompositeEntry[] {
  const { enabled, entries } = readCompositeEntries(document);
  if (enabled === undefined && entries.length > 0) {
    const message = `${FILE_NAME} has no \`enabled\`, so its ${counted(entries.length, 'swap')} will not be made`;
    warn({ severity: 'notice', code: 'composites-off', message, hint: 'add `enabled: true`', ...document.place });
  }
  return enabled ? entries.map((entry) => ({ ...entry, folder: folderOf(entry.value, base) })) : [];
}

export function readCompositeEntries(document: Mapping): {
  enabled: boolean | undefined;
  entries: Omit<CompositeEntry, 'folder'>[];
} {
  requireFormatVersion(document, FORMAT_VERSION, 'unsupported-composites');
  document.allowOnly(['version', 'enabled', 'composites']);
  const entries = isBlank(document.get('composites')) ? [] : flatten(document.mapping('composites'), []);
  return { enabled: isEnabled(document.optionalScalar('enabled')), entries };
}

export function defaultCompositesFile(projectRoot: string): CompositesFile {
  return { name: FILE_NAME, path: path.join(projectRoot, FILE_NAME), base: projectRoot };
}

export function findCompositesFile(projectRoot: string, repositoryRoot: string): CompositesFile | undefined {
  const inGitHub = [...new Set([projectRoot, repositoryRoot])].map((base) => {
    const file = path.join(base, '.github', FILE_NAME);
    return { name: path.relative(projectRoot, file), path: file, base };
  });
  const [first, second] = [defaultCompositesFile(projectRoot), ...inGitHub].filter((file) => fs.existsSync(file.path));
  if (!first || !second) return first;
  const place = { file: second.name, path: second.path, line: 1 };
  throw failure('ambiguous-composites', `both ${first.name} and ${second.name} exist`, { ...place, hint: 'keep one' });
}

/** This is Compositor's own file, so `yes`, `on` and YAML's other spellings of a boolean are accepted too. */
function isEnabled(node: Scalar | undefined): boolean | undefined {
  const reading = node && readBoolean(node.text);
  return reading && ('value' in reading ? reading.value : node.boolean('"enabled"'));
}

function isBlank(node: Node | undefined): boolean {
  return node instanceof Scalar && node.text === '';
}

function flatten(group: Mapping, above: readonly string[]): Omit<CompositeEntry, 'folder'>[] {
  return [...group.entries].flatMap(([key, value]) => {
    const keys = [...above, key];
    if (value instanceof Mapping) return flatten(value, keys);
    if (isBlank(value) && COMMENTED_ENTRY.test(value.span?.file.text.slice(value.span.end) ?? '')) return [];
    if (value instanceof Scalar && !isBlank(value)) return [{ keys, value, place: group.placeOfKey(key) }];
    throw value.error('invalid-composite', `${quoted(key)} must be the path of a folder, not ${value.noun}`);
  });
}

/**
 * Resolves an entry's folder. In `checkout:subfolder`, the part after the colon is a subproject's folder in the
 * checkout.
 */
function folderOf(value: Scalar, base: string): string {
  const whole = path.resolve(base, value.text);
  const folder = isDirectory(whole) ? whole : path.resolve(base, value.text.replace(':', '/'));
  if (isDirectory(folder)) return fs.realpathSync.native(folder);
  throw value.error(
    'missing-composite-folder',
    `there is no folder ${quoted(value.text)}`,
    `check it out at ${folder}, or set \`enabled: false\``,
  );
}
