import type { KeyInput } from '../document/key-encoding.js';
import type { Tree } from '../store/tree.js';
import { fileInfo } from './info.js';
import type { FetchContext, Source, SourceDefinition } from './source.js';
import type { Upstream } from './upstream.js';
import { guessVersion, VERSION_KEYS, versionInputs } from './versions.js';

export const DOWNLOAD_KEYS = ['url', 'ref', ...VERSION_KEYS];

/**
 * Makes a source from the file at `url`, pinned by its SHA-256. The kind supplies `extraKeyInputs`, and `methodsFor`,
 * which is called only if the source has a ref.
 */
export function downloadSource(
  definition: SourceDefinition,
  extraKeyInputs: readonly KeyInput[],
  methodsFor: (upstream: Upstream, sha256: string) => Pick<Source, 'fetch' | 'locations'>,
): Source {
  const { config } = definition;
  const upstream = definition.upstream(config.string('url'));
  const ref = config.optionalString('ref');
  const track = async (context: FetchContext) => ({ ref: (await context.download(upstream)).digest.hash });
  if (ref === undefined) return { key: undefined, track };
  return {
    key: [upstream.written, ref, ...versionInputs(config), ...extraKeyInputs],
    ref,
    track,
    describe: () => [fileInfo(upstream, ref, { versionGuess: guessVersion(config, upstream.written) })],
    ...methodsFor(upstream, ref),
  };
}

/** Unpacks a release archive, and strips its top folder. Several top folders are merged. */
export async function unpackRelease(
  context: FetchContext,
  upstream: Upstream,
  sha256: string,
  exclude: readonly string[] = [],
): Promise<Tree> {
  const archive = await context.unpack(upstream, sha256, {
    format: upstream.written.endsWith('.zip') ? 'zip' : 'tar',
    exclude: exclude.map((pattern) => `*/${pattern.replace(/^\//, '')}`),
  });
  return context.files.merge(...[...archive.entries.values()].filter((entry) => entry.type === 'directory'));
}
