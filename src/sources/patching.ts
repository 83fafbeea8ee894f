import fs from 'node:fs';
import { diskFull } from '../diagnostics/caught.js';
import { failure } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { outputLines, type ProgramResult } from '../host/programs.js';
import { digestOf } from '../store/digest.js';
import type { Tree } from '../store/tree.js';
import type { FetchContext, SourceInfo } from './source.js';

/** A patch is read while the project loads, so that the content that is applied is the content that the key covers. */
export interface Patch {
  readonly name: string;
  readonly content: Buffer;
}

export function patchInfo({ name, content }: Patch): SourceInfo {
  return { url: name, medium: 'local', versionType: 'sha256', version: digestOf(content).hash };
}

/** Applies patches in order to a copy of a tree. `apply` is given the patch's file and the copy's folder. */
export function patched(
  tree: Tree,
  patches: readonly Patch[],
  context: FetchContext,
  apply: (patchFile: string, folder: string) => Promise<ProgramResult>,
): Promise<Tree> {
  const file = context.store.scratch.newPath();
  return context.inFolder(tree, async (folder) => {
    for (const { name, content } of patches) {
      if (tree.isEmpty) {
        throw failure('patch-no-files', `${quoted(name)} has nothing to patch`, {
          hint: 'list it after the source that it changes',
        });
      }
      fs.writeFileSync(file, content);
      const result = await apply(file, folder);
      context.signal?.throwIfAborted();
      if (/no space left/i.test(result.stderr)) throw diskFull(`${quoted(name)} cannot be applied`);
      if (!result.ok) throw failure('patch-failed', `${quoted(name)} does not apply`, { details: outputLines(result) });
    }
  });
}
