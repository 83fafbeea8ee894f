import { requiredAddress } from '../registries.js';
import type { SourceKind } from '../source.js';

/** Python packages and their dependencies, as pip resolves them. The Python plugin fetches and tracks. */
export const pip: SourceKind = (definition) => {
  const config = definition.config.allowOnly(['url', 'ref', 'packages', 'requirements-files']);
  if (config.strings('packages').length + config.strings('requirements-files').length === 0) {
    throw config.error('missing-key', 'this source needs `packages` or `requirements-files`');
  }
  const { written, address } = definition.upstream(requiredAddress(definition, 'url'));
  const ref = config.optionalString('ref');
  const delegatedToPlugin = ['fetch', 'track'] as const;
  if (ref === undefined) return { key: undefined, delegatedToPlugin };
  // The ref has a line `name==version` for each package.
  const describe = () =>
    [...ref.matchAll(/^(.*?)==(.*)$/gm)].map(([, name, version = '']) => ({
      url: address,
      medium: 'pypi',
      versionType: 'indexed-version',
      version,
      versionGuess: version,
      extra: { 'package-name': name },
    }));
  return { key: [written, ref], ref, delegatedToPlugin, describe };
};
