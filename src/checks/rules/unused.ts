import { globMatcher } from '../../document/glob.js';
import { sorted } from '../../host/collections.js';
import type { ProjectFiles } from '../project-files.js';
import type { Finding, Rule } from '../rule.js';
import { placeOfElementFile } from './names.js';

const INCLUDE = /^(elements\/(.*\/)?)?includes?\/.*\.ya?ml$|^(elements|includes?)\/.*\.inc$/;

/** Only a notice, because other projects may use the element through a junction. */
export const unusedElement: Rule = {
  code: 'unused-element',
  severity: 'notice',
  find({ graph: { project, elements }, files }) {
    const targets = project.staticConf.defaultTargets.map(({ text }) => text);
    const [isTarget, needed] = [
      globMatcher(targets),
      new Set(elements.flatMap(({ dependencies }) => dependencies.map(({ element }) => element.name))),
    ];
    // Without default targets, every element is a target, so none is unused.
    return sorted(targets.length > 0 ? project.elementNames() : [])
      .filter((name) => !isTarget.test(name) && !needed.has(name) && !files.isMentioned(name))
      .map((name) => ({ message: `nothing in this project names ${name}`, ...placeOfElementFile(project, name) }));
  },
};

export const unusedInclude: Rule = {
  code: 'unused-include',
  severity: 'notice',
  find: ({ files }) => unused(files, 'includes', (name) => INCLUDE.test(name)),
};

export const unusedPatch: Rule = {
  code: 'unused-patch',
  severity: 'warning',
  find: ({ files }) => unused(files, 'applies', (name) => /\.(patch|diff)$/.test(name) && !files.isSourceFile(name)),
};

function unused(files: ProjectFiles, verb: string, isCandidate: (name: string) => boolean): Finding[] {
  return sorted(files.all())
    .filter((name) => isCandidate(name) && !files.isMentioned(name))
    .map((name) => ({ message: `nothing in this project ${verb} ${name}`, ...files.placeOf(name) }));
}
