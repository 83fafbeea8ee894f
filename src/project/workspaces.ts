import fs from 'node:fs';
import path from 'node:path';
import { diagnosticsOf } from '../diagnostics/caught.js';
import { type Diagnostic, warning } from '../diagnostics/diagnostic.js';
import { readDocument } from '../document/parse.js';
import { shellWord } from '../host/shell-words.js';

const CODE = 'workspace-ignored';
/** The file in which `bst workspace open` records its workspaces. */
const FILE_NAME = '.bst2/workspaces.yml';

/**
 * Returns a warning for each open `bst` workspace whose element passes `isAffected`. Compositor ignores workspaces, and
 * builds from the element's own sources.
 */
export function workspaceWarnings(projectRoot: string, isAffected: (element: string) => boolean): Diagnostic[] {
  const file = { name: FILE_NAME, path: path.join(projectRoot, FILE_NAME) };
  if (!fs.existsSync(file.path)) return [];
  try {
    const workspaces = readDocument(file).mapping('workspaces');
    return [...workspaces.entries.keys()].filter(isAffected).map((element) => {
      const folder = path.resolve(projectRoot, workspaces.mapping(element).scalar('path').text);
      return warning(CODE, `bst has a workspace open for ${element}, which Compositor does not use`, {
        ...workspaces.placeOfKey(element),
        hint: `to build from it, run \`compositor composites add ${shellWord(element)} ${shellWord(folder)}\``,
      });
    });
  } catch (error) {
    return diagnosticsOf(error).map((each) => ({ ...each, severity: 'warning', code: CODE }));
  }
}
