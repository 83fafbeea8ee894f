import { counted } from '../diagnostics/wording.js';
import { type Mapping, mappingOf } from '../document/nodes.js';
import type { Element } from '../elements/element.js';
import { productOf } from '../elements/manifest/modules.js';
import { flatName } from '../elements/scope.js';
import { byCodePoint } from '../host/collections.js';
import { VERSION } from '../host/version.js';
import { sbomRecords } from '../sources/info.js';
import type { ElementSource } from '../sources/source.js';
import type { Leaf } from './contributors.js';
import { packageOf, packageUrlOf } from './package-url.js';
import type { PublishJob } from './publication.js';

const UNKNOWN = 'NOASSERTION';
const IMAGE = 'SPDXRef-image';

/** Builds an SPDX 2.3 document: the image, the elements that made its files, and the sources of each element. */
export async function sbomOf(
  { element, key, files }: PublishJob,
  contributors: ReadonlyMap<Element, readonly Leaf[]>,
  created: string,
  imageDigest?: string,
): Promise<object> {
  const image = { SPDXID: IMAGE, name: element.name, versionInfo: key, primaryPackagePurpose: 'OPERATING-SYSTEM' };
  const others = [...contributors]
    .map(([each, leaves]) => ({ each, count: leaves.filter(({ entry }) => entry.type !== 'directory').length }))
    .filter(({ each, count }) => each !== element && count > 0)
    .sort((a, b) => byCodePoint(a.each.name, b.each.name));
  const parts = [
    { own: image, sources: await sourcePackagesOf(element, IMAGE) },
    ...(await Promise.all(
      others.map(({ each, count }, index) => packagesOf(each, count, `SPDXRef-element-${index + 1}`)),
    )),
  ];
  const relation = (from: string, relationshipType: string, to: string) => ({
    spdxElementId: from,
    relationshipType,
    relatedSpdxElement: to,
  });
  const name = `${element.project.name}-${flatName(element.localName)}`;
  const contentHash = (imageDigest ?? files.digest.hash).replace(/.*:/, '').slice(0, 16);
  return {
    spdxVersion: 'SPDX-2.3',
    dataLicense: 'CC0-1.0',
    SPDXID: 'SPDXRef-DOCUMENT',
    name,
    documentNamespace: `https://spdx.org/spdxdocs/${name.replace(/[^\w.-]/g, '_')}-${key}-${contentHash}`,
    creationInfo: { creators: [`Tool: compositor-${VERSION}`], created },
    packages: parts
      .flatMap(({ own, sources }) => [own, ...sources])
      .map((each) => ({
        downloadLocation: UNKNOWN,
        ...each,
        filesAnalyzed: false,
      })),
    relationships: [
      relation('SPDXRef-DOCUMENT', 'DESCRIBES', IMAGE),
      ...parts.flatMap(({ own, sources }) => [
        ...(own === image ? [] : [relation(IMAGE, 'CONTAINS', own.SPDXID)]),
        ...sources.map(({ SPDXID }) => relation(own.SPDXID, 'GENERATED_FROM', SPDXID)),
      ]),
    ],
  };
}

async function packagesOf(element: Element, files: number, SPDXID: string) {
  const { name, sources, publicData } = element;
  const guesses = (await sbomRecords(sources)).map((record) => mappingOf(record).optionalString('version-guess'));
  const versionInfo = [publicData.mapping('cpe').optionalString('version'), ...guesses].find(Boolean);
  const own = { SPDXID, name, versionInfo, comment: `Gives the image ${counted(files, 'file')}.` };
  return { own, sources: await sourcePackagesOf(element, SPDXID) };
}

async function sourcePackagesOf({ sources }: Element, ownerId: string) {
  const packages = [];
  for (const source of sources) {
    for (const record of await sbomRecords([source]))
      packages.push({
        SPDXID: `${ownerId}-source-${packages.length + 1}`,
        ...describeSource(mappingOf(record), source),
      });
  }
  return packages;
}

function describeSource(record: Mapping, source: ElementSource): object {
  const [downloadLocation, version] = [downloadLocationOf(record), record.string('version')];
  const known = packageOf(record, source, downloadLocation !== UNKNOWN);
  const referenceLocator = known && packageUrlOf(known);
  // A package index gives exact names and versions. For other sources they are guessed from the URL.
  const indexed = known && ['cargo', 'pypi', 'cpan', 'golang'].includes(known.type) ? known : undefined;
  return {
    name: indexed?.name ?? ((productOf(record) ?? '') || record.string('url')),
    versionInfo: indexed?.version ?? record.optionalString('version-guess') ?? version,
    primaryPackagePurpose: 'SOURCE',
    downloadLocation,
    sourceInfo: `${record.string('kind')} source ${record.string('url')}`,
    checksums:
      record.string('version-type') === 'sha256' ? [{ algorithm: 'SHA256', checksumValue: version }] : undefined,
    externalRefs: referenceLocator && [
      { referenceCategory: 'PACKAGE-MANAGER', referenceType: 'purl', referenceLocator },
    ],
  };
}

/** Returns the source's URL in SPDX form if the host has a domain name, and otherwise `NOASSERTION`. */
function downloadLocationOf(record: Mapping): string {
  const url = record.string('url');
  if (!/^(https?|git|ssh):\/\/([a-z\d-]+\.)+[a-z]{2,}(:\d+)?\/\S*$/i.test(url)) return UNKNOWN;
  return record.string('medium') === 'git'
    ? `${url.startsWith('git:') ? '' : 'git+'}${url}@${record.string('version')}`
    : url;
}
