// manifest/ builds the output of the `collect_manifest` kind. Start with `manifestEntriesOf` below, which describes one
// dependency and its sources. spdx.ts converts those entries to an SPDX document.
import path from 'node:path';
import { Mapping, mappingOf, nodeOf, type PlainMapping, Scalar } from '../../document/nodes.js';
import { withoutUndefined } from '../../sources/info.js';
import type { ManifestLocation } from '../../sources/source.js';
import { matchedGroups, pythonPattern } from '../../sources/versions.js';
import type { Element } from '../element.js';
import type { Workshop } from '../kind.js';
import { flatName } from '../scope.js';

export const MODULES_DOMAIN = 'cpe-manifest';
export const PROVENANCE_DOMAIN = 'source-info-manifest';

const DEFAULT_VERSION_PATTERN = new Scalar(String.raw`\d+\.\d+(?:\.\d+)?`);

/**
 * One element in a manifest, as a module and as source provenance. Later manifests inherit both through public data.
 */
export interface ManifestEntry {
  readonly module: Mapping;
  /** Undefined if the element was listed without source provenance. */
  readonly provenance: Mapping | undefined;
}

/** Returns the manifest entry of a dependency. If the dependency is itself a manifest, returns all of its entries. */
export async function manifestEntriesOf(
  element: Element,
  workshop: Workshop,
  withProvenance: boolean,
): Promise<ManifestEntry[]> {
  const data = workshop.artifactOf(element).publicData();
  if (data.mapping(MODULES_DOMAIN).entries.size > 0) {
    const known = withProvenance ? data.mapping(PROVENANCE_DOMAIN).list('element-infos') : [];
    return data
      .mapping(MODULES_DOMAIN)
      .mappings('modules')
      .map((module, index) => ({ module, provenance: known[index] instanceof Mapping ? known[index] : undefined }));
  }
  const records = withProvenance ? await workshop.sourceInfo(element) : [];
  const sources = withProvenance
    ? records.map(mappingOf).map((record) => locationOf(record, workshop))
    : element.sources.flatMap(({ source }) => source?.locations?.() ?? []).map((each) => withoutUndefined(each));
  const provenance = {
    name: flatName(element.localName),
    'project-name': element.project.name,
    'source-infos': records,
  };
  return [
    {
      module: mappingOf({ name: element.localName })
        .with('x-cpe', cpeOf(element, data.mapping('cpe'), workshop))
        .with('sources', nodeOf(sources)),
      provenance: withProvenance ? mappingOf(provenance) : undefined,
    },
  ];
}

/** Guesses a product name from a URL: the last segment, without its version and file extension. */
export function productAt(url: string, medium: string): string | undefined {
  const name = url.slice(url.lastIndexOf('/') + 1);
  if (medium === 'git') return name.replace(/\.git$/, '');
  if (medium === 'remote-file' || medium === 'archive')
    return name.replace(/(\.(tar|tgz|tbz|zip|crate)|[-_]\d).*/s, '');
  return medium === 'local' ? name : undefined;
}

export function productOf(record: Mapping): string | undefined {
  if (record.string('medium') === 'local' && record.string('kind').startsWith('patch')) return undefined;
  return (
    record.mapping('extra-data').optionalString('crate-name') ??
    productAt(record.string('url'), record.string('medium'))
  );
}

/**
 * Converts a source info record to an item of a module's `sources`. An unsupported medium gives an empty string, which
 * becomes `null` in the JSON.
 */
function locationOf(record: Mapping, workshop: Workshop): PlainMapping | '' {
  const [url, version, medium] = [record.string('url'), record.string('version'), record.string('medium')];
  const { 'tag-name': tag, 'commit-offset': distance } = record.mapping('extra-data').texts();
  const forms: Record<string, PlainMapping> = {
    git: { type: 'git', url, commit: tag && distance ? `${tag}-${distance}-g${version}` : version },
    local: { type: /^patch(_queue)?$/.test(record.string('kind')) ? 'patch' : 'dir', path: url },
    'remote-file': { type: 'archive', url, sha256: version },
  };
  const cpe = withoutUndefined({ product: productOf(record), version: record.optionalString('version-guess') });
  if (Object.hasOwn(forms, medium)) return { ...forms[medium], ...(Object.keys(cpe).length > 0 && { 'x-cpe': cpe }) };
  workshop.warn({ code: 'unsupported-source-info', message: `a manifest has no form for the ${medium} source ${url}` });
  return '';
}

function cpeOf(element: Element, declared: Mapping, workshop: Workshop): Mapping {
  const product = declared.get('product') ?? new Scalar(path.posix.basename(element.localName, '.bst'));
  const cpe = declared.without('version-match').with('product', product);
  if (declared.get('version') || element.sources.length === 0) return cpe;
  const written = declared.optionalScalar('version-match');
  const pattern = pythonPattern(written ?? DEFAULT_VERSION_PATTERN);
  const [match] = versionTexts(element).flatMap((text) => [...text.matchAll(pattern)]);
  if (!match && written) {
    const place = element.publicData.mapping('cpe').get('version-match') ?? element.document;
    throw place.error('no-version', `\`version-match\` finds no version in the sources of ${element.name}`);
  }
  if (!match) workshop.warn({ code: 'no-version', message: `no version is known for ${element.name}` });
  const version = match && matchedGroups(match).join('.');
  return version ? cpe.with('version', new Scalar(version)) : cpe;
}

/** Returns the archive names, commits and refs of an element's sources, in which a version is searched for. */
function versionTexts({ sources }: Element): string[] {
  const textOf = ({ type, commit, url }: ManifestLocation) =>
    type === 'archive' ? path.posix.basename(String(url)) : (commit ?? []);
  return sources.flatMap(({ kind, source }) =>
    kind === 'git_module' ? (source?.ref ?? []) : (source?.locations?.() ?? []).flatMap(textOf),
  );
}
