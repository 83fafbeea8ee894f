// Describes where sources come from, as records for `show`, manifests and SBOMs.
import { Mapping, type PlainMapping } from '../document/nodes.js';
import { withoutLogin } from '../network/faults.js';
import type { ElementSource, FetchContext, ManifestLocation, SourceInfo } from './source.js';
import type { Upstream } from './upstream.js';

export function fileInfo({ address }: Upstream, sha256: string, more?: Partial<SourceInfo>): SourceInfo {
  return { url: address, medium: 'remote-file', versionType: 'sha256', version: sha256, ...more };
}

export function commitInfo(url: string, commit: string, more?: Partial<SourceInfo>): SourceInfo {
  return { url, medium: 'git', versionType: 'commit', version: commit, ...more };
}

export function archiveLocation(upstream: Upstream, sha256: string): ManifestLocation {
  return { type: 'archive', url: withoutLogin(upstream.address), sha256 };
}

export function gitLocation(upstream: Upstream, commit: string): ManifestLocation {
  return { type: 'git', url: withoutLogin(upstream.address), commit };
}

export function aliasField({ written, address }: Upstream): { alias?: string } {
  return written === address ? {} : { alias: written.split(':')[0] };
}

/** Like `sourceRecords`, and adds the records that need a download, such as those of git submodules. */
export async function allSourceRecords(
  sources: readonly ElementSource[],
  context: FetchContext,
): Promise<PlainMapping[]> {
  const records: PlainMapping[] = [];
  for (const each of sources)
    records.push(
      ...(await sourceRecords([each])),
      ...recordsOf(each, (await each.source?.describeRemote?.(context)) ?? []),
    );
  return records;
}

/** Like `sourceRecords`, and adds records for the kinds that have no source info in `bst`. */
export async function sbomRecords(sources: readonly ElementSource[]): Promise<PlainMapping[]> {
  const records: PlainMapping[] = [];
  for (const each of sources)
    records.push(...(await sourceRecords([each])), ...recordsOf(each, each.source?.describeForSbom?.() ?? []));
  return records;
}

/** Returns the sources' provenance records, with BuildStream's field names and in its field order. */
export async function sourceRecords(sources: readonly ElementSource[]): Promise<PlainMapping[]> {
  const records: PlainMapping[][] = [];
  for (const each of sources)
    records.push((await each.source?.records?.()) ?? recordsOf(each, each.source?.describe?.() ?? []));
  return records.flat();
}

function recordsOf({ kind, declaration }: ElementSource, infos: readonly SourceInfo[]): PlainMapping[] {
  const own = declaration instanceof Mapping ? declaration.get('provenance')?.asMapping() : undefined;
  return infos.map(({ provenance = own, extra, ...info }) =>
    withoutUndefined({
      kind,
      url: withoutLogin(info.url),
      homepage: provenance?.optionalString('homepage'),
      'issue-tracker': provenance?.optionalString('issue-tracker'),
      provenance: provenance?.plain(),
      medium: info.medium,
      'version-type': info.versionType,
      version: info.version,
      'version-guess': info.versionGuess,
      'extra-data': extra && withoutUndefined(extra),
    }),
  );
}

export function withoutUndefined<T>(fields: Readonly<Record<string, T | undefined>>): Record<string, T> {
  return Object.fromEntries(Object.entries(fields).filter((field): field is [string, T] => field[1] !== undefined));
}
