import path from 'node:path';
import { failure } from '../diagnostics/diagnostic.js';
import { didYouMean, nearest, quoted } from '../diagnostics/wording.js';
import { composeFully } from '../document/compose.js';
import { type Mapping, Scalar } from '../document/nodes.js';
import { Variables } from '../document/variables.js';
import { getOrCreate } from '../host/collections.js';
import { isInside } from '../host/files.js';
import { elementNameProblem } from '../project/names.js';
import type { Project } from '../project/project.js';

export const DEPENDENCY_KEYS = ['build-depends', 'runtime-depends', 'depends'] as const;
export const ELEMENT_KEYS = [
  ...['kind', 'description', ...DEPENDENCY_KEYS, 'sources', 'variables'],
  ...['environment', 'environment-nocache', 'config', 'public', 'sandbox'],
];

/** A `.bst` file of one project. There is one object per file, whichever path leads to it. */
export interface ElementFile {
  readonly project: Project;
  readonly localName: string;
  /** The full name: the element path from the top project. */
  readonly name: string;
  readonly kind: string;
  /** The file as written, before conditions and includes are applied. */
  readonly document: Mapping;
  readonly linkTarget: Scalar | undefined;
}

/** Reads and caches element files. It does not follow junctions, links or overrides; `ProjectTree` does that. */
export class ElementFiles {
  private readonly files = new Map<Project, Map<string, ElementFile>>();

  /** Returns an element's file. `reference` is where `name` is written, or undefined for the command line. */
  get(project: Project, name: string, reference: Scalar | undefined): ElementFile {
    const known = getOrCreate(this.files, project, () => new Map<string, ElementFile>());
    return getOrCreate(known, name, () => {
      const localName = path.posix.normalize(name);
      return getOrCreate(known, localName, () => read(project, localName, reference));
    });
  }
}

function read(project: Project, localName: string, reference: Scalar | undefined): ElementFile {
  const name = project.prefix + localName;
  const file = path.join(project.staticConf.elementFolder, localName);
  const problem = elementNameProblem(localName);
  if (problem) {
    const exists = project.elementNames().includes(localName);
    const place = reference?.place ?? (exists ? { file: name, path: file, line: 1 } : {});
    throw failure(problem.code, problem.message, { ...place, hint: problem.hint });
  }
  if (path.isAbsolute(localName) || !isInside(project.folder.root, file)) {
    throw failure(
      'proj-path-invalid',
      `the element ${quoted(localName)} lies outside of its project`,
      reference?.place,
    );
  }
  const document = project.folder.document(file, localName, reference);
  if (!document) throw missing(project, localName, reference);
  const kind = document.string('kind');
  return {
    project,
    localName,
    name,
    kind,
    document,
    linkTarget: kind === 'link' ? readLink(project, localName, document) : undefined,
  };
}

function missing(project: Project, localName: string, reference: Scalar | undefined): Error {
  const [names, subject] = [project.elementNames(), project.prefix + localName];
  if (names.includes(localName)) {
    const place = reference?.place ?? {
      file: subject,
      path: path.join(project.staticConf.elementFolder, localName),
      line: 1,
    };
    return failure('missing-file', `the element ${quoted(localName)} is a symlink that leads to no file`, {
      ...place,
      subject,
    });
  }
  // Common mistakes are to include the element folder in the name, or to leave out a subfolder.
  const sameEnding = names.filter((name) => localName.endsWith(`/${name}`) || name.endsWith(`/${localName}`));
  const suggestions = [...new Set([...nearest(localName, names), ...sameEnding])].slice(0, 3);
  const junctionPath = reference?.text.slice(0, reference.text.lastIndexOf(':') + 1) ?? project.prefix;
  const where = project.junction ? `junction ${project.junction.name}` : 'the project';
  const onlyCase = suggestions[0]?.toLowerCase() === localName.toLowerCase() ? ' (letter case matters)' : '';
  return failure('missing-file', `no element ${quoted(localName)} in ${where}${onlyCase}`, {
    ...reference?.place,
    subject,
    hint: didYouMean(suggestions.map((name) => junctionPath + name)),
  });
}

function readLink(project: Project, localName: string, written: Mapping): Scalar {
  const { conditions, variables } = project.settings('early');
  const document = conditions.apply(written).allowOnly(ELEMENT_KEYS);
  if (document.list('sources').length > 0)
    throw document.error('element-forbidden-sources', 'a link cannot have sources');
  if (DEPENDENCY_KEYS.some((key) => document.list(key).length > 0)) {
    throw document.error('link-forbidden-dependencies', 'a link cannot have dependencies');
  }
  const own = composeFully(document.mapping('variables')).with('element-name', new Scalar(localName));
  const config = document.required('config').asMapping('"config"').allowOnly(['target']);
  return new Variables(own, variables).expand(config).scalar('target');
}
