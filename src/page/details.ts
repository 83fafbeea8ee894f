import { formatCount } from '../diagnostics/wording.js';
import type { TreeItem } from './catalogue.js';
import type { PageFinding } from './data.js';
import { button, h } from './dom.js';
import { findingView } from './findings.js';

const MAX_EXPANDED = 8;

/** Renders an asset's findings and traits. A value that names another asset becomes a link to that asset. */
export function detailsOf(
  item: TreeItem,
  findings: readonly PageFinding[],
  linkTo: (identifier: string) => (() => void) | undefined,
): HTMLElement[] {
  const valueView = (value: string) => {
    const follow = linkTo(value);
    return h('div', {}, follow ? button({ class: 'link' }, follow, value) : value);
  };
  const listView = (values: readonly string[]) =>
    values.length > MAX_EXPANDED
      ? h('details', {}, h('summary', {}, formatCount(values.length)), values.map(valueView))
      : values.map(valueView);
  const traits = item.traits.filter(({ info, fields }) => info !== undefined || fields.length > 0);
  return [
    h('h3', {}, item.identifier),
    ...findings.filter(({ element }) => element === item.identifier).map(findingView),
    ...traits.map(({ name, info, fields }) =>
      h(
        'div',
        { class: 'trait' },
        h('h4', {}, name),
        info && h('p', {}, info),
        h(
          'dl',
          {},
          fields.flatMap(({ key, values }) => [
            h(
              'dt',
              {},
              key.replace(/(?<=[a-z])[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`),
            ),
            h('dd', {}, listView(values)),
          ]),
        ),
      ),
    ),
  ];
}
