import { counted, formatBytes, formatCount } from '../diagnostics/wording.js';
import type { PageAsset, PageData, PageFile } from './data.js';

/** A row of the asset tree: an asset, a folder of elements, or a path in an image. */
export interface TreeItem {
  readonly identifier: string;
  readonly label: string;
  readonly icon?: string;
  /** The text at the end of the row, such as status icons or a size. */
  suffix: string;
  traits: PageAsset['traits'];
  readonly parent?: TreeItem;
  readonly children: TreeItem[];
}

/**
 * Builds the items for all assets and image files, keyed by identifier. Elements are grouped by junction and folder.
 */
export function catalogueOf({ root, images }: PageData): Map<string, TreeItem> {
  const items = new Map<string, TreeItem>();
  const add = (item: Omit<TreeItem, 'children'>): TreeItem => {
    const created = { ...item, children: [] };
    item.parent?.children.push(created);
    items.set(item.identifier, created);
    return created;
  };
  /** Finds or creates the item for a folder of elements. `owner` is the item of the project or junction. */
  const elementFolder = (owner: TreeItem, path: string): TreeItem => {
    if (path === '') return owner;
    const identifier = `${owner.parent ? `${owner.identifier}:` : ''}${path}/`;
    const [parentPath, label] = splitPath(path);
    return (
      items.get(identifier) ??
      add({ identifier, label, icon: '📁', suffix: '', traits: [], parent: elementFolder(owner, parentPath) })
    );
  };
  const addAsset = ({ statusIcons, children, label, ...asset }: PageAsset, owner?: TreeItem) => {
    const own = owner && label.startsWith(`${owner.identifier}:`) ? label.slice(owner.identifier.length + 1) : label;
    // Split only an element's name into folders. A label from a user's trait is not a path.
    const [folder, name] = label === asset.identifier && label.endsWith('.bst') ? splitPath(own) : ['', own];
    const item = add({
      ...asset,
      label: name,
      suffix: statusIcons.join(' '),
      parent: owner && elementFolder(owner, folder),
    });
    for (const child of children) addAsset(child, item);
  };
  addAsset(root);
  for (const item of items.values()) {
    item.children.sort(
      (a, b) => Number(a.children.length === 0) - Number(b.children.length === 0) || a.label.localeCompare(b.label),
    );
    if (item.children.length > 0 && item.parent) item.suffix = `${summaryOf(item)} ${item.suffix}`;
  }
  addDependents(items);

  for (const { name, files, fileCount } of images) {
    const image = items.get(name);
    if (!image) continue;
    const below = (path: string) => ({
      identifier: `${name}!${path}`,
      label: path.slice(path.lastIndexOf('/') + 1),
      parent: folder(path.slice(0, path.lastIndexOf('/'))),
    });
    const folder = (path: string): TreeItem =>
      path === ''
        ? image
        : (items.get(`${name}!${path}`) ?? add({ ...below(path), icon: '📁', suffix: '', traits: [] }));
    for (const file of files) add({ ...below(file[0]), ...fileFacts(file) });
    if (files.length < fileCount) image.suffix = `${counted(fileCount, 'file')}, not listed ${image.suffix}`;
  }
  return items;
}

function splitPath(path: string): [folder: string, name: string] {
  const cut = path.lastIndexOf('/');
  return [path.slice(0, Math.max(cut, 0)), path.slice(cut + 1)];
}

/** Returns the number of elements below a folder or a junction, with a ❌ if any of them failed. */
function summaryOf(group: TreeItem): string {
  const leaves = (item: TreeItem): TreeItem[] => (item.children.length > 0 ? item.children.flatMap(leaves) : [item]);
  const all = leaves(group);
  return `${all.some(({ suffix }) => suffix.includes('❌')) ? '❌ ' : ''}${formatCount(all.length)}`;
}

/** Adds to each element the fields that list its direct reverse dependencies. */
function addDependents(items: ReadonlyMap<string, TreeItem>): void {
  for (const [needs, key] of [
    ['buildDependencies', 'neededToBuild'],
    ['runtimeDependencies', 'neededToRun'],
  ] as const) {
    const dependents = new Map<string, string[]>();
    for (const { identifier, traits } of items.values()) {
      const names = traits.find(({ name }) => name === 'element')?.fields.find((field) => field.key === needs)?.values;
      for (const name of names ?? []) {
        const known = dependents.get(name);
        if (known) known.push(identifier);
        else dependents.set(name, [identifier]);
      }
    }
    for (const [name, values] of dependents) {
      const item = items.get(name);
      const field = { key, values: values.sort() };
      if (item)
        item.traits = item.traits.map((each) =>
          each.name === 'element' ? { ...each, fields: [...each.fields, field] } : each,
        );
    }
  }
}

function fileFacts([, size, element, domain = '']: PageFile): Pick<TreeItem, 'icon' | 'suffix' | 'traits'> {
  const field = (key: string, value: string) => ({ key, values: [value] });
  const isLink = typeof size === 'string';
  const origin =
    element === undefined ? [] : [{ name: 'origin', fields: [field('element', element), field('domain', domain)] }];
  return {
    icon: isLink ? '↪️' : '📄',
    suffix: isLink ? '' : formatBytes(size),
    traits: [
      { name: 'artifact-path', fields: [isLink ? field('target', size) : field('size', formatBytes(size))] },
      ...origin,
    ],
  };
}
