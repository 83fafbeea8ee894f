import type { Problems } from '../diagnostics/problems.js';
import type { Mapping } from '../document/nodes.js';
import { present } from '../host/collections.js';
import { type DependencyEntry, listDependencies, mergeDependencyEntries } from './dependency-list.js';
import { ELEMENT_KEYS, type ElementFile } from './element-files.js';
import type { ProjectTree } from './project-tree.js';

export interface Edge {
  readonly entry: DependencyEntry;
  readonly file: ElementFile;
}

/** An element file with its conditions and includes applied, and its dependencies found. */
export interface Declaration {
  readonly file: ElementFile;
  readonly document: Mapping;
  readonly edges: readonly Edge[];
  /** False if a dependency could not be found. */
  readonly hasAllDependencies: boolean;
}

/** Reads the targets and all their dependencies, dependencies first. Errors go to `problems`, and reading continues. */
export async function readDeclarations(
  targets: readonly ElementFile[],
  tree: ProjectTree,
  problems: Problems,
): Promise<Declaration[]> {
  const finished: Declaration[] = [];
  const seen = new Set<ElementFile>();
  const path: { declaration: Declaration; next: number }[] = [];
  const onPath = new Set<ElementFile>();

  async function enter(file: ElementFile): Promise<void> {
    seen.add(file);
    const declaration = await problems.attempt(() => readDeclaration(file, tree, problems), file);
    if (!declaration) return;
    path.push({ declaration, next: 0 });
    onPath.add(file);
  }

  for (const target of targets) {
    if (!seen.has(target)) await enter(target);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const edge = top.declaration.edges[top.next++];
      if (!edge) {
        onPath.delete(top.declaration.file);
        finished.push(present(path.pop()).declaration);
      } else if (onPath.has(edge.file)) {
        problems.add(cycle([...onPath], edge), top.declaration.file);
      } else if (!seen.has(edge.file)) {
        await enter(edge.file);
      }
    }
  }
  return finished;
}

/** Reads a junction with the early pass of project.conf, because the full pass may need the junction's files. */
export function junctionDeclaration(file: ElementFile): Declaration {
  const document = inCurrentFormat(file, file.project.settings('early').conditions.apply(file.document));
  const [dependency] = listDependencies(document);
  if (dependency) throw dependency.declaration.error('invalid-junction', 'a junction cannot have dependencies');
  return { file, document, edges: [], hasAllDependencies: true };
}

async function readDeclaration(file: ElementFile, tree: ProjectTree, problems: Problems): Promise<Declaration> {
  if (file.kind === 'junction') return junctionDeclaration(file);
  await file.project.loadFully();
  const document = inCurrentFormat(file, await file.project.includes().resolve(file.document));
  const edges = new Map<ElementFile, Edge>();
  let hasAllDependencies = true;
  for (const entry of listDependencies(document)) {
    const known = tree.knownElement(file.project, entry.path);
    const found =
      known && known.kind !== 'junction'
        ? known
        : await problems.attempt(() => findDependency(file, entry, tree), file);
    if (!found) {
      hasAllDependencies = false;
      continue;
    }
    const earlier = edges.get(found);
    edges.set(found, { entry: earlier ? mergeDependencyEntries(earlier.entry, entry) : entry, file: found });
  }
  return { file, document, edges: [...edges.values()], hasAllDependencies };
}

function inCurrentFormat({ project }: ElementFile, document: Mapping): Mapping {
  return (project.olderFormat?.element(document) ?? document).allowOnly(ELEMENT_KEYS);
}

async function findDependency(
  { project }: ElementFile,
  { path, reference }: DependencyEntry,
  tree: ProjectTree,
): Promise<ElementFile> {
  const found = await tree.element(project, path, reference);
  if (found.kind !== 'junction') return found;
  throw reference.error(
    'junction-dependency',
    `${found.name} is a junction, and cannot be a dependency`,
    `name an element in it: ${path}:NAME.bst`,
  );
}

function cycle(path: readonly ElementFile[], closing: Edge): Error {
  const names = [...path.slice(path.indexOf(closing.file)), closing.file].map(({ name }) => name);
  return closing.entry.reference.error('circular-dependency', `elements depend on each other: ${names.join(' -> ')}`);
}
