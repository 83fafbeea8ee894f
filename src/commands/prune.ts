import type { RegistryClient } from '../caches/registry/client.js';
import { listEntries, type StoredEntry } from '../caches/registry/inventory.js';
import { type RegistrySettings, registrySettings } from '../caches/registry/settings.js';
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

const USUAL_RECENT_SECONDS = 24 * 3600;
const DELETES_AT_ONCE = 4;

export interface PruneOptions extends ProjectOptions {
  /** The git commits, branches or tags whose artifacts stay. Those of the work tree always do. */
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
    /** Of its layers, which other manifests may share. */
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
  // Loading a commit would save the sources of its junctions.
  const cacheRegistry =
    options.cacheRegistry && `${options.cacheRegistry.replace(/,push=(true|false)$/, '')},push=false`;
  const reading = { ...options, cacheRegistry };

  async function work(session: Session): Promise<object> {
    const { keepRecent = USUAL_RECENT_SECONDS, dryRun } = options;
    const settings = checkedSettings(options);
    const loaded = await session.loadReadOnly({ fallback: () => [], tolerant: true });
    const connect = () => clientFor(settings, loaded.fetcher.network);
    const recentSince = Date.now() - keepRecent * 1000;
    const entries = await listEntries(await connect()).catch(rethrowAsPruneError(settings, 'read'));
    // A session adds its own project options to each load, and here each job's must apply alone.
    const loader = new Session({ ...reading, options: {} }, session.warn);
    const judge = await loader.run(() => retentionOf(entries, options, loaded, loader));
    const unknown = new Map<string, number>();
    // The work starts again after the store is repaired.
    Object.assign(kept, { needed: 0, recent: 0, unknown: 0 });
    unneeded.length = 0;
    for (const entry of entries.sort((a, b) => byCodePoint(a.element, b.element) || a.savedAt - b.savedAt)) {
      const gap = judge.gapFor(entry);
      if (judge.isNeeded(entry)) kept.needed++;
      else if (entry.savedAt > recentSince) kept.recent++;
      else if (gap === undefined) unneeded.push(entry);
      else {
        kept.unknown++;
        unknown.set(gap, (unknown.get(gap) ?? 0) + 1);
      }
    }
    for (const [reason, count] of unknown)
      session.warn(warning('not-pruned', `kept ${counted(count, 'manifest')} that may be needed, as ${reason}`));
    // A client of its own keeps the token that may delete.
    const client = await connect();
    // By its digest, so that a tag stays if a job has moved it since it was listed.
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

/** Loads the work tree and each kept commit, with the options of this run and of every job that has saved. */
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
      // With a part of its files missing, a commit has other keys.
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
  const artifactGap = ({ variant, element }: StoredEntry) =>
    differenceOf(variant, own) ?? needed.whyUnknown(element, variant?.options ?? {});
  // Sources do not say who saved them. A job whose keys are not known may have junctions that are not known either.
  const sourcesGap = artifacts.map(artifactGap).find((gap) => gap !== undefined);
  return {
    isNeeded: ({ tags }: StoredEntry) => tags.some((tag) => needed.tags.has(tag)),
    gapFor: (entry: StoredEntry) => (entry.kind === 'artifact' ? artifactGap(entry) : sourcesGap),
  };
}

/** Why this run cannot compute the keys of the job that saved an artifact, if it cannot. */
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
