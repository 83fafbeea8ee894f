import type { Scalar } from '../document/nodes.js';
import { getOrCreate } from '../host/collections.js';
import type { Project } from '../project/project.js';
import type { ElementFile, ElementFiles } from './element-files.js';

const MAX_CHAIN_LENGTH = 500;

/** Limits a chain of links and overrides, which are followed by recursion and could overflow the stack. */
export function requireShortChain(passed: readonly ElementFile[], reference: Scalar): void {
  if (passed.length > MAX_CHAIN_LENGTH)
    throw reference.error(
      'limit-exceeded',
      `links and overrides form a chain that is longer than the limit of ${MAX_CHAIN_LENGTH}`,
    );
}

export interface Override {
  /** The project whose junction declares the override. */
  readonly owner: Project;
  readonly replacement: Scalar;
}

/**
 * Returns the overrides of each element file. The outermost project's override comes first, and wins. `subprojects`
 * holds the open junctions, parents first. A path into an unopened junction is skipped, because its files cannot be
 * loaded yet.
 */
export function collectOverrides(
  subprojects: ReadonlyMap<ElementFile, Project>,
  files: ElementFiles,
): Map<ElementFile, Override[]> {
  /** Returns the file at `path`, followed by the chain of files that it links to. */
  function filesAt(project: Project, path: string, reference: Scalar, trail: readonly ElementFile[]): ElementFile[] {
    requireShortChain(trail, reference);
    const [first = '', ...rest] = path.split(':');
    const file = files.get(project, first, reference);
    const { linkTarget } = file;
    const linked =
      linkTarget && !trail.includes(file) ? filesAt(project, linkTarget.text, linkTarget, [...trail, file]) : [];
    if (rest.length === 0) return [file, ...linked];
    const subproject = subprojects.get(linked.at(-1) ?? file);
    return subproject ? filesAt(subproject, rest.join(':'), reference, trail) : [];
  }

  const overrides = new Map<ElementFile, Override[]>();
  const add = (file: ElementFile, override: Override) => getOrCreate(overrides, file, () => []).push(override);
  for (const [{ project: owner }, subproject] of subprojects) {
    const entries = [...(subproject.junction?.settings.overrides ?? [])].map(([path, replacement]) => ({
      override: { owner, replacement },
      named: filesAt(subproject, path, replacement, []),
    }));
    // An override that names a file directly wins over an override that names a link to the file.
    for (const { override, named } of entries) for (const file of named.slice(0, 1)) add(file, override);
    for (const { override, named } of entries) for (const file of named.slice(1)) add(file, override);
  }
  return overrides;
}
