import { quoted } from '../../diagnostics/wording.js';
import { isInside } from '../../host/files.js';
import type { Rule } from '../rule.js';

export const compositeOutside: Rule = {
  code: 'composite-outside',
  severity: 'warning',
  find: ({ graph, repository }) =>
    graph.composites
      // A composite without a path came from a flag or an input, not from composites.yml, so it cannot be committed.
      .filter(({ realFolder, place }) => place?.path !== undefined && !isInside(repository, realFolder))
      .map(({ folder, place }) => ({
        message: `${quoted(folder)} lies outside of the repository, so other checkouts do not have it`,
        hint: 'run `compositor composites disable` before you commit',
        ...place,
      })),
};
