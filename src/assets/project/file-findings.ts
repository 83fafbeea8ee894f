import type { Diagnostic } from '../../diagnostics/diagnostic.js';
import { counted } from '../../diagnostics/wording.js';
import type { Element } from '../../elements/element.js';
import { getOrCreate } from '../../host/collections.js';
import { Pacer } from '../../host/pacer.js';
import { walkTree } from '../../store/tree-paths.js';
import type { ProjectCompositor } from './compositor.js';

const MAX_PATHS = 20;

/**
 * Runs the user's traits on every path in an element's artifact. Paths with the same diagnostic are merged into one,
 * and the warnings about failed traits are appended. The artifact is not read unless a user's trait can give
 * diagnostics.
 */
export async function fileFindingsOf(element: Element, compositor: ProjectCompositor): Promise<Diagnostic[]> {
  const traits = await compositor.userTraitsWithDiagnostics();
  const files = traits.length > 0 ? compositor.run.artifactOf(element)?.files : undefined;
  const [found, pacer] = [new Map<string, { diagnostic: Diagnostic; paths: string[] }>(), new Pacer()];
  for (const [path] of files ? walkTree(files, '/') : []) {
    for (const diagnostic of await compositor.diagnosticsFrom(traits, `${element.name}!${path}`))
      getOrCreate(found, JSON.stringify(diagnostic), () => ({ diagnostic, paths: [] })).paths.push(path);
    await pacer.yieldIfDue();
  }
  const findings = [...found.values()].map(({ diagnostic, paths }) => ({
    element: element.name,
    ...withPaths(diagnostic, paths),
  }));
  return [...findings, ...compositor.warnings];
}

function withPaths(diagnostic: Diagnostic, paths: readonly string[]): Diagnostic {
  const { message, details = [] } = diagnostic;
  const [first = ''] = paths;
  if (paths.length === 1)
    return message.includes(first) ? diagnostic : { ...diagnostic, message: `${first}: ${message}` };
  return {
    ...diagnostic,
    message: `${counted(paths.length, 'file')}: ${message}`,
    details: [...details, ...paths.slice(0, MAX_PATHS)],
  };
}
