// Unpacks tar and zip files to the trees that `bst` gets from them. The readers are in archive/.
import { messageOf, systemCode } from '../diagnostics/caught.js';
import { DiagnosticError, failure } from '../diagnostics/diagnostic.js';
import { globMatcher } from '../document/glob.js';
import type { Tree } from '../store/tree.js';
import { withLeadingSlash } from './archive/base-dir.js';
import type { UnpackContext } from './archive/unpacked.js';
import type { UnpackOptions } from './source.js';

/** Extracts an archive, and streams its members straight into the store. */
export async function readArchive(
  file: string,
  { format, baseDir = '', exclude = [] }: UnpackOptions,
  context: UnpackContext,
): Promise<Tree> {
  try {
    if (format === 'zip') return await (await import('./archive/unzip.js')).unzip(file, baseDir, context);
    const { untar } = await import('./archive/untar.js');
    return await untar(file, baseDir, context, globMatcher(exclude.map(withLeadingSlash)));
  } catch (error) {
    context.signal?.throwIfAborted();
    if (error instanceof DiagnosticError || /^E[A-Z]+$/.test(systemCode(error) ?? '')) throw error;
    throw failure('invalid-archive', `cannot unpack the archive: ${messageOf(error)}`);
  }
}
