import { DOWNLOAD_KEYS, downloadSource } from '../download.js';
import type { SourceKind } from '../source.js';

/** One downloaded file, which is not unpacked. */
export const remote: SourceKind = (definition) => {
  const config = definition.config.allowOnly([...DOWNLOAD_KEYS, 'filename', 'executable']);
  const filename =
    config.optionalString('filename') ?? definition.upstream(config.string('url')).address.split('/').at(-1) ?? '';
  const executable = config.boolean('executable') ?? false;
  if (filename.includes('/')) {
    throw config
      .required('filename')
      .error('filename-contains-directory', '`filename` cannot hold a folder', 'use `directory`');
  }
  return downloadSource(definition, [filename, executable], (upstream, sha256) => ({
    async fetch(context) {
      if (/^\.{0,2}$/.test(filename)) throw config.error('invalid-value', 'the file has no name', 'set `filename`');
      const { files } = context;
      return files.put(files.empty, filename, { ...(await context.download(upstream, sha256)), executable });
    },
  }));
};
