import { messageOf, systemCode } from '../diagnostics/caught.js';
import { DiagnosticError, failure } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { globMatcher } from '../document/glob.js';
import { sorted } from '../host/collections.js';
import { folderAt } from '../store/tree-paths.js';
import type { Tree } from '../store/tree.js';
import type { UnpackOptions } from './source.js';
import type { Archive, UnpackContext } from './unpacked.js';

/** Its members stream straight into the store. */
export async function readArchive(
  file: string,
  { format, baseDir = '', exclude = [] }: UnpackOptions,
  context: UnpackContext,
): Promise<Tree> {
  const read = format === 'zip' ? (await import('./unzip.js')).unzip : (await import('./untar.js')).untar;
  try {
    return baseFolder(await read(file, context, globMatcher(exclude.map(rooted))), baseDir);
  } catch (error) {
    context.signal?.throwIfAborted();
    if (error instanceof DiagnosticError || /^E[A-Z]+$/.test(systemCode(error) ?? '')) throw error;
    throw failure('invalid-archive', `cannot unpack the archive: ${messageOf(error)}`);
  }
}

/** The first folder that matches. */
function baseFolder(read: Archive, pattern: string): Tree {
  const { tree: archive } = read;
  if (pattern === '') return archive;
  const matcher = globMatcher([rooted(pattern)]);
  const [match] = sorted(read.folders().filter((path) => matcher.test(path)));
  const folder = match === undefined ? undefined : folderAt(archive, match);
  if (folder) return folder;
  throw failure('missing-base-dir', `the archive has no folder that matches ${quoted(pattern)}`, {
    hint: "set `base-dir: ''` to take the archive as it is",
  });
}

function rooted(pattern: string): string {
  return pattern.startsWith('/') ? pattern : `/${pattern}`;
}
