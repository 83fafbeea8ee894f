import { placeOf } from '../../build/element-place.js';
import { diagnosticsOf } from '../../diagnostics/caught.js';
import type { Finding, Rule } from '../rule.js';

/**
 * Finds junctions that fail to open. `bst` opens a junction only when it needs an element from it, so it can miss
 * these.
 */
export const unopenedJunction: Rule = {
  code: 'unopened-junction',
  severity: 'warning',
  async find({ graph: { elements, project, tree, errors } }) {
    const found: Finding[] = [];
    for (const junction of elements.filter((each) => each.kind === 'junction' && each.project === project)) {
      const [problem] = await tree.subproject(project, junction.localName).then(() => [], diagnosticsOf);
      if (problem && !errors.some(({ message }) => message === problem.message))
        found.push({
          message: `the junction ${junction.name} does not open: ${problem.message}`,
          hint: problem.hint,
          ...placeOf(junction),
          via: problem.file === undefined ? undefined : [`the cause is at ${problem.file}:${problem.line ?? 1}`],
        });
    }
    return found;
  },
};

/** Finds overrides that name a missing element. `bst` resolves an override only when it needs the replaced element. */
export const danglingOverride: Rule = {
  code: 'dangling-override',
  severity: 'warning',
  async find({ graph: { tree, errors } }) {
    const found: Finding[] = [];
    for (const subproject of [...tree.subprojects.values()]) {
      const { parent, settings } = subproject.junction ?? {};
      for (const [replaced, replacement] of settings?.overrides ?? []) {
        const problems = [
          ...(await tree.element(parent ?? subproject, replacement.text, replacement).then(() => [], diagnosticsOf)),
          ...(await tree.element(subproject, replaced, replacement).then(() => [], diagnosticsOf)),
        ];
        const missing = problems.find(
          ({ code, message }) => code === 'missing-file' && !errors.some((each) => each.message === message),
        );
        if (missing) found.push({ message: missing.message, hint: missing.hint, ...replacement.place });
      }
    }
    return found;
  },
};
