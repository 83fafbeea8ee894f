import type { Scalar } from '../document/nodes.js';
import { remembered } from '../host/collections.js';
import type { Project } from '../project/project.js';
import type { ElementFile, ElementFiles } from './element-files.js';

const MOST_LINKS = 500;

/** Links and overrides are followed by recursion, so their chains need an end. */
export function requireShortChain(passed: readonly ElementFile[], reference: Scalar): void {
  if (passed.length > MOST_LINKS)
    throw reference.error(
      'limit-exceeded',
      `links and overrides form a chain that is longer than the limit of ${MOST_LINKS}`,
    );
}

export interface Override {
  /** The project whose junction declares it. */
  readonly owner: Project;
  readonly replacement: Scalar;
}

/**
 * For each element file, the overrides that name it, outermost first: that one wins. `subprojects` holds the
 * open junctions, parents first. A path into one that is still closed names nothing that could be loaded yet.
 */
export function collectOverrides(
  subprojects: ReadonlyMap<ElementFile, Project>,
  files: ElementFiles,
): Map<ElementFile, Override[]> {
  /** The file at a path, then those that it links to. */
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
  for (const [{ project: owner }, subproject] of subprojects) {
    const entries = [...(subproject.mount?.settings.overrides ?? [])].map(([path, replacement]) => ({
      override: { owner, replacement },
      named: filesAt(subproject, path, replacement, []),
    }));
    // Naming a file itself beats naming a link to it.
    for (const [start, end] of [
      [0, 1],
      [1, Infinity],
    ]) {
      for (const { override, named } of entries) {
        for (const file of named.slice(start, end)) remembered(overrides, file, () => []).push(override);
      }
    }
  }
  return overrides;
}
