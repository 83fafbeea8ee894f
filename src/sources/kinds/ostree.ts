import { readAnyRef } from '../git/refs.js';
import type { SourceKind } from '../source.js';

/** One OSTree commit. Only the key is native: the Python plugin fetches and tracks. */
export const ostree: SourceKind = (definition) => {
  const config = definition.config.allowOnly(['url', 'ref', 'track', 'gpg-key']);
  const [ref, gpgKey] = [readAnyRef(config), config.optionalScalar('gpg-key')];
  const { written, address } = definition.upstream(config.string('url'));
  if (gpgKey) definition.projectPath(gpgKey, 'file');
  const delegatedToPlugin = ['fetch', 'track'] as const;
  if (ref === undefined) return { key: undefined, delegatedToPlugin };
  const describeForSbom = () => [{ url: address, medium: 'ostree', versionType: 'commit', version: ref }];
  return { key: [written, ref], ref, delegatedToPlugin, describeForSbom };
};
