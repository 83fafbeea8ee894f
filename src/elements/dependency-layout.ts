import type { KeyFields } from '../document/key-encoding.js';
import { Mapping } from '../document/nodes.js';
import { getOrCreate } from '../host/collections.js';
import type { Tree } from '../store/tree.js';
import type { Definition, Dependency } from './element.js';
import type { Workshop } from './kind.js';
import { runtimeScope } from './scope.js';
import { stage } from './staging.js';

/** Build dependencies, grouped by a value of their `config`. */
export type DependencyGroups = ReadonlyMap<string, readonly Dependency[]>;

export function groupDependencies(
  element: Definition,
  groupOf: (config: Mapping) => string | undefined,
): DependencyGroups {
  const groups = new Map<string, Dependency[]>();
  const defaultGroup = groupOf(Mapping.EMPTY);
  const add = (group: string | undefined, dependency: Dependency) =>
    group !== undefined && getOrCreate(groups, group, () => []).push(dependency);
  for (const dependency of element.dependencies) {
    if (dependency.build && dependency.configs.length === 0) add(defaultGroup, dependency);
    for (const config of dependency.configs) add(groupOf(config), dependency);
  }
  return groups;
}

/**
 * Groups the build dependencies by the folder that they are staged in. `keys` are the keys allowed in a dependency's
 * `config`.
 */
export function dependencyLayout(element: Definition, keys: readonly string[]): DependencyGroups {
  return groupDependencies(element, (config) => config.allowOnly(keys).optionalString('location') ?? '/');
}

export function groupsKey(groups: DependencyGroups): KeyFields {
  return Object.fromEntries([...groups].map(([group, members]) => [group, members.map(({ path }) => path)]));
}

export function scopeOf(dependencies: readonly Dependency[]) {
  return runtimeScope(dependencies.map(({ element }) => element));
}

/** Stages each group in its folder. Integration commands run only for the group at the root. */
export function stageLayout(workshop: Workshop, layout: DependencyGroups): Promise<Tree> {
  const elementsByLocation = new Map([...layout].map(([location, members]) => [location, scopeOf(members)]));
  return workshop.integrate(stage(workshop, elementsByLocation), elementsByLocation.get('/') ?? []);
}
