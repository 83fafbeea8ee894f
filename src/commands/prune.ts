import type { RegistryClient } from '../caches/registry/client.js';
import { listEntries, type StoredEntry } from '../caches/registry/inventory.js';
import { type RegistrySettings, registrySettings, withoutPush } from '../caches/registry/settings.js';
import { type Variant, variantOf } from '../caches/registry/variant.js';
import { type Diagnostic, failure, warning } from '../diagnostics/diagnostic.js';
import { counted, quoted } from '../diagnostics/wording.js';
import { byCodePoint, mapLimited, sorted } from '../host/collections.js';
import { removeFolder } from '../host/files.js';
import { AccessDenied, NetworkFault } from '../network/faults.js';
import type { NetworkSettings } from '../network/retries.js';
import type { Findings } from '../report/findings.js';
import { BaseCommit } from '../session/base-commit.js';
import { inSession } from '../session/in-session.js';
import type { ProjectOptions } from '../session/options.js';
import { type LoadedProject, Session } from '../session/session.js';
import { NeededTags } from './needed-tags.js';

const DEFAULT_RECENT_SECONDS = 24 * 3600;
const DELETES_AT_ONCE = 4;

export interface PruneOptions extends ProjectOptions {
  /** The git commits, branches or tags whose artifacts are kept. Those of the work tree are always kept. */
  readonly keep: readonly string[];
  /** What was saved within this many seconds stays too, since its job may still run. By default a day. */
  readonly keepRecent?: number;
  /** Whether to only list what would be deleted. */
  readonly dryRun?: boolean;
}

export interface PruneResult extends Findings {
  /** The manifests that nothing needs. */
  readonly unneeded: readonly {
    readonly element: string;
    readonly digest: string;
    readonly tags: readonly string[];
    /** The size of the manifest's layers, which other manifests may share. */
    readonly bytes: number;
    readonly isDeleted: boolean;
  }[];
  /** How many manifests stay. For those that are `unknown`, this run cannot compute the keys that would need them. */
  readonly kept: { readonly needed: number; readonly recent: number; readonly unknown: number };
}

/** Deletes the artifacts and sources in the cache registry that none of some commits needs. */
export async function pruneCache(options: PruneOptions): Promise<PruneResult> {
  const kept = { needed: 0, recent: 0, unknown: 0 };
  const unneeded: StoredEntry[] = [];
  const deleted = new Set<StoredEntry>();
  // The sessions only read the registry. Otherwise loading a commit would push the sources of its junctions.
  const reading = { ...options, cacheRegistry: options.cacheRegistry && withoutPush(options.cacheRegistry) };

  async function work(session: Session): Promise<object> {
    const { keepRecent = DEFAULT_RECENT_SECONDS, dryRun } = options;
    const settings = checkedSettings(options);
    const loaded = await session.loadReadOnly({ fallback: () => [], tolerant: true });
    const connect = () => clientFor(settings, loaded.fetcher.network);
    const recentSince = Date.now() - keepRecent * 1000;
    const entries = await listEntries(await connect()).catch(rethrowAsPruneError(settings, 'read'));
    // This second session has no project options of its own, since they would be added to those of each job.
    const loader = new Session({ ...reading, options: {} }, session.warn);
    const retention = await loader.run(() => retentionOf(entries, options, loaded, loader));
    const unknown = new Map<string, number>();
    // `work` runs a second time after a repair of the store, so the counts start from zero.
    Object.assign(kept, { needed: 0, recent: 0, unknown: 0 });
    unneeded.length = 0;
    for (const entry of entries.sort((a, b) => byCodePoint(a.element, b.element) || a.savedAt - b.savedAt)) {
      const reason = retention.whyUnknown(entry);
      if (retention.isNeeded(entry)) kept.needed++;
      else if (entry.savedAt > recentSince) kept.recent++;
      else if (reason === undefined) unneeded.push(entry);
      else {
        kept.unknown++;
        unknown.set(reason, (unknown.get(reason) ?? 0) + 1);
      }
    }
    for (const [reason, count] of unknown)
      session.warn(warning('not-pruned', `kept ${counted(count, 'manifest')} that may be needed, as ${reason}`));
    // Deleting uses a new client, so that its token, which may delete, is not replaced by one that only reads.
    const client = await connect();
    // Manifests are deleted by digest, so that a tag stays if a job has moved it since it was listed.
    await mapLimited(dryRun ? [] : unneeded, DELETES_AT_ONCE, async (entry) => {
      if (!(await client.deleteManifest(entry.digest))) throw cannotDelete(settings);
      deleted.add(entry);
    }).catch(rethrowAsPruneError(settings, 'delete from'));
    return {};
  }

  const findings = await inSession(reading, {}, work);
  const listed = unneeded.map((entry) => {
    const { element, digest, tags, bytes } = entry;
    return { element, digest, tags: sorted(tags), bytes, isDeleted: deleted.has(entry) };
  });
  return { unneeded: listed, kept, ...findings };
}

