import {
  isMap,
  isNode,
  isScalar,
  isSeq,
  type Pair,
  parseDocument,
  type ParsedNode,
  stringify,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { type Route, sameValue, type YamlValue, type YamlFields } from './values.js';

type Entry = Pair<ParsedNode, ParsedNode | null>;

/** The position of a value: its node, its entry if it is in a mapping, and whether it is inside `[]` or `{}`. */
interface Slot {
  readonly node: ParsedNode | null;
  readonly entry?: Entry;
  readonly isInFlow: boolean;
}

/**
 * Returns `text` with the value at `route` set, or removed if `value` is undefined. The `yaml` library would reformat
 * the whole file, so it is used only to find offsets and format new values. All other text stays unchanged.
 */
export function withValue(text: string, route: Route, value: YamlValue | undefined, { isSorted = false } = {}): string {
  let slot: Slot = { node: parseDocument(text, { schema: 'failsafe' }).contents, isInFlow: false };
  for (const [depth, step] of route.entries()) {
    const { node } = slot;
    const next = childSlot(slot, step);
    if (!next) {
      if (value === undefined) return text;
      const rest = nested(route.slice(depth + 1), value);
      if (isFilled(node) && isMap(node)) {
        const later = isSorted
          ? node.items.findIndex(({ key }) => isScalar(key) && String(key.value) > String(step))
          : -1;
        return later < 0
          ? withEntry(text, node, { [step]: rest })
          : withEntryBefore(text, node, later, { [step]: rest });
      }
      if (isFilled(node) && isSeq(node))
        return withItems(text, node, [...padding(Number(step) - node.items.length), rest]);
      return replaced(text, slot, nested([step], rest));
    }
    if (value === undefined && depth === route.length - 1 && next.entry && isMap(node))
      return withoutEntry(text, node, next.entry);
    slot = next;
  }
  return value === undefined ? text : changed(text, route, slot, value);
}

function childSlot({ node, isInFlow }: Slot, step: string | number): Slot | undefined {
  if (isSeq(node)) {
    const item = node.items[Number(step)];
    return item && { node: item, isInFlow: isInFlow || node.flow === true };
  }
  const entry = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
  return entry && { node: entry.value, entry, isInFlow: isInFlow || (isMap(node) && node.flow === true) };
}

/** Changes an existing value. A mapping or a block list is edited piece by piece, so that its comments stay. */
function changed(text: string, route: Route, slot: Slot, value: YamlValue): string {
  const { node } = slot;
  if (sameValue(node?.toJSON(), value)) return text;
  if (isFilled(node) && isMap(node) && isFields(value) && Object.keys(value).length > 0) {
    // Add new keys before removing old keys, because a block mapping without keys is no longer a mapping.
    const keys = new Set([...Object.keys(value), ...Object.keys(node.toJSON() as object)]);
    return [...keys].reduce((edited, key) => withValue(edited, [...route, key], value[key]), text);
  }
  if (!isFilled(node) || !isSeq(node) || node.flow || !isList(value) || value.length === 0)
    return replaced(text, slot, value);
  return value.reduce<string>(
    (edited, item, index) =>
      sameValue(node.items[index]?.toJSON(), item) ? edited : withValue(edited, [...route, index], item),
    reordered(text, node, value),
  );
}

/**
 * Rewrites a block list to have one item for each of `items`, in that order. An old item that is equal to a new item,
 * or has the same `name`, keeps its original lines.
 */
function reordered(text: string, list: YAMLSeq.Parsed, items: readonly YamlValue[]): string {
  const firstItem = lineStart(text, list.range[0]);
  // The comment lines above an item belong to it.
  const start = firstItem - (/(?:^ *#.*\r?\n)*$(?![^])/m.exec(text.slice(0, firstItem))?.[0].length ?? 0);
  let end = start;
  const old = list.items.map((node) => ({
    plain: node.toJSON() as unknown,
    lines: text.slice(end, (end = lineEnd(text, endOf(text, node)))),
  }));
  const take = (fits: (plain: unknown) => boolean) => {
    const index = old.findIndex(({ plain }) => fits(plain));
    return index < 0 ? undefined : old.splice(index, 1)[0]?.lines.replace(/^\r?\n/, '');
  };
  const nameOf = (item: unknown) => (item as { name?: unknown } | undefined)?.name;
  const indent = ' '.repeat(list.range[0] - firstItem);
  const lines = items
    .map((item) => take((plain) => sameValue(plain, item)))
    .map(
      (same, index) => same ?? take((plain) => nameOf(plain) !== undefined && nameOf(plain) === nameOf(items[index])),
    )
    .map((kept, index) => kept ?? indent + block([items[index] ?? ''], indent.length));
  return text.slice(0, start) + lines.join('\n') + text.slice(end);
}

/** Writes `value` in place of everything in the slot. */
function replaced(text: string, { node, entry, isInFlow }: Slot, value: YamlValue): string {
  const isBlock = !isInFlow && typeof value === 'object' && Object.keys(value).length > 0;
  if (!entry && isBlank(node) && !isInFlow && (!node || node.range[0] === 0 || text[node.range[0] - 1] === '\n'))
    return `${text}${text === '' || text.endsWith('\n') ? '' : '\n'}${block(value, 0)}\n`;
  if (node && !isBlank(node) && (!entry || (isScalar(node) && !isBlock))) {
    const [start] = node.range;
    const written = isBlock
      ? block(value, columnOf(text, start))
      : inline(value, isScalar(node) ? node.type : undefined, isInFlow);
    const comment = /^[|>]\S*( +#[^\r\n]*)/.exec(text.slice(start, lineEnd(text, start)))?.[1] ?? '';
    return splice(text, start, endOf(text, node), written + comment);
  }
  const colon = entry ? text.indexOf(':', entry.key.range[1]) + 1 : (node?.range[0] ?? 0);
  const end = node && !isBlank(node) ? endOf(text, node) : colon;
  if (!isBlock) return splice(text, colon, end, ` ${inline(value, undefined, isInFlow)}`);
  const indent = columnOf(text, entry?.key.range[0] ?? colon) + (isList(value) ? 0 : 2);
  // A comment on the key's line stays there.
  const rest = text.slice(end, lineEnd(text, end));
  return splice(text, colon, end + rest.length, `${rest}\n${' '.repeat(indent)}${block(value, indent)}`);
}

function withEntry(text: string, map: YAMLMap.Parsed, fields: YamlFields): string {
  const end = endOfLast(text, map);
  if (map.flow) return splice(text, end, end, `, ${flowContent(fields)}`);
  return withLines(text, end, columnOf(text, map.range[0]), fields);
}

/** Inserts `fields` before the entry at `index`. The comments above that entry stay with it. */
function withEntryBefore(text: string, map: YAMLMap.Parsed, index: number, fields: YamlFields): string {
  const [before, start] = [map.items[index - 1], map.items[index]?.key.range[0] ?? 0];
  if (map.flow) return splice(text, start, start, `${flowContent(fields)}, `);
  const indent = columnOf(text, start);
  if (before) return withLines(text, endOfEntry(text, before), indent, fields);
  return splice(text, start, start, `${block(fields, indent)}\n${' '.repeat(indent)}`);
}

function withItems(text: string, list: YAMLSeq.Parsed, items: readonly YamlValue[]): string {
  const end = endOfLast(text, list);
  if (list.flow) return splice(text, end, end, `, ${flowContent(items)}`);
  return withLines(text, end, columnOf(text, list.range[0]), items);
}

function withLines(text: string, after: number, indent: number, value: YamlValue): string {
  const end = lineEnd(text, after);
  return splice(text, end, end, `\n${' '.repeat(indent)}${block(value, indent)}`);
}

function withoutEntry(text: string, map: YAMLMap.Parsed, entry: Entry): string {
  const index = map.items.indexOf(entry);
  const [before, after] = [map.items[index - 1], map.items[index + 1]];
  const [start, end] = [entry.key.range[0], endOfEntry(text, entry)];
  if (!map.flow && start > 0 && text.slice(lineStart(text, start), start).trim() === '')
    return splice(text, lineStart(text, start), text.indexOf('\n', end) + 1 || text.length, '');
  return before ? splice(text, endOfEntry(text, before), end, '') : splice(text, start, after?.key.range[0] ?? end, '');
}

/**
 * Returns the offset after a value's last character. The library's range of a block also covers the next line break.
 */
function endOf(text: string, node: ParsedNode): number {
  if ((isMap(node) || isSeq(node)) && !node.flow) return endOfLast(text, node);
  return node.range[0] + text.slice(node.range[0], node.range[1]).trimEnd().length;
}

function endOfLast(text: string, { items, range }: YAMLMap.Parsed | YAMLSeq.Parsed): number {
  const last = items.at(-1);
  if (!last) return range[0] + 1;
  return isNode(last) ? endOf(text, last) : endOfEntry(text, last);
}

function endOfEntry(text: string, { key, value }: Entry): number {
  return value && !isBlank(value) ? endOf(text, value) : text.indexOf(':', key.range[1]) + 1;
}

function block(value: YamlValue, indent: number): string {
  const written = stringify(value, {
    version: '1.1',
    lineWidth: 0,
    indentSeq: false,
    singleQuote: true,
    aliasDuplicateObjects: false,
  });
  return written.trimEnd().replaceAll('\n', `\n${' '.repeat(indent)}`);
}

function inline(value: YamlValue, style: string | undefined, isInFlow: boolean): string {
  const kept = style === 'QUOTE_SINGLE' || style === 'QUOTE_DOUBLE' ? style : 'PLAIN';
  // Only double quotes keep a line break on one line.
  const defaultStringType = JSON.stringify(value).includes('\\n') ? 'QUOTE_DOUBLE' : kept;
  const options = {
    version: '1.1',
    lineWidth: 0,
    blockQuote: false,
    doubleQuotedAsJSON: true,
    defaultKeyType: 'PLAIN',
    collectionStyle: 'flow',
    flowCollectionPadding: false,
    defaultStringType,
  } as const;
  return isInFlow ? stringify([value], options).trim().slice(1, -1) : stringify(value, options).trim();
}

/** Formats entries or items for insertion into an existing `{}` or `[]`, so without brackets of their own. */
function flowContent(collection: YamlFields | readonly YamlValue[]): string {
  return inline(collection, undefined, true).slice(1, -1);
}

function nested(route: Route, value: YamlValue): YamlValue {
  return route.reduceRight<YamlValue>(
    (inner, step) => (typeof step === 'string' ? { [step]: inner } : [...padding(step), inner]),
    value,
  );
}

function padding(count: number): YamlValue[] {
  return Array.from({ length: count }, () => ({}));
}

const isList = (value: YamlValue): value is readonly YamlValue[] => Array.isArray(value);
const isFields = (value: YamlValue): value is YamlFields => typeof value === 'object' && !isList(value);
const isBlank = (node: ParsedNode | null) => !node || (isScalar(node) && node.range[0] === node.range[1]);
const isFilled = (node: ParsedNode | null) => (isMap(node) || isSeq(node)) && node.items.length > 0;
const lineStart = (text: string, at: number) => (at > 0 ? text.lastIndexOf('\n', at - 1) + 1 : 0);
const lineEnd = (text: string, at: number) => at + text.slice(at).search(/\r?\n|$/);
const columnOf = (text: string, at: number) => at - lineStart(text, at);
const splice = (text: string, start: number, end: number, insert: string) =>
  text.slice(0, start) + insert + text.slice(end);
