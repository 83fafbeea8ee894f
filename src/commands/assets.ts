import path from 'node:path';
import type { Asset } from '../assets/asset.js';
import { Compositor } from '../assets/compositor.js';
import { type AssetDescription, type AssetNode, describe } from '../assets/description.js';
import { ProjectCompositor } from '../assets/project/compositor.js';
import { PROJECT, Run, splitArtifactPath } from '../assets/project/run.js';
import { storedOutcomes } from '../build/stored-outcomes.js';
import { messageOf } from '../diagnostics/caught.js';
import { failure } from '../diagnostics/diagnostic.js';
import { choiceHint, quoted } from '../diagnostics/wording.js';
import type { TargetName } from '../graph/targets.js';
import { present } from '../host/collections.js';
import { findUpwards } from '../host/files.js';
import type { Project } from '../project/project.js';
import type { Findings } from '../report/findings.js';
import { inSession } from '../session/in-session.js';
import type { InspectOptions } from '../session/options.js';
import type { ProjectOptions } from '../session/options.js';
import type { Session } from '../session/session.js';
import { partlyLoaded } from '../session/targets.js';
import { traitConfiguration } from '../session/traits.js';

export interface AssetsResult<T> extends Findings {
  /** What `work` returned. Undefined after an error. */
  readonly result?: T;
}

/**
 * Calls `work` with a `Compositor` that has the assets of a project: of its `targets`, or by default of all its
 * elements. Outside a project, the only assets are local paths.
 */
export function withAssets<T>(
  options: InspectOptions,
  work: (compositor: Compositor) => Promise<T>,
): Promise<AssetsResult<T>> {
  return withCompositor(options, undefined, work);
}

export function getAsset(options: ProjectOptions, identifier: string): Promise<AssetsResult<AssetDescription>> {
  return withCompositor(options, identifier, async (compositor, name) =>
    describe(await requireAsset(compositor, name)),
  );
}

export function searchAssets(options: ProjectOptions, query: string, from?: string): Promise<AssetsResult<string[]>> {
  return withCompositor(options, from, async (compositor, name) => {
    const found: string[] = [];
    for (const asset of await compositor.search(query, name, { lightweight: true }))
      if (await asset.isVisible()) found.push(asset.identifier);
    return found;
  });
}

export function assetTree(
  options: ProjectOptions,
  identifier: string | undefined,
  depth: number,
): Promise<AssetsResult<AssetNode>> {
  return withCompositor(options, identifier, async (compositor, name) => {
    async function nodeOf(asset: Asset, above: readonly string[]): Promise<AssetNode> {
      const children: AssetNode[] = [];
      const trail = [...above, asset.identifier];
      for (const each of above.length < depth ? await asset.children() : []) {
        const child = await compositor.get(each);
        if (!trail.includes(each) && (await child.isVisible())) children.push(await nodeOf(child, trail));
      }
      const icons = [(await asset.icon()) ?? [], await asset.statusIcons()].flat();
      return { identifier: asset.identifier, label: await asset.label(), icons, info: await asset.info(), children };
    }
    return nodeOf(
      await requireAsset(compositor, name ?? (compositor instanceof ProjectCompositor ? PROJECT : '.')),
      [],
    );
  });
}

export function runAssetAction(
  options: ProjectOptions,
  identifier: string,
  name: string,
  args: readonly string[],
): Promise<AssetsResult<unknown>> {
  return withCompositor(options, identifier, async (compositor, real) => {
    const asset = await requireAsset(compositor, real);
    const action = await asset.action(name);
    const offered = (await asset.actions()).filter(({ hidden }) => !hidden).map((each) => each.name);
    if (!action)
      throw failure('unknown-action', `${identifier} has no action ${quoted(name)}`, {
        hint: choiceHint(name, offered),
      });
    try {
      return JSON.parse(JSON.stringify((await action.run(...args)) ?? null)) as unknown;
    } catch (error) {
      throw failure('action-failed', `the action ${quoted(name)} failed: ${messageOf(error)}`);
    }
  });
}

/** Loads the project, and calls `work` with the identifier after its links and overrides have been followed. */
function withCompositor<T, Name extends string | undefined>(
  options: InspectOptions,
  identifier: Name,
  work: (compositor: Compositor, identifier: Name) => Promise<T>,
): Promise<AssetsResult<T>> {
  return inSession<{ result?: T }>(options, {}, async (session) => {
    const directory = path.resolve(options.directory ?? '.');
    const [compositor, name] =
      findUpwards(directory, 'project.conf') === undefined
        ? [new Compositor(traitConfiguration(options, directory, session.warn), { directory }), identifier]
        : await ofProject(session, options, identifier);
    try {
      return { result: await work(compositor, name as Name) };
    } finally {
      compositor.warnings.forEach(session.warn);
    }
  });
}

async function ofProject(
  session: Session,
  options: InspectOptions,
  identifier: string | undefined,
): Promise<[Compositor, string | undefined]> {
  const subject = splitArtifactPath(identifier ?? '')?.element ?? identifier ?? '';
  const isElement = (project: Project) =>
    subject.endsWith('.bst') && (subject.includes('.bst:') || project.elementNames().includes(subject));
  const fallback = (project: Project): TargetName[] =>
    [...(isElement(project) ? [subject] : []), ...project.elementNames()].map((name) => ({ name }));
  // One broken element, or one that a Makefile has yet to write, must not hide all others.
  const loaded = await session.loadReadOnly({ targets: options.targets, fallback, tolerant: true });
  if (loaded.graph.errors.length > 0) {
    // A load of only the named elements throws their errors, if they have any.
    if (options.targets || isElement(loaded.graph.project))
      await session.loadReadOnly({ targets: options.targets ?? [subject] });
    else session.warn(partlyLoaded());
  }
  const { graph, artifacts, caches, warn } = loaded;
  caches.setGraph(graph);
  const run = new Run({ loaded, outcomes: storedOutcomes(graph, artifacts) });
  const name = isElement(graph.project)
    ? present(graph.targets[0]).name + (identifier ?? '').slice(subject.length)
    : identifier;
  return [new ProjectCompositor(run, traitConfiguration(options, graph.project.folder.root, warn)), name];
}

async function requireAsset(compositor: Compositor, identifier: string): Promise<Asset> {
  const asset = await compositor.get(identifier);
  if (asset.traitNames().length > 0) return asset;
  const element = splitArtifactPath(identifier)?.element;
  throw failure('unknown-asset', `no trait binds to ${quoted(identifier)}`, {
    hint: element === undefined ? 'find it with `compositor assets search`' : `run \`compositor build ${element}\``,
  });
}
