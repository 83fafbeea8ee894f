import { hostArchitecture, ociArchitecture } from '../../host/platform.js';
import { requiredAddress } from '../registries.js';
import type { FetchContext, Source, SourceKind } from '../source.js';

const KEYS = ['url', 'image', 'registry-url', 'ref', 'track', 'architecture', 'os', 'version'];

/** A container image's layers, named by `url` or by `image` and `registry-url`. */
export const docker: SourceKind = (definition) => {
  const config = definition.config.allowOnly(KEYS);
  const [url, image, ref, version, tag] = ['url', 'image', 'ref', 'version', 'track'].map((key) =>
    config.optionalString(key),
  );
  if (url === undefined ? image === undefined : image !== undefined || config.get('registry-url')) {
    throw config.error('invalid-value', 'this source needs either `url`, or `image` with an optional `registry-url`');
  }
  const configured = definition.upstream(url ?? requiredAddress(definition, 'registry-url'));
  const upstream =
    image === undefined ? configured : configured.map((address) => `${address.replace(/\/$/, '')}/${image}`);
  const digest = `sha256:${ref ?? ''}`;

  const base: Source = {
    key:
      ref === undefined
        ? undefined
        : [
            configured.written,
            ...(image === undefined ? [] : [image]),
            digest,
            ...(version === undefined ? [] : [version]),
          ],
    ref,
    describe() {
      const [, registry = '', name = ''] = /^(.*?\/\/[^/]*)\/*(.*)/.exec(upstream.address) ?? [];
      const about = { medium: 'oci-image', versionType: 'oci-digest', version: digest, versionGuess: version };
      return [
        { url: image === undefined ? registry : configured.address, ...about, extra: { 'image-name': image ?? name } },
      ];
    },
  };

  async function track(context: FetchContext) {
    if (!tag) return undefined;
    const { manifestDigest } = await import('../images.js');
    const platform = {
      architecture: (config.optionalString('architecture') ?? '') || ociArchitecture(hostArchitecture()),
      os: (config.optionalString('os') ?? '') || 'linux',
    };
    return { ref: await context.fromAnyMirror(upstream, (address) => manifestDigest(address, tag, platform, context)) };
  }

  async function fetch(context: FetchContext) {
    const { imageFiles } = await import('../images.js');
    return context.fromAnyMirror(upstream, (address) => imageFiles(address, digest, context));
  }

  return { ...base, track, fetch };
};
