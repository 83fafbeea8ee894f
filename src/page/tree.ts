import { counted } from '../diagnostics/wording.js';
import type { TreeItem } from './catalogue.js';
import { h } from './dom.js';

const MAX_MATCHES = 300;

/**
 * Shows the assets as a tree, or as a flat list during a search. Only visible rows are in the DOM, so the keyboard
 * focus stays on the list, not on a row.
 */
export class AssetTree {
  readonly search = h('input', {
    type: 'search',
    placeholder: 'Search assets, files and traits ( / )',
    'aria-label': 'Search assets',
  });
  readonly count = h('span', { class: 'muted', role: 'status' });
  readonly list = h('div', { class: 'tree', role: 'tree', tabindex: 0, 'aria-label': 'Assets' });
  private readonly expanded = new Set<TreeItem>();
  private rows = new Map<TreeItem, HTMLElement>();
  private selected: TreeItem;

  constructor(
    private readonly root: TreeItem,
    private readonly items: readonly TreeItem[],
    private readonly onSelect: (item: TreeItem) => void,
  ) {
    this.selected = root;
    this.search.addEventListener('input', () => {
      this.draw();
    });
    this.search.addEventListener('keydown', (event) => {
      const [first] = this.rows.keys();
      if (!first || (event.key !== 'ArrowDown' && event.key !== 'Enter')) return;
      event.preventDefault();
      this.select(first);
      this.list.focus();
    });
    this.list.addEventListener('keydown', (event) => {
      if (this.handleKey(event.key)) event.preventDefault();
    });
    this.expanded.add(root);
  }

  /** Clears the search, expands the item's ancestors, and selects the item. */
  reveal(item: TreeItem): void {
    this.search.value = '';
    for (let ancestor = item.parent; ancestor; ancestor = ancestor.parent) this.expanded.add(ancestor);
    this.draw();
    this.select(item);
  }

  private get query(): string {
    return this.search.value.trim().toLowerCase();
  }

  /** Returns true if the tree uses the key. */
  private handleKey(key: string): boolean {
    const { selected } = this;
    const shown = [...this.rows.keys()];
    const at = shown.indexOf(selected);
    const isOpen = this.expanded.has(selected);
    const canToggle = this.query === '' && selected.children.length > 0;
    if (key === 'Enter' && this.query !== '') this.reveal(selected);
    else if (canToggle && ['Enter', ' ', isOpen ? 'ArrowLeft' : 'ArrowRight'].includes(key)) this.toggle(selected);
    else {
      const moves: Record<string, TreeItem | undefined> = {
        ArrowDown: shown[at + 1],
        ArrowUp: shown[at - 1],
        Home: shown[0],
        End: shown.at(-1),
        ArrowLeft: selected.parent,
        ArrowRight: selected.children[0],
      };
      const next = moves[key];
      if (next && this.rows.has(next)) this.select(next);
      return key in moves;
    }
    return true;
  }

  private toggle(item: TreeItem): void {
    if (!this.expanded.delete(item)) this.expanded.add(item);
    this.draw();
    this.select(item);
  }

  private select(item: TreeItem): void {
    this.rows.get(this.selected)?.setAttribute('aria-selected', 'false');
    this.selected = item;
    const row = this.rows.get(item);
    if (row) {
      row.setAttribute('aria-selected', 'true');
      this.list.setAttribute('aria-activedescendant', row.id);
      const { scrollTop, clientHeight } = this.list;
      this.list.scrollTop = Math.min(
        Math.max(scrollTop, row.offsetTop + row.offsetHeight - clientHeight),
        row.offsetTop,
      );
    }
    this.onSelect(item);
  }

  private draw(): void {
    const { query } = this;
    const below = (item: TreeItem, depth: number): [TreeItem, number][] => [
      [item, depth],
      ...(this.expanded.has(item) ? item.children.flatMap((child) => below(child, depth + 1)) : []),
    ];
    const matches = query === '' ? [] : this.items.filter((item) => searchTextOf(item).includes(query));
    const shown =
      query === '' ? below(this.root, 0) : matches.slice(0, MAX_MATCHES).map((item): [TreeItem, number] => [item, 0]);
    this.rows = new Map(shown.map(([item, depth], index) => [item, this.row(item, depth, index)]));
    this.list.replaceChildren(h('div', { role: 'none' }, [...this.rows.values()]));
    this.count.textContent =
      query === ''
        ? ''
        : `${counted(matches.length, 'result')}${matches.length > MAX_MATCHES ? `, the first ${MAX_MATCHES} shown` : ''}`;
  }

  private row(item: TreeItem, depth: number, index: number): HTMLElement {
    const isBranch = this.query === '' && item.children.length > 0;
    const aria = {
      'aria-level': depth + 1,
      'aria-selected': String(item === this.selected),
      'aria-expanded': isBranch ? String(this.expanded.has(item)) : undefined,
    };
    const row = h(
      'div',
      { role: 'treeitem', id: `row-${index}`, style: `--depth: ${depth}`, ...aria },
      h('span', { class: 'icon', 'aria-hidden': 'true' }, item.icon),
      h('span', { class: 'name' }, this.query === '' ? item.label : item.identifier),
      h('span', { class: 'muted' }, item.suffix),
    );
    row.addEventListener('click', () => {
      if (isBranch && (item === this.selected || !this.expanded.has(item))) this.toggle(item);
      else this.select(item);
    });
    return row;
  }
}

/** Leaves out the fields that name other elements. Otherwise a search for an element would also find all its users. */
function searchTextOf({ identifier, label, traits }: TreeItem): string {
  const fields = traits
    .flatMap((trait) => trait.fields)
    .filter(({ key }) => !/^(element|targets|\w+Dependencies|neededTo\w+)$/.test(key));
  const name = identifier.includes('.bst!/') ? identifier.slice(identifier.indexOf('!')) : identifier;
  return [name, label, ...traits.map(({ info }) => info), ...fields.flatMap(({ values }) => values)]
    .join('\n')
    .toLowerCase();
}
