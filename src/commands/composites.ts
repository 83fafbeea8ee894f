import fs from 'node:fs';
import path from 'node:path';
import { type Diagnostic, failure } from '../diagnostics/diagnostic.js';
import { choiceHint, quoted } from '../diagnostics/wording.js';
import { EditableFile } from '../document/editable-file.js';
import { Mapping, mappingOf, type Node, type Plain, Scalar } from '../document/nodes.js';
import { parseDocument } from '../document/parse.js';
import { nodeAt } from '../document/values.js';
import { nameSegments } from '../graph/composite-targets.js';
import { isDirectory } from '../host/files.js';
import { shellQuoted } from '../host/shell-words.js';
import {
  type CompositesFile,
  findCompositesFile,
  readCompositeEntries,
  defaultCompositesFile,
} from '../project/composites-file.js';
import { locateProject } from '../project/location.js';
import type { Findings } from '../report/findings.js';
import { inSession } from '../session/in-session.js';
import type { ProjectOptions } from '../session/options.js';
import type { Session } from '../session/session.js';
import { ANY_OWNER_FLAGS, runGitAsUser } from '../sources/git/run-git.js';

export type CompositesEdit =
  | { readonly action: 'create' | 'enable' | 'disable' | 'delete' | 'list' }
  | {
      readonly action: 'add';
      readonly key: string;
      /** The checkout, relative to the current folder. */
      readonly folder: string;
    }
  | { readonly action: 'remove'; readonly key: string };

export interface CompositesResult extends Findings {
  /** The path of composites.yml. Undefined if there is no such file. */
  readonly path?: string;
  readonly enabled: boolean;
  readonly composites: readonly { readonly key: string; readonly folder: string }[];
}

const NOTHING = { enabled: false, composites: [] };

/** Edits `composites.yml`, and keeps its comments and layout. The result is the file as it is afterwards. */
export function editComposites(options: ProjectOptions & CompositesEdit): Promise<CompositesResult> {
  return inSession<Omit<CompositesResult, keyof Findings>>(options, NOTHING, async (session) => {
    const { action } = options;
    const { root, repository } = locateProject(options.directory);
    const found = findCompositesFile(root, repository);
    if (found && action === 'create')
      throw failure('file-exists', `${found.name} exists already, and is left as it is`);
    if (found && action === 'delete') fs.rmSync(found.path);
    if (action === 'delete' || (!found && action === 'list')) return NOTHING;
    if (!found && action !== 'create' && action !== 'add')
      throw failure('missing-file', 'this project has no composites.yml', {
        hint: 'run `compositor composites create`',
      });

    const place = found ?? defaultCompositesFile(root);
    const file = new EditableFile(place);
    if (!found) {
      file.set(['enabled'], true);
      file.set(['composites'], {});
    }
    if (action === 'enable' || action === 'disable') file.set(['enabled'], action === 'enable');
    if (options.action === 'add') await add(file, place, options, session);
    if (options.action === 'remove')
      remove(file, (await entryFor(options.key, file, session)) ?? refuseUnknown(options.key, entriesOf(file)));
    if (action !== 'list') file.save();
    if (action === 'create' || action === 'add') (await gitAdvice(place.path)).forEach(session.warn);
    const { enabled = false, entries: now } = readCompositeEntries(parseDocument(file.content));
    return {
      path: place.path,
      enabled,
      composites: now.map(({ keys, value }) => ({ key: keys.join('.'), folder: value.text })),
    };
  });
}

type Entries = ReturnType<typeof readCompositeEntries>['entries'];

function entriesOf(file: EditableFile): Entries {
  return readCompositeEntries(parseDocument(file.content)).entries;
}

/** Finds the entry that names the same element as `key`, in any spelling, and returns its path of keys. */
async function entryFor(key: string, file: EditableFile, session: Session): Promise<readonly string[] | undefined> {
  async function elementOf(keys: readonly string[]): Promise<string | undefined> {
    const composites = keys.reduceRight<Plain>((below, each) => ({ [each]: below }), '.');
    const trial = { document: mappingOf({ enabled: 'true', composites }), base: process.cwd() };
    return session.loadReadOnly({ fallback: () => [] }, trial).then(
      ({ graph }) => graph.composites[0]?.element,
      () => undefined,
    );
  }
  const all = entriesOf(file).map(({ keys }) => keys);
  const exact = all.find((keys) => keys.join('.') === key);
  const wanted = exact ? undefined : await elementOf([key]);
  for (const keys of exact ? [] : all) {
    const element = await elementOf(keys);
    // An entry whose element is gone must still be found.
    if (element && wanted ? element === wanted : nameSegments(...keys).join('/') === nameSegments(key).join('/'))
      return keys;
  }
  return exact;
}

async function add(
  file: EditableFile,
  { base }: CompositesFile,
  { key, folder }: { key: string; folder: string },
  session: Session,
): Promise<void> {
  const [checkout = '', ...subproject] = isDirectory(folder) ? [folder] : folder.split(':');
  const relative = path.isAbsolute(checkout)
    ? checkout
    : path.relative(base, checkout).replaceAll(path.sep, '/') || '.';
  const keys = (await entryFor(key, file, session)) ?? [key];
  if (listedAt(file, keys) instanceof Mapping)
    throw failure('invalid-composite', `${quoted(key)} is a group of other entries`, {
      hint: 'write the element path, with its .bst',
    });
  file.set(['composites', ...keys], [relative, ...subproject].join(':'));
  // This load throws for a swap that would not work, before the file is saved.
  await session.loadReadOnly(
    { fallback: () => [] },
    { document: parseDocument(file.content).with('enabled', new Scalar('true')), base },
  );
}

/** Removes an entry. A group that becomes empty is removed too, unless its own line has a comment. */
function remove(file: EditableFile, keys: readonly string[]): void {
  file.set(['composites', ...keys], undefined);
  const group = keys.slice(0, -1);
  const left = listedAt(file, group);
  if (group.length === 0 || (left instanceof Mapping && left.entries.size > 0)) return;
  if (left?.place?.excerpt?.includes('#')) file.set(['composites', ...group], {});
  else remove(file, group);
}

function listedAt(file: EditableFile, keys: readonly string[]): Node | undefined {
  return nodeAt(parseDocument(file.content), ['composites', ...keys]);
}

function refuseUnknown(key: string, entries: Entries): never {
  throw failure('unknown-composite', `composites.yml has no entry ${quoted(key)}`, {
    hint: choiceHint(
      key,
      entries.map(({ keys }) => keys.join('.')),
    ),
  });
}

/** Returns a notice on how to keep the file out of commits, if git neither tracks nor ignores it. */
async function gitAdvice(file: string): Promise<Diagnostic[]> {
  const args = [
    ...ANY_OWNER_FLAGS,
    '--literal-pathspecs',
    'ls-files',
    '-z',
    '--others',
    '--exclude-standard',
    '--full-name',
    '--',
    path.basename(file),
  ];
  const listing = await runGitAsUser(args, path.dirname(file)).catch(() => undefined);
  const [name] = listing?.ok ? listing.stdout.split('\0') : [];
  if (!name) return [];
  const message = 'git does not ignore composites.yml, and its folders may exist only on this machine';
  const pattern = `/${name.replace(/[\\*?[]/g, '\\$&')}`;
  const hint = `to keep it out of commits, run \`echo ${shellQuoted(pattern)} >>"$(git rev-parse --git-path info/exclude)"\``;
  return [{ severity: 'notice', code: 'composites-not-ignored', message, hint }];
}
