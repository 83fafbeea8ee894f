import type { Diagnostic } from '../../diagnostics/diagnostic.js';
import type { Element } from '../../elements/element.js';
import { Pacer } from '../../host/pacer.js';
import { walkTree } from '../../store/tree-paths.js';
import type { ProjectCompositor } from './compositor.js';

/** What the user's traits find in the files of an element's artifact. It costs nothing unless one of them has findings to give. */
export async function fileFindingsOf(element: Element, compositor: ProjectCompositor): Promise<Diagnostic[]> {
  const traits = await compositor.usersTraitsThatJudge();
  const files = traits.length > 0 ? compositor.run.artifactOf(element)?.files : undefined;
  const [found, pacer] = [[] as Diagnostic[], new Pacer()];
  for (const [path] of files ? walkTree(files, '/') : []) {
    const identifier = `${element.name}!${path}`;
    for (const each of await compositor.diagnosticsFrom(traits, identifier))
      found.push({
        element: element.name,
        ...each,
        message: each.message.includes(path) ? each.message : `${path}: ${each.message}`,
      });
    await pacer.pause();
  }
  return found;
}
