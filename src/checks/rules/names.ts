import path from 'node:path';
import type { Place } from '../../diagnostics/diagnostic.js';
import { quoted } from '../../diagnostics/wording.js';
import { getOrCreate, sorted } from '../../host/collections.js';
import { elementNameProblem } from '../../project/names.js';
import type { Project } from '../../project/project.js';
import type { Finding, Rule } from '../rule.js';

const RESERVED = /^(con|prn|aux|nul|com[1-9]|lpt[1-9])(\.|$)|[. ]$/i;

export function placeOfElementFile({ staticConf }: Project, name: string): Place {
  return { file: name, path: path.join(staticConf.elementFolder, name), line: 1 };
}

/** Applies `check` to the name of every element file, whether or not anything depends on the element. */
function checkElementNames(
  project: Project,
  check: (name: string) => Pick<Finding, 'message' | 'hint'> | undefined,
): Finding[] {
  return sorted(project.elementNames()).flatMap((name) => {
    const finding = check(name);
    return finding ? { ...finding, ...placeOfElementFile(project, name) } : [];
  });
}

export function illegalNames(project: Project): Finding[] {
  return checkElementNames(project, (name) => elementNameProblem(name, true));
}

export const badCharacters: Rule = {
  code: 'bad-characters-in-name',
  severity: 'error',
  find: ({ graph }) => illegalNames(graph.project),
};

/** Finds files in the element folder that have a `kind:` line but no .bst suffix, and that no other file mentions. */
export const badSuffix: Rule = {
  code: 'bad-element-suffix',
  severity: 'warning',
  find({ graph: { project }, files }) {
    const folder = path.relative(project.folder.root, project.staticConf.elementFolder);
    // If the element folder is the project's root, only a near miss of the suffix counts as an element.
    const isCandidate = (name: string) =>
      folder === '' ? /\.(bst|bts)\s*$/i.test(name) : name.startsWith(`${folder}/`) && !name.endsWith('.in');
    return files
      .all()
      .filter(
        (name) =>
          !name.endsWith('.bst') && isCandidate(name) && /^kind:/m.test(files.textOf(name)) && !files.isMentioned(name),
      )
      .map((name) => ({
        message: `${quoted(name)} looks like an element, but its name does not end in .bst`,
        ...files.placeOf(name),
      }));
  },
};

export const caseClash: Rule = {
  code: 'case-clash',
  severity: 'warning',
  find({ graph }) {
    const firstSpellings = new Map<string, string>();
    return checkElementNames(graph.project, (name) => {
      const prefixes = name.split('/').map((_, index, parts) => parts.slice(0, index + 1).join('/'));
      const clashing = prefixes.find(
        (prefix) => getOrCreate(firstSpellings, prefix.toLowerCase(), () => prefix) !== prefix,
      );
      const hint = 'macOS and Windows take them for one';
      return clashing === undefined
        ? undefined
        : {
            message: `${quoted(clashing)} and ${quoted(firstSpellings.get(clashing.toLowerCase()) ?? '')} differ only in case`,
            hint,
          };
    });
  },
};

export const reservedName: Rule = {
  code: 'reserved-name',
  severity: 'warning',
  find: ({ graph }) =>
    checkElementNames(graph.project, (name) => {
      const part = name.split('/').find((each) => RESERVED.test(each));
      return part === undefined ? undefined : { message: `Windows cannot have a file or folder named ${quoted(part)}` };
    }),
};

export const namePattern: Rule = {
  code: 'name-pattern',
  severity: 'error',
  find: ({ graph, settings }) =>
    checkElementNames(graph.project, (name) => {
      const violated = settings.names.find(({ applies, pattern }) => applies.test(name) && !pattern.test(name));
      return (
        violated && {
          message: `the element name ${quoted(name)} does not match ${String(violated.pattern)}`,
          hint: violated.message,
        }
      );
    }),
};
