// Fetches an element's sources in order, and combines them into one tree. Start at `gatherSources`.
import { diagnosticsOf, messageOf } from '../diagnostics/caught.js';
import { DiagnosticError, failure, placed } from '../diagnostics/diagnostic.js';
import { hashKeyInput, type KeyInput } from '../document/key-encoding.js';
import { present } from '../host/collections.js';
import type { Store } from '../store/store.js';
import { folderAt, updateFolder } from '../store/tree-paths.js';
import { Tree } from '../store/tree.js';
import type { ElementSource, FetchContext } from './source.js';

/** The hint for errors that come from a Python plugin not running. */
export const PYTHON_PLUGIN_HINT =
  'a plugin runs if it and Python are installed, `python-plugins` is not `never`, and the project is trusted';

/** Returns what the sources add to their element's cache key, or undefined if any of them has no key. */
export function sourcesKeyInput(sources: readonly ElementSource[]): KeyInput | undefined {
  if (sources.some(({ source }) => source?.key === undefined)) return undefined;
  return sources.map(({ kind, directory, source }) => ({ name: kind, key: source?.key, directory }));
}

/**
 * Returns the key of the sources' combined tree in the store and in the Actions cache. Every source must have a key.
 */
export function sourcesTreeKey(sources: readonly ElementSource[]): string {
  return hashKeyInput(storeKey(sources));
}

/**
 * Returns the input of `sourcesTreeKey`: the sources' keys, and the hashes of their Python plugins. A fork of a plugin
 * can stage other files under the same source key.
 */
function storeKey(sources: readonly ElementSource[]): KeyInput {
  const key = present(sourcesKeyInput(sources));
  const plugins = sources.flatMap(({ pluginHash }) => pluginHash ?? []);
  return plugins.length > 0 ? { sources: key, plugins } : key;
}

/** True if the source comes from outside of the project. */
export function isDownloaded({ source }: ElementSource): boolean {
  return source?.track !== undefined || source?.ref !== undefined;
}

/** Returns the sources' combined tree if the store has it. */
export function storedSources(sources: readonly ElementSource[], store: Store): Tree | undefined {
  if (sources.length === 0) return Tree.EMPTY;
  const digest = store.readRef('sources', sourcesTreeKey(sources));
  return digest && store.tree(digest);
}

/** True if the sources can be gathered without a download. */
export function canGatherOffline(sources: readonly ElementSource[], store: Store): boolean {
  const isHere = (each: ElementSource) => !isDownloaded(each) || storedSources([withoutDirectory(each)], store);
  return storedSources(sources, store) !== undefined || sources.every(isHere);
}

/**
 * Returns the combined tree of an element's sources. Each download is also stored separately, so changing a patch
 * downloads nothing again.
 */
export async function gatherSources(sources: readonly ElementSource[], context: FetchContext): Promise<Tree> {
  const [first, second] = sources;
  if (!first) return Tree.EMPTY;
  const gather = async () => {
    let tree = Tree.EMPTY;
    for (const each of sources) tree = await placeErrorsAt(each, context, () => addSource(tree, each, context));
    return tree;
  };
  // `addSource` stores a single source with no `directory` under the same key as the combined tree.
  const hasSameKey = !second && first.directory === undefined && !first.source?.rewrites;
  return hasSameKey
    ? (storedSources(sources, context.store) ?? gather())
    : context.cachedTree(storeKey(sources), gather);
}

/** Runs `work`, and makes its errors point to the source's declaration in the YAML. */
export async function placeErrorsAt<T>(
  { declaration }: ElementSource,
  { signal }: FetchContext,
  work: () => Promise<T>,
): Promise<T> {
  try {
    return await work();
  } catch (error) {
    signal?.throwIfAborted();
    throw new DiagnosticError(placed(diagnosticsOf(error), declaration.place ?? {}));
  }
}

/** The error for a source that has no `fetch`. */
export function unfetchableError({ kind, declaration, source }: ElementSource): DiagnosticError {
  if (source?.missingSetting)
    return declaration.error('missing-registry', source.missingSetting.message, source.missingSetting.hint);
  return declaration.error(
    'unsupported-source',
    `only its Python plugin can fetch this ${kind} source`,
    PYTHON_PLUGIN_HINT,
  );
}

/** Drops a source's `directory`. A download is stored without it, so moving the source needs no new download. */
export function withoutDirectory(source: ElementSource): ElementSource {
  return { ...source, directory: undefined };
}

async function addSource(tree: Tree, listed: ElementSource, context: FetchContext): Promise<Tree> {
  const { source, directory = '/' } = listed;
  const fetch = async (previous: Tree) => {
    if (!source?.fetch) throw unfetchableError(listed);
    const fetched: unknown = await source.fetch(context, previous);
    if (fetched instanceof Tree) return fetched;
    throw failure('plugin-failed', `the kind ${listed.kind} fetched something that is no tree`);
  };
  const previous = folderAt(tree, directory) ?? Tree.EMPTY;
  const fetched = await (source?.rewrites
    ? fetch(previous)
    : context.cachedTree(storeKey([withoutDirectory(listed)]), () => fetch(Tree.EMPTY)));
  try {
    return updateFolder(tree, directory, () => (source?.rewrites ? fetched : context.files.merge(previous, fetched)));
  } catch (error) {
    if (diagnosticsOf(error)[0]?.code !== 'not-a-directory') throw error;
    throw failure('stage-sources-fail', `this source clashes with an earlier one: ${messageOf(error)}`);
  }
}