function checkedSettings(options: PruneOptions): RegistrySettings {
  const { keep, keepRecent = 0, dryRun } = options;
  const settings = registrySettings(options);
  if (!settings) throw failure('usage', 'no registry to prune is named', { hint: 'name it with --cache-registry' });
  if (!Array.isArray(keep) || keep.length === 0)
    throw failure('usage', 'name at least one commit, branch or tag to keep');
  if (!(keepRecent >= 0)) throw failure('usage', 'the time to keep recent saves for must be 0 or more seconds');
  if (settings.readOnly !== undefined && !dryRun)
    throw failure('prune-failed', `cannot delete from ${settings.name.repository}: ${settings.readOnly}`);
  return settings;
}

async function clientFor({ name, login }: RegistrySettings, network: NetworkSettings): Promise<RegistryClient> {
  const [{ RegistryClient }, { Repository }] = await Promise.all([
    import('../caches/registry/client.js'),
    import('../network/registry.js'),
  ]);
  return new RegistryClient(new Repository(name.address, network, { login }), network);
}

/**
 * Finds out which entries are needed. It loads the work tree and each kept commit, with the options of this run and of
 * every job that has saved.
 */
async function retentionOf(
  entries: readonly StoredEntry[],
  options: PruneOptions,
  loaded: LoadedProject,
  session: Session,
) {
  const own = variantOf(loaded.graph.project.name, options.options ?? {}, loaded.config);
  const artifacts = entries.filter(({ kind }) => kind === 'artifact');
  const ours = artifacts.filter(({ variant }) => variant?.project === own.project);
  const variants = [own, ...ours.flatMap(({ variant }) => variant ?? [])];
  const optionSets = new Map(variants.map((variant) => [JSON.stringify(variant.options), variant.options]));
  const needed = new NeededTags(session, [...new Set(ours.map(({ element }) => element))], options.signal);
  for (const each of optionSets.values()) await needed.add('the work tree', undefined, each);
  for (const ref of new Set(options.keep)) {
    const warn = ({ message }: Diagnostic) => {
      // A commit with missing files has other keys, so its real artifacts would be deleted.
      throw failure('prune-failed', `${quoted(ref)} cannot be checked out in full`, { details: [message] });
    };
    const onAbsentSubmodule = (name: string) => {
      throw failure('prune-failed', `${quoted(ref)} has the submodule ${name}, which is not checked out`, {
        hint: 'run `git submodule update --init --recursive`',
      });
    };
    const place = await (await BaseCommit.of(ref, { ...loaded, warn })).export(onAbsentSubmodule);
    if (!place) throw failure('unknown-base', `${quoted(ref)} has no project in this folder`);
    for (const each of optionSets.values()) await needed.add(ref, place, each);
    await removeFolder(place.repository);
  }
  const whyArtifactIsUnknown = ({ variant, element }: StoredEntry) =>
    differenceOf(variant, own) ?? needed.whyUnknown(element, variant?.options ?? {});
  // Entries of sources do not say which job saved them. If any job's keys are unknown, so are its junctions, and all
  // sources stay.
  const whySourcesAreUnknown = artifacts.map(whyArtifactIsUnknown).find((reason) => reason !== undefined);
  return {
    isNeeded: ({ tags }: StoredEntry) => tags.some((tag) => needed.tags.has(tag)),
    whyUnknown: (entry: StoredEntry) =>
      entry.kind === 'artifact' ? whyArtifactIsUnknown(entry) : whySourcesAreUnknown,
  };
}

/** Returns why this run cannot compute the keys of the job that saved an artifact, or undefined if it can. */
function differenceOf(theirs: Variant | undefined, own: Variant): string | undefined {
  if (!theirs) return 'a manifest does not say which job saved it';
  if (theirs.project !== own.project) return `the project ${theirs.project} saves here too: prune from there`;
  if (theirs.architecture !== own.architecture)
    return `machines with the architecture ${theirs.architecture} save here too: prune on one of those`;
  if (JSON.stringify(theirs.configured) !== JSON.stringify(own.configured))
    return `jobs had the options ${JSON.stringify(theirs.configured)} in their user configuration: prune with the same`;
  return undefined;
}

function cannotDelete({ name }: RegistrySettings): Error {
  const hint =
    name.registry === 'ghcr.io'
      ? "ghcr.io deletes only through GitHub's packages API, where each digest that is listed is the name of a package version"
      : 'switch deleting on, which for docker-registry is `storage.delete.enabled`, or remove the listed digests with its own tools';
  return failure('prune-unsupported', `${name.registry} does not let its clients delete manifests`, { hint });
}

function rethrowAsPruneError(settings: RegistrySettings, verb: 'read' | 'delete from'): (error: unknown) => never {
  const { name } = settings;
  return (error) => {
    if (!(error instanceof NetworkFault)) throw error;
    const isGitHub = name.registry === 'ghcr.io' && verb !== 'read';
    if (error instanceof AccessDenied && isGitHub) throw cannotDelete(settings);
    const hint = error instanceof AccessDenied ? `give a login that may ${verb} it` : undefined;
    throw failure('prune-failed', `cannot ${verb} ${name.repository}: ${error.message}`, { hint });
  };
}
