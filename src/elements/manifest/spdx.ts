import type { Mapping } from '../../document/nodes.js';
import { byCodePoint } from '../../host/collections.js';
import { type ManifestEntry, productAt, productOf } from './modules.js';

const DOCUMENT = 'SPDXRef-DOCUMENT';

/**
 * Makes an SPDX document with one package per source. The fields and their order match the Python plugin's output,
 * because the document is the artifact.
 */
export function spdxOf(entries: readonly ManifestEntry[], info: Mapping): object {
  const packages = entries
    .flatMap(({ module, provenance }): { SPDXID: string }[] =>
      provenance ? fromProvenance(provenance) : fromModule(module),
    )
    .sort((a, b) => byCodePoint(a.SPDXID, b.SPDXID));
  const [creators, created] = [info.strings('creators'), info.integer('created')];
  const filled = (key: string) => (info.optionalString(key) ?? '') || undefined;
  return {
    SPDXID: DOCUMENT,
    spdxVersion: 'SPDX-2.3',
    packages,
    relationships: packages.map(({ SPDXID }) => ({
      spdxElementId: DOCUMENT,
      relationshipType: 'DESCRIBES',
      relatedSpdxElement: SPDXID,
    })),
    creationInfo: {
      creators: creators.length > 0 ? creators : undefined,
      created: created ? new Date(created * 1000).toISOString().replace('.000', '') : undefined,
    },
    documentNamespace: filled('doc-namespace'),
    dataLicense: filled('data-license'),
    name: filled('name'),
  };
}

function fromProvenance(element: Mapping) {
  const name = element.string('name');
  return element.mappings('source-infos').map((record, index) => ({
    SPDXID: `SPDXRef-${element.string('project-name')}-${name}-${index}`,
    filesAnalyzed: false,
    name: (productOf(record) ?? '') || name,
    downloadLocation: record.string('url'),
    versionInfo: record.optionalString('version-guess') ?? record.string('version'),
    sourceInfo: record.string('kind'),
  }));
}

function fromModule(module: Mapping) {
  const [name, cpe] = [module.string('name'), module.mapping('x-cpe')];
  return module.mappings('sources').map((source, index) => {
    const [url, type] = [source.optionalString('url'), source.string('type')];
    return {
      SPDXID: `SPDXRef-${name.replaceAll('/', '-')}-${index}`,
      comment: `Product: ${cpe.string('product')}`,
      filesAnalyzed: false,
      name: (url === undefined ? undefined : productAt(url, type)) ?? name,
      downloadLocation: url,
      versionInfo: cpe.optionalString('version'),
      sourceInfo: type,
    };
  });
}
