import { type AST, parseTOML } from 'toml-eslint-parser';
import { messageOf } from '../../diagnostics/caught.js';
import { failure } from '../../diagnostics/diagnostic.js';
import type { Files } from '../../store/files.js';
import type { Tree } from '../../store/tree.js';

type TomlValue = string | number | bigint | boolean | DateTime | TomlValue[] | Table;

/** A date, a time or both. It stays text, as a `Date` would turn a local time into one of this machine's zone. */
class DateTime {
  constructor(readonly written: string) {}
}

export interface Table {
  [key: string]: TomlValue;
}

/** JavaScript objects list numeric keys first. This prefix keeps such keys in the order in which they were written. */
const NUMBER_KEY_MARK = '\0';

export function isTable(value: TomlValue | undefined): value is Table {
  return typeof value === 'object' && !Array.isArray(value) && !(value instanceof DateTime);
}

/** Returns the table under `key`. If there is none, returns an empty table that is not added to `owner`. */
export function tableIn(owner: Table, key: string): Table {
  const value = owner[key];
  return isTable(value) ? value : {};
}

export function listIn(owner: Table, key: string): TomlValue[] {
  const value = owner[key];
  return Array.isArray(value) ? value : [];
}

export function textIn(owner: Table, key: string): string | undefined {
  const value = owner[key];
  return typeof value === 'string' ? value : undefined;
}

/** Returns undefined if the file is missing. Integers become bigints, so that `1` and `1.0` stay distinct. */
export function readToml(tree: Tree, location: string, files: Files): Table | undefined {
  const text = files.text(tree, location);
  try {
    return text === undefined ? undefined : documentOf(parseTOML(text.replace(/^\uFEFF/, '')));
  } catch (error) {
    throw failure('invalid-toml', `${location} in the sources is not valid: ${messageOf(error).split('\n')[0] ?? ''}`);
  }
}

function documentOf({ body: [top] }: AST.TOMLProgram): Table {
  const root = newTable();
  for (const node of top.body) {
    if (node.type === 'TOMLKeyValue') addPairs(root, [node]);
    else addPairs(tableAt(root, node.resolvedKey), node.body);
  }
  return root;
}

function addPairs(table: Table, pairs: readonly AST.TOMLKeyValue[]): Table {
  for (const { key, value } of pairs) {
    const names = key.keys.map((part) => (part.type === 'TOMLBare' ? part.name : part.value));
    tableAt(table, names.slice(0, -1))[marked(names.at(-1) ?? '')] = valueOf(value);
  }
  return table;
}

function valueOf(node: AST.TOMLContentNode): TomlValue {
  if (node.type === 'TOMLArray') return node.elements.map(valueOf);
  if (node.type === 'TOMLInlineTable') return addPairs(newTable(), node.body);
  if (node.kind === 'integer') return node.bigint;
  return 'datetime' in node ? new DateTime(node.datetime) : node.value;
}

/** Returns the table at `route`, and creates missing tables on the way. A number is an index into a list of tables. */
function tableAt(root: Table, route: readonly (string | number)[]): Table {
  return route.reduce<Table>((owner, step, index) => {
    const key = typeof step === 'number' ? step : marked(step);
    return (owner[key] ??= typeof route[index + 1] === 'number' ? [] : newTable()) as Table;
  }, root);
}

function newTable(): Table {
  return Object.create(null) as Table;
}

function marked(key: string): string {
  return /^\d+$/.test(key) ? NUMBER_KEY_MARK + key : key;
}

/**
 * Writes TOML in the layout of Python's tomlkit, because the bytes become part of a source and must equal those that
 * `bst` stages. No JavaScript library has that layout.
 */
export function writeToml(root: Table): string {
  const lines: string[] = [];
  const open = (header: string) => {
    const isFirstOfItem =
      lines.at(-1)?.startsWith('[[') && header.replace(/^\[+/, '').startsWith(`${lines.at(-1)?.slice(2, -2) ?? ''}.`);
    lines.push(...(lines.length === 0 || isFirstOfItem ? [] : ['']), header);
  };
  function write(table: Table, location: readonly string[]): void {
    const entries = Object.entries(table);
    for (const [key, value] of entries) if (!isSection(value)) lines.push(`${keyOf(key)} = ${inline(value)}`);
    for (const [key, value] of entries.filter(([, each]) => isSection(each))) {
      const below = [...location, keyOf(key)];
      for (const item of [value].flat().filter(isTable)) {
        const values = Object.values(item);
        if (item !== value) open(`[[${below.join('.')}]]`);
        else if (values.length === 0 || !values.every(isSection)) open(`[${below.join('.')}]`);
        write(item, below);
      }
    }
  }
  write(root, []);
  return lines.map((line) => `${line}\n`).join('');
}

function isSection(value: TomlValue): boolean {
  return isTable(value) || (Array.isArray(value) && value.length > 0 && value.every(isTable));
}

function keyOf(markedKey: string): string {
  const key = markedKey.replace(NUMBER_KEY_MARK, '');
  return /^[\w-]+$/.test(key) ? key : inline(key);
}

function inline(value: TomlValue): string {
  if (typeof value === 'string') return JSON.stringify(value).replaceAll('\x7f', '\\u007f');
  if (typeof value === 'number') return formatFloat(value);
  if (Array.isArray(value)) return `[${value.map(inline).join(', ')}]`;
  if (value instanceof DateTime) return formatDateTime(value);
  if (!isTable(value)) return String(value);
  return `{${Object.entries(value)
    .map(([key, each]) => `${keyOf(key)} = ${inline(each)}`)
    .join(', ')}}`;
}

/** Writes a float as Python does: with an exponent of two digits or more below 1e-4 and from 1e16 on, and else with a point. */
function formatFloat(value: number): string {
  if (Number.isNaN(value)) return 'nan';
  const [sign, size] = [value < 0 || Object.is(value, -0) ? '-' : '', Math.abs(value)];
  if (size === Infinity) return `${sign}inf`;
  if (size !== 0 && (size < 1e-4 || size >= 1e16)) return sign + size.toExponential().replace(/(?<=e[+-])\d$/, '0$&');
  return sign + (Number.isInteger(size) ? `${size}.0` : String(size));
}

/** Python keeps six digits of a fraction of a second. tomlkit drops their final zeros only if there is no date. */
function formatDateTime({ written }: DateTime): string {
  const text = written
    .toUpperCase()
    .replace(' ', 'T')
    .replace(/[+-]00:00$/, 'Z');
  return text.replace(/\.\d+/, (fraction) => {
    const microseconds = fraction.slice(0, 7).padEnd(7, '0');
    return microseconds.replace(text.includes('T') ? /^\.0+$/ : /\.?0*$/, '');
  });
}
