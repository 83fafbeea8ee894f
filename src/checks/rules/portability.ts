import fs from 'node:fs';
import { DiagnosticError } from '../../diagnostics/diagnostic.js';
import { findLibyamlRefusals } from '../../document/libyaml-refusals.js';
import { encodingOf, TextFile } from '../../document/text-file.js';
import { unlessMissing } from '../../host/files.js';
import type { ProjectFiles } from '../project-files.js';
import type { Finding, Rule } from '../rule.js';

const NOT_READ_BY_BST = /^(\.github\/|(composites|checks)\.yml$)/;

/** Finds files that Compositor loads but `bst` rejects. */
export const refusedByBst: Rule = {
  code: 'refused-by-bst',
  severity: 'warning',
  find: ({ files }) =>
    files
      .all()
      .filter((name) => isReadByBst(name, files))
      .flatMap((name) => findingsIn(name, files)),
};

function isReadByBst(name: string, files: ProjectFiles): boolean {
  if (name.endsWith('.bst') || ['project.conf', 'project.refs', 'junction.refs'].includes(name)) return true;
  return /\.(inc|ya?ml)$/.test(name) && !NOT_READ_BY_BST.test(name) && files.isIncluded(name);
}

function findingsIn(name: string, files: ProjectFiles): Finding[] {
  const place = files.placeOf(name);
  const text = files.textOf(name);
  const bytes = unlessMissing(() => (text === '' ? undefined : fs.readFileSync(place.path ?? name)));
  if (bytes && encodingOf(bytes) !== 'utf-8')
    return [{ message: 'bst cannot load a file in UTF-16', hint: 'save it as UTF-8', ...place }];
  try {
    return findLibyamlRefusals(new TextFile({ name, path: place.path }, text.replace(/\r\n?/g, '\n')));
  } catch (error) {
    // Invalid YAML is already reported when the project loads.
    if (error instanceof DiagnosticError) return [];
    throw error;
  }
}
