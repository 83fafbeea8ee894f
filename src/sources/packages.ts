import type { Mapping } from '../document/nodes.js';
import type { YamlFields } from '../document/values.js';
import { unpackRelease } from './download.js';
import { aliasField, archiveLocation, fileInfo } from './info.js';
import { addressOrDefault, withoutRegistry } from './registries.js';
import type { FetchContext, Source, SourceDefinition, SourceInfo } from './source.js';
import type { Upstream } from './upstream.js';
import { guessVersion, versionInputs } from './versions.js';

export interface PackageKind {
  /** The setting that names the registry. */
  readonly addressKey: string;
  /** The mapping that has `suffix` and `sha256sum` once the source is tracked. */
  readonly pin: Mapping;
  readonly extra?: SourceInfo['extra'];
  track(context: FetchContext, registry: Upstream): Promise<YamlFields | undefined>;
}

/** Makes a source from one release archive in a package registry. The registry's address is not part of the key. */
export function packageSource(definition: SourceDefinition, kind: PackageKind): Source {
  const { config } = definition;
  const { addressKey, pin, extra } = kind;
  const address = addressOrDefault(definition, addressKey);
  const registry = definition.upstream(address ?? '');
  const [suffix, ref] = [pin.optionalString('suffix'), pin.optionalString('sha256sum')];
  const archive = registry.below(suffix ?? '');
  const base: Source =
    !suffix || !ref
      ? { key: undefined }
      : {
          key: [suffix, ref, ...versionInputs(config)],
          ref,
          describe: () => [fileInfo(archive, ref, { versionGuess: guessVersion(config, archive.address), extra })],
          locations: () => [{ ...archiveLocation(archive, ref), ...aliasField(archive) }],
        };
  if (address === undefined) return withoutRegistry(definition, addressKey, base);
  return {
    ...base,
    fetch: (context) => unpackRelease(context, archive, ref ?? ''),
    track: (context) => kind.track(context, registry),
  };
}
