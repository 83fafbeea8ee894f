import path from 'node:path';
import { failure } from '../../diagnostics/diagnostic.js';
import { globMatcher } from '../../document/glob.js';
import type { Files } from '../../store/files.js';
import { absolute, folderAt, segmentsOf } from '../../store/tree-paths.js';
import type { Tree } from '../../store/tree.js';
import { isTable, listIn, readToml, type Table, tableIn, textIn, writeToml } from './toml.js';

const MANIFEST = 'Cargo.toml';

/**
 * Returns the files of the crate `name` in a repository. A workspace member's manifest is rewritten so that it no
 * longer needs the workspace's manifest.
 */
export function extractCrate(repository: Tree, name: string, files: Files): Tree {
  const root = readToml(repository, MANIFEST, files) ?? {};
  if (!isTable(root.workspace) && nameOf(root) === name) return repository;
  const workspace = tableIn(root, 'workspace');
  const members = listIn(workspace, 'members').filter((member) => typeof member === 'string');
  // The loop adds to this set, because a member's path dependencies are members too.
  const folders = new Set([
    ...(nameOf(root) === name ? ['/'] : []),
    ...members.flatMap((each) => foldersMatching(repository, each)),
  ]);
  for (const folder of folders) {
    const manifest = readToml(repository, path.posix.join(folder, MANIFEST), files) ?? {};
    const content = folderAt(repository, folder);
    if (content && nameOf(manifest) === name)
      return files.put(content, MANIFEST, files.file(writeToml(withInheritedValues(manifest, workspace))));
    for (const [key, dependency] of Object.entries(tableIn(manifest, 'dependencies'))) {
      if (!isTable(dependency)) continue;
      const [local, shared] = [
        textIn(dependency, 'path'),
        textIn(tableIn(tableIn(workspace, 'dependencies'), key), 'path'),
      ];
      if (local !== undefined) folders.add(absolute(path.posix.join(folder, local)));
      else if (shared !== undefined) folders.add(absolute(shared));
    }
  }
  throw failure('missing-crate', `the repository has no crate ${name}`);
}

function nameOf(manifest: Table): string | undefined {
  return textIn(tableIn(manifest, 'package'), 'name');
}

function foldersMatching(root: Tree, pattern: string): string[] {
  return segmentsOf(pattern).reduce(
    (folders, segment) =>
      folders.flatMap((folder) =>
        [...(folderAt(root, folder)?.entries.keys() ?? [])]
          .filter((name) => globMatcher([segment]).test(name))
          .map((name) => path.posix.join(folder, name)),
      ),
    ['/'],
  );
}

/** Replaces each `workspace = true` in `manifest` with the workspace's value. Changes `manifest` in place. */
function withInheritedValues(manifest: Table, workspace: Table): Table {
  const inherited = (section: string, key: string) => {
    const value = tableIn(workspace, section)[key];
    if (value !== undefined) return value;
    throw failure('missing-crate', `a crate takes ${section}.${key} from its workspace, which does not have it`);
  };
  const inheritingEntries = (table: Table) =>
    Object.entries(table).flatMap(([key, value]) =>
      isTable(value) && 'workspace' in value ? [[key, value] as const] : [],
    );

  const lists = [
    ...['dependencies', 'dev-dependencies', 'build-dependencies'].map((key) => tableIn(manifest, key)),
    ...Object.values(tableIn(manifest, 'target'))
      .filter(isTable)
      .map((target) => tableIn(target, 'dependencies')),
  ];
  for (const [key, dependency] of isTable(workspace.dependencies) ? lists.flatMap(inheritingEntries) : []) {
    const value = inherited('dependencies', key);
    const shared = isTable(value) ? value : { version: value };
    const features = [...listIn(shared, 'features'), ...listIn(dependency, 'features')];
    delete dependency.workspace;
    Object.assign(dependency, shared, features.length > 0 && { features });
  }
  const local = tableIn(manifest, 'package');
  for (const [key] of inheritingEntries(local)) local[key] = inherited('package', key);
  const lints = tableIn(workspace, 'lints');
  if (tableIn(manifest, 'lints').workspace && Object.keys(lints).length > 0) manifest.lints = lints;
  return manifest;
}
