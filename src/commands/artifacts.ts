import type { Element } from '../elements/element.js';
import { identityOf, inScope, type Scope } from '../elements/scope.js';
import { mapLimited } from '../host/collections.js';
import type { Findings } from '../report/findings.js';
import { inSession } from '../session/in-session.js';
import type { InspectOptions } from '../session/options.js';
import { Artifact } from '../store/artifact.js';
import { removeBuildTree } from '../store/build-trees.js';
import { removeFailedTree } from '../store/failed-trees.js';

export interface ArtifactsOptions extends InspectOptions {
  /** Which dependencies to include. By default `none`. */
  readonly deps?: Scope;
}

export interface ArtifactsResult extends Findings {
  readonly artifacts: readonly {
    readonly name: string;
    readonly key: string | null;
    /** `available` means that a remote or the storage service has it. */
    readonly state: 'cached' | 'failed' | 'available' | 'not cached';
    /** The size of the artifact's files, if the local store has it. */
    readonly bytes?: number;
    /** The sandbox that built the artifact, if that is known. */
    readonly sandbox?: 'native' | 'buildbox' | 'remote';
  }[];
}

export interface DeleteResult extends Findings {
  /** The elements that had an artifact. */
  readonly deleted: readonly string[];
}

export function showArtifacts(options: ArtifactsOptions = {}): Promise<ArtifactsResult> {
  return inSession<Pick<ArtifactsResult, 'artifacts'>>(options, { artifacts: [] }, async (session) => {
    const { graph, artifacts, caches, scheduling } = await session.loadReadOnly(options);
    caches.setGraph(graph);
    async function describe(element: Element): Promise<ArtifactsResult['artifacts'][number]> {
      const artifact = artifacts.findAttempt(element);
      const { bytes, sandbox } = artifact?.facts ?? {};
      const about = { name: element.name, key: artifacts.keyOf(element) ?? null, bytes, sandbox };
      if (artifact?.succeeded) return { ...about, state: 'cached' };
      if (await caches.find(element, artifacts.lookupKeys(element))) return { ...about, state: 'available' };
      return { ...about, state: artifact ? 'failed' : 'not cached' };
    }
    return {
      artifacts: await mapLimited(inScope(graph.targets, options.deps ?? 'none'), scheduling.fetchers, describe),
    };
  });
}

/** Removes artifacts from the local store, with the names of their jobs and their build trees, and frees the space. */
export function deleteArtifacts(options: ArtifactsOptions = {}): Promise<DeleteResult> {
  return inSession<Pick<DeleteResult, 'deleted'>>(options, { deleted: [] }, async (session) => {
    const { graph, artifacts, store, eviction, caches } = await session.load(options);
    const chosen = inScope(graph.targets, options.deps ?? 'none');
    for (const identity of chosen.map(identityOf)) {
      await removeBuildTree(store, identity);
      removeFailedTree(store, identity);
      // The last build may have had the same jobs under another key.
      for (const withComposite of [false, true]) Artifact.latest(store, identity, withComposite)?.forgetJobs();
    }
    const held = chosen.flatMap((element) => {
      // The artifact under the weak key is deleted too, since non-strict mode would use it.
      const keys = [artifacts.keyOf(element), graph.keys.weak(element)].filter((key) => key !== undefined);
      const found = keys.flatMap((key) => Artifact.find(store, key) ?? []);
      const allKeys = [...keys, ...found.map((artifact) => artifact.keys.strong)];
      const wasOnService = caches.remotes.storageService?.forget(allKeys) ?? false;
      return found.length > 0 || wasOnService ? [{ name: element.name, found }] : [];
    });
    for (const artifact of held.flatMap(({ found }) => found)) artifact.unregister();
    if (held.length > 0) await eviction.sweep();
    return { deleted: held.map(({ name }) => name) };
  });
}
