import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import type { Scalar } from '../document/nodes.js';
import { getOrCreate } from '../host/collections.js';
import type { Project } from '../project/project.js';
import type { ProjectTree } from './project-tree.js';

interface Instance {
  readonly project: Project;
  readonly duplicate: boolean;
  readonly internal: boolean;
}

/**
 * Reports projects that are loaded more than once. Instances declared `internal` are ignored. If any instance is
 * declared under `duplicates`, all the others must be declared too.
 */
export async function findConflicts(top: Project, tree: ProjectTree): Promise<Diagnostic[]> {
  const byName = new Map<string, Instance[]>();
  for (const project of [top, ...tree.subprojects.values()]) {
    const instance = {
      project,
      duplicate: await isDeclared(project, tree, ({ staticConf }) => staticConf.duplicates.get(project.name) ?? []),
      internal: await isDeclared(project, tree, ({ staticConf }) => staticConf.internal),
    };
    getOrCreate(byName, project.name, () => []).push(instance);
  }
  return [...byName].flatMap(([name, instances]) => {
    const undeclared = instances.filter(({ duplicate, internal }) => !duplicate && !internal);
    const allowed = instances.some(({ duplicate }) => duplicate) ? 0 : 1;
    return undeclared.length > allowed ? [conflict(name, instances, undeclared, tree)] : [];
  });
}

async function isDeclared(
  project: Project,
  tree: ProjectTree,
  pathsOf: (ancestor: Project) => readonly Scalar[],
): Promise<boolean> {
  const ancestors = new Set<Project>();
  for (const start of [project.junction?.parent, ...tree.parentsByOverride(project)]) {
    for (let ancestor = start; ancestor; ancestor = ancestor.junction?.parent) ancestors.add(ancestor);
  }
  for (const ancestor of ancestors) {
    for (const path of pathsOf(ancestor)) if ((await tree.subprojectIfOpen(ancestor, path)) === project) return true;
  }
  return false;
}

function conflict(
  name: string,
  instances: readonly Instance[],
  undeclared: readonly Instance[],
  tree: ProjectTree,
): Diagnostic {
  const junction = [...tree.subprojects].find(([, project]) => project === undeclared.at(-1)?.project)?.[0];
  return {
    severity: 'error',
    code: 'conflicting-junction',
    message: `the project ${quoted(name)} is loaded more than once`,
    ...junction?.document.place,
    details: instances.map(
      ({ project, duplicate, internal }) =>
        (project.junction ? `through ${project.junction.name}` : 'as the top project') +
        (duplicate ? ', a declared duplicate' : '') +
        (internal ? ', internal' : ''),
    ),
    hint: 'override one junction with the other, or list all of them under `junctions.duplicates` in project.conf',
  };
}
