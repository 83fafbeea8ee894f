import { asciiOnly, type KeyFields } from '../../document/key-encoding.js';
import { Mapping, mappingOf, type Node, Scalar, Sequence } from '../../document/nodes.js';
import type { ElementKind } from '../kind.js';
import { type ManifestEntry, manifestEntriesOf, MODULES_DOMAIN, PROVENANCE_DOMAIN } from '../manifest/modules.js';
import { spdxOf } from '../manifest/spdx.js';
import { runtimeScope } from '../scope.js';

/** A fixed string of the manifest format. With any other text, the artifact's digest would differ from `bst`'s. */
const NOTE = 'This is a generated manifest from buildstream files and not usable by flatpak-builder';

/** Lists the sources of the build dependencies and their runtime dependencies, as a JSON manifest or as SPDX. */
export const collectManifest: ElementKind = {
  version: 2,
  strict: true,
  forbids: ['sources', 'runtime-dependencies'],
  // Release 2.2.0 writes no `x-cpe` for a source.
  incompatibleReleases: ['2.2.0'],

  configure({ config, buildDependencies }) {
    const info = config.mapping('spdx-info');
    const spdx = spdxFields(info);
    const location = config.optionalString('path');
    const isSpdx = config.oneOf('output-type', ['manifest', 'spdx']) === 'spdx';
    const withProvenance = config.boolean('use-source-provenance') ?? true;
    const key = { path: location ?? null, ...(isSpdx && spdx), source_provenance: withProvenance || undefined };
    // Only the Python version of this kind can list a source from a Python plugin, because it reads that plugin's
    // attributes.
    if (runtimeScope(buildDependencies).some(({ sources }) => sources.some(({ pluginHash }) => pluginHash)))
      return { key, runsCommands: false };
    return {
      key,
      runsCommands: false,
      async assemble(workshop) {
        const { files } = workshop;
        const entries: ManifestEntry[] = [];
        for (const each of workshop.withRuntime(buildDependencies))
          entries.push(...(await manifestEntriesOf(each, workshop, withProvenance)));
        const manifest = mappingOf({ '//NOTE': NOTE }).with(
          'modules',
          new Sequence(entries.map(({ module }) => module)),
        );
        const text = asciiOnly(isSpdx ? JSON.stringify(spdxOf(entries, info), undefined, 2) : jsonOf(manifest));
        const infos = new Sequence(entries.map(({ provenance }) => provenance ?? new Scalar('')));
        const publicData = Mapping.EMPTY.with(MODULES_DOMAIN, manifest);
        return {
          files: location ? files.put(files.empty, location, files.file(text)) : files.empty,
          publicData: withProvenance
            ? publicData.with(PROVENANCE_DOMAIN, Mapping.EMPTY.with('element-infos', infos))
            : publicData,
        };
      },
    };
  },
};

/**
 * Formats a node as `JSON.stringify` would with an indent of 2, but keeps numeric keys in their written order. An empty
 * item of `sources` becomes `null`.
 */
function jsonOf(node: Node, indent = '', key = ''): string {
  if (node instanceof Scalar) return JSON.stringify(node.text);
  const inner = `${indent}  `;
  const isNull = (item: Node) => key === 'sources' && item instanceof Scalar && item.text === '';
  const [brackets, items] =
    node instanceof Sequence
      ? ['[]', node.items.map((item) => (isNull(item) ? 'null' : jsonOf(item, inner)))]
      : ['{}', [...node.entries].map(([name, child]) => `${JSON.stringify(name)}: ${jsonOf(child, inner, name)}`)];
  return items.length === 0
    ? brackets
    : brackets.replace(/^./, (open) => `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}`);
}

function spdxFields(info: Mapping): KeyFields {
  info.allowOnly(['creators', 'created', 'data-license', 'doc-namespace', 'name']);
  const values = [
    info.get('creators') && info.strings('creators'),
    info.optionalString('data-license'),
    info.integer('created'),
    info.optionalString('doc-namespace'),
    info.optionalString('name'),
  ];
  return { output_type: 'spdx', spdx_info: values.map((value) => value ?? null) };
}
