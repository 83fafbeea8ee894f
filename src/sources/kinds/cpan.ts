import { messageOf } from '../../diagnostics/caught.js';
import { failure } from '../../diagnostics/diagnostic.js';
import { quoted } from '../../diagnostics/wording.js';
import { packageSource } from '../packages.js';
import type { FetchContext, SourceKind } from '../source.js';
import type { Upstream } from '../upstream.js';
import { VERSION_KEYS } from '../versions.js';

/** One Perl distribution. Its ref is in the top-level keys `suffix` and `sha256sum`. */
export const cpan: SourceKind = (definition) => {
  const config = definition.config.allowOnly(['name', 'suffix', 'sha256sum', 'index', ...VERSION_KEYS]);
  const name = config.string('name');
  return packageSource(definition, {
    addressKey: 'index',
    pin: config,
    async track(context, registry) {
      const suffix = `authors/id/${await archiveOf(name, registry, context)}`;
      return { suffix, sha256sum: (await context.download(registry.below(suffix))).digest.hash };
    },
  });
};

/** Finds a package's archive in the CPAN index. After the header, each line has a package, a version and an archive. */
async function archiveOf(name: string, registry: Upstream, context: FetchContext): Promise<string> {
  const index = registry.below('modules/02packages.details.txt.gz');
  const { gunzipSync } = await import('node:zlib');
  const packed = context.store.blobs.read((await context.download(index)).digest);
  let lines: string[];
  try {
    lines = gunzipSync(packed).toString().split('\n');
  } catch (error) {
    throw failure('track-failed', `cannot unpack the index: ${messageOf(error)}`);
  }
  const archive = lines
    .find((line) => line.startsWith(name) && line.split(/\s/, 1)[0] === name)
    ?.trim()
    .split(/\s+/)[2];
  if (archive !== undefined) return archive;
  throw failure('track-failed', `the index has no package ${quoted(name)}`);
}
