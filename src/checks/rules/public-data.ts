import { choiceHint, didYouMean, nearest, quoted } from '../../diagnostics/wording.js';
import { Mapping } from '../../document/nodes.js';
import type { Element } from '../../elements/element.js';
import { isInside } from '../../host/files.js';
import { providersOf } from '../../image/origin.js';
import type { Rule, RuleContext } from '../rule.js';

const BST_KEYS = ['integration-commands', 'split-rules', 'overlap-whitelist'];

export const unknownDomain: Rule = {
  code: 'unknown-domain',
  severity: 'warning',
  find: (context) =>
    editableIn(context).flatMap((element) => {
      const providers = element.recipe ? providersOf(element) : [];
      // A dependency without a recipe has a plugin that cannot run here, and that plugin may add domains as it builds.
      if (providers.length === 0 || providers.some(({ recipe }) => !recipe)) return [];
      const defined = [...new Set(providers.flatMap(domainsOf))];
      return ['include', 'exclude']
        .flatMap((key) => element.config.scalars(key))
        .filter(({ text }) => !defined.includes(text))
        .map(({ text, place }) => ({
          message: `no dependency of ${element.name} has the split domain ${quoted(text)}`,
          hint: choiceHint(text, defined),
          ...place,
        }));
    }),
};

export const misplacedPublicData: Rule = {
  code: 'misplaced-public-data',
  severity: 'warning',
  find: (context) =>
    editableIn(context).flatMap(({ publicData }) => {
      const bstData = publicData.mapping('bst');
      const outside = BST_KEYS.filter((key) => publicData.get(key)).map((key) => ({
        message: `${quoted(key)} has no effect directly under \`public\``,
        hint: 'move it under `bst`',
        ...publicData.placeOfKey(key),
      }));
      const misspelt = [...bstData.entries.keys()]
        .filter((key) => !BST_KEYS.includes(key))
        .map((key) => ({
          message: `BuildStream does not read ${quoted(key)} under \`public.bst\``,
          hint: didYouMean(nearest(key, BST_KEYS)),
          ...bstData.placeOfKey(key),
        }));
      return [...outside, ...misspelt];
    }),
};

/** Returns the elements that are in the repository. The user cannot edit the elements of a fetched junction. */
function editableIn({ graph, repository }: RuleContext): Element[] {
  const editable = new Set<Element['project']>(
    graph.projects.filter(({ folder }) => isInside(repository, folder.root)),
  );
  return graph.elements.filter(({ project }) => editable.has(project));
}

function domainsOf({ publicData }: Element): string[] {
  const rules = publicData.mapping('bst').get('split-rules');
  return rules instanceof Mapping ? [...rules.entries.keys()] : [];
}
