// This folder has the Go logic of the kind `go_module`. This file lays a module out in `vendor/`, and track.ts finds
// the commit for a version in `go.sum`.
import { failure } from '../../diagnostics/diagnostic.js';
import { quoted } from '../../diagnostics/wording.js';
import type { Files } from '../../store/files.js';
import { folderAt } from '../../store/tree-paths.js';
import { Tree } from '../../store/tree.js';

const MODULES_TXT = 'vendor/modules.txt';

export interface Module {
  readonly module: string;
  readonly version: string;
  readonly files: Tree;
  /** True if the main module requires this module directly. If undefined, go.mod decides. */
  readonly explicit: boolean | undefined;
}

/** Returns `sources` with the module added to `vendor/` and listed in `vendor/modules.txt`. */
export function vendored(sources: Tree, { module, version, files: content, explicit }: Module, files: Files): Tree {
  const tree = files.merge(sources, files.put(Tree.EMPTY, `vendor/${module}`, content));
  const rows = explicit === undefined ? rowsOfGoMod(files.text(sources, 'go.mod')) : [];
  const replacement = rows.findLast((words) => words[0] === 'replace' && words[4] === module && words[5] === version);
  const [, name = module, replacedVersion = version] = replacement ?? [];
  const folder = folderAt(tree, `vendor/${name}`) ?? Tree.EMPTY;
  const goDirective = /^go [^\r\n]*/m.exec(files.text(folder, 'go.mod') ?? '')?.[0];
  const isReplaced = name !== module || replacedVersion !== version;
  const heading =
    (explicit ?? rows.some((words) => words[0] === name && words[1]?.startsWith('v')))
      ? [
          `# ${isReplaced ? `${name} ${replacedVersion} => ` : ''}${module} ${version}`,
          `## explicit${goDirective ? `; ${goDirective}` : ''}`,
        ]
      : [`# ${module}`];
  const added = [...heading, ...packagesIn(folder, name)].map((line) => `${line}\n`).join('');
  return files.put(tree, MODULES_TXT, files.file((files.text(tree, MODULES_TXT) ?? '') + added));
}

function rowsOfGoMod(text: string | undefined): string[][] {
  if (text === undefined) throw failure('missing-file', 'the sources before this one have no go.mod');
  const rows = text.split('\n').map((line) => line.trim().split(/\s+/));
  const unusual = rows.find((words) => words[0] === 'replace' && words.length > 3 && words.length !== 6);
  if (!unusual) return rows;
  throw failure('unsupported-source', `go_module cannot follow this line of go.mod: ${quoted(unusual.join(' '))}`, {
    hint: 'a `replace` must name both modules with their versions',
  });
}

function packagesIn(folder: Tree, location: string): string[] {
  const entries = folder.sortedEntries();
  const isPackage = entries.some(
    ([name, { type }]) => type !== 'directory' && (name === 'go.mod' || name.endsWith('.go')),
  );
  return [
    ...(isPackage ? [location] : []),
    ...entries.flatMap(([name, entry]) =>
      entry.type === 'directory' && name !== '.git' ? packagesIn(entry, `${location}/${name}`) : [],
    ),
  ];
}
