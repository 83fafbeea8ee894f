import type { SourceKind } from '../source.js';

/** The `Cargo.lock` for a crate that ships none. The ref is the file's content, in base64. */
export const genCargoLock: SourceKind = ({ config }) => {
  const ref = config.allowOnly(['ref']).optionalString('ref');
  return {
    key: ref,
    delegatedToPlugin: ['track'],
    fetch: ({ files }) => files.put(files.empty, 'Cargo.lock', files.file(Buffer.from(ref ?? '', 'base64'))),
  };
};
