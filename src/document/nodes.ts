// document/ reads and edits BuildStream's YAML. Start with this file, which defines the immutable nodes that every
// other file works on. parse.ts turns text into nodes. A document then passes through conditions.ts, includes.ts,
// compose.ts and variables.ts. key-encoding.ts encodes nodes for cache keys, and editable-file.ts writes changes back
// to a file.
import { type DiagnosticError, failure, type Place } from '../diagnostics/diagnostic.js';
import { choiceHint, quoted } from '../diagnostics/wording.js';
import { quotingHint } from './quoting-hint.js';
import type { TextFile } from './text-file.js';

/** A YAML value as BuildStream reads it: every scalar is a string. Nodes are immutable, so documents share them. */
export type Node = Scalar | Sequence | Mapping;
export type Plain = string | readonly Plain[] | PlainMapping;
export interface PlainMapping {
  readonly [key: string]: Plain;
}

export interface Span {
  readonly file: TextFile;
  readonly start: number;
  readonly end: number;
}

/** Bit flags for the syntax that a node or its descendants contain. Each pass skips the subtrees without its flag. */
export const Contains = { conditions: 1, includes: 2, listEdits: 4, variables: 8 } as const;

const FLAG_BY_KEY = new Map<string, number>([
  ['(?)', Contains.conditions],
  ['(!)', Contains.conditions],
  ['(@)', Contains.includes],
  ['(<)', Contains.listEdits],
  ['(>)', Contains.listEdits],
  ['(=)', Contains.listEdits],
]);

const BOOLEANS = new Map(Object.entries({ True: true, true: true, 1: true, False: false, false: false, 0: false }));

abstract class BaseNode {
  /**
   * @internal Caches the result of `encodeKeyInput`, because the same default nodes go into the keys of many elements.
   */
  encoded?: string;

  /** @internal Where the node is written. Undefined for built-in values. */
  readonly span: Span | undefined;

  /** @internal */
  constructor(span: Span | undefined) {
    this.span = span;
  }

  get place(): Place | undefined {
    return this.span?.file.place(this.span.start, this.span.end);
  }

  error(code: string, message: string, hint?: string): DiagnosticError {
    return failure(code, message, { ...this.place, hint });
  }

  asScalar(subject = 'this'): Scalar {
    if (this instanceof Scalar) return this;
    // The usual cause is a colon in a command: YAML reads `- echo note: this` as a mapping.
    throw this.wrongType(subject, 'a single value', quotingHint(this.place?.excerpt));
  }

  asSequence(subject = 'this'): Sequence {
    if (this instanceof Sequence) return this;
    const edit = this instanceof Mapping ? ['(>)', '(<)', '(=)'].find((key) => this.entries.has(key)) : undefined;
    if (edit === undefined) throw this.wrongType(subject, 'a list');
    throw this.error(
      'wrong-type',
      `${subject} has ${edit}, and there is no list for it to change`,
      'write a plain list',
    );
  }

  asMapping(subject = 'this'): Mapping {
    if (this instanceof Mapping) return this;
    throw this.wrongType(subject, 'a mapping');
  }

  /** @internal The word for this type of node in error messages. */
  abstract readonly noun: string;

  private wrongType(subject: string, expected: string, hint?: string): DiagnosticError {
    return this.error('wrong-type', `${subject} must be ${expected}, not ${this.noun}`, hint);
  }
}

export class Scalar extends BaseNode {
  /** @internal The `Contains` flags of this node. */
  readonly contains: number;
  /**
   * @internal Caches the text split at its variable references, because `Variables` expands the same defaults many
   * times.
   */
  parts?: readonly string[];
  readonly text: string;

  /** @internal */
  constructor(text: string, span?: Span) {
    super(span);
    this.text = text;
    this.contains = text.includes('%{') ? Contains.variables : 0;
  }

  /** @internal */
  get noun(): string {
    return this.text === '' ? 'empty' : 'a single value';
  }

  boolean(subject: string): boolean {
    const value = BOOLEANS.get(this.text);
    if (value !== undefined) return value;
    throw this.error('invalid-value', `${subject} must be true or false, not ${quoted(this.text)}`);
  }

  integer(subject: string): number {
    if (/^[+-]?\d+(_\d+)*$/.test(this.text)) return Number(this.text.replaceAll('_', ''));
    throw this.error('invalid-value', `${subject} must be a whole number, not ${quoted(this.text)}`);
  }

  oneOf<const T extends string>(choices: readonly T[], subject: string): T {
    const choice = choices.find((each) => each === this.text);
    if (choice !== undefined) return choice;
    throw this.error('invalid-value', `${subject} cannot be ${quoted(this.text)}`, choiceHint(this.text, choices));
  }

  plain(): string {
    return this.text;
  }
}

export class Sequence extends BaseNode {
  /** @internal */
  readonly noun = 'a list';
  /** @internal The `Contains` flags of all items. */
  readonly contains: number = 0;
  readonly items: readonly Node[];

  /** @internal */
  constructor(items: readonly Node[], span?: Span) {
    super(span);
    this.items = items;
    for (const item of items) this.contains |= item.contains;
  }

  plain(): Plain[] {
    return this.items.map((item) => item.plain());
  }
}

export class Mapping extends BaseNode {
  /** @internal */
  static readonly EMPTY = new Mapping(new Map());
  /** @internal */
  readonly noun = 'a mapping';
  /** @internal The `Contains` flags of all keys and values. */
  readonly contains: number;
  private allTexts?: Readonly<Record<string, string>>;
  readonly entries: ReadonlyMap<string, Node>;

  /** @internal */
  constructor(entries: ReadonlyMap<string, Node>, span?: Span) {
    super(span);
    this.entries = entries;
    let contains = 0;
    entries.forEach((value, key) => {
      contains |= value.contains | (key.length === 3 ? (FLAG_BY_KEY.get(key) ?? 0) : 0);
    });
    this.contains = contains;
  }

  get(key: string): Node | undefined {
    return this.entries.get(key);
  }

  required(key: string): Node {
    const node = this.entries.get(key);
    if (node) return node;
    throw this.error('missing-key', `${quoted(key)} is missing here`);
  }

  scalar(key: string): Scalar {
    return this.optionalScalar(key) ?? this.required(key).asScalar();
  }

  optionalScalar(key: string): Scalar | undefined {
    const node = this.entries.get(key);
    return node === undefined || node instanceof Scalar ? node : node.asScalar(quoted(key));
  }

  string(key: string): string {
    return this.scalar(key).text;
  }

  optionalString(key: string): string | undefined {
    return this.optionalScalar(key)?.text;
  }

  boolean(key: string): boolean | undefined {
    return this.optionalScalar(key)?.boolean(quoted(key));
  }

  integer(key: string): number | undefined {
    return this.optionalScalar(key)?.integer(quoted(key));
  }

  oneOf<const T extends string>(key: string, choices: readonly T[]): T | undefined {
    return this.optionalScalar(key)?.oneOf(choices, quoted(key));
  }

  /** Returns the mapping under `key`, or an empty mapping if the key is missing. */
  mapping(key: string): Mapping {
    const node = this.entries.get(key) ?? Mapping.EMPTY;
    return node instanceof Mapping ? node : node.asMapping(quoted(key));
  }

  /** Returns the items of the list under `key`, or an empty list if the key is missing. */
  list(key: string): readonly Node[] {
    const node = this.entries.get(key);
    return node === undefined ? [] : (node instanceof Sequence ? node : node.asSequence(quoted(key))).items;
  }

  scalars(key: string): Scalar[] {
    return this.list(key).map((item) => (item instanceof Scalar ? item : item.asScalar(`an item of ${quoted(key)}`)));
  }

  strings(key: string): string[] {
    return this.scalars(key).map(({ text }) => text);
  }

  /** @internal */
  requiredStrings(key: string): string[] {
    this.required(key);
    return this.strings(key);
  }

  mappings(key: string): Mapping[] {
    return this.list(key).map((item) => (item instanceof Mapping ? item : item.asMapping(`an item of ${quoted(key)}`)));
  }

  /** Returns the entries as strings. Throws if a value is a list or a mapping. */
  texts(): Readonly<Record<string, string>> {
    return (this.allTexts ??= Object.fromEntries([...this.entries.keys()].map((key) => [key, this.string(key)])));
  }

  allowOnly(keys: readonly string[]): this {
    for (const key of this.entries.keys()) {
      if (keys.includes(key)) continue;
      throw failure('unknown-key', `${quoted(key)} means nothing here`, {
        ...this.placeOfKey(key),
        hint: choiceHint(key, keys),
      });
    }
    return this;
  }

  /**
   * @internal Returns the place of `key` if its value starts on the same line. Otherwise returns the place of the
   * value, which is the line that `bst` reports.
   */
  placeOfKey(key: string): Place | undefined {
    const place = this.entries.get(key)?.place;
    const index = place?.excerpt?.slice(0, (place.column ?? 1) - 1).lastIndexOf(key) ?? -1;
    return place && index >= 0 ? { ...place, column: index + 1, endColumn: index + 1 + key.length } : place;
  }

  /** @internal */
  with(key: string, value: Node): Mapping {
    return new Mapping(new Map(this.entries).set(key, value), this.span);
  }

  /** @internal */
  without(...keys: string[]): Mapping {
    if (!keys.some((key) => this.entries.has(key))) return this;
    const entries = new Map(this.entries);
    for (const key of keys) entries.delete(key);
    return new Mapping(entries, this.span);
  }

  plain(): PlainMapping {
    return Object.fromEntries([...this.entries].map(([key, value]) => [key, value.plain()]));
  }
}

/** Converts built-in values to a mapping. Its nodes have no place in a file. */
export function mappingOf(plain: PlainMapping): Mapping {
  return new Mapping(new Map(Object.entries(plain).map(([key, value]) => [key, nodeOf(value)])));
}

export function nodeOf(plain: Plain): Node {
  if (typeof plain === 'string') return new Scalar(plain);
  return Array.isArray(plain) ? new Sequence(plain.map(nodeOf)) : mappingOf(plain as PlainMapping);
}

export function childrenOf(node: Node): readonly Node[] {
  if (node instanceof Scalar) return [];
  return node instanceof Sequence ? node.items : [...node.entries.values()];
}

/** Returns a copy of the list or mapping with `change` applied to each child. */
export function mapChildren(node: Sequence | Mapping, change: (child: Node) => Node): Node {
  if (node instanceof Sequence) return new Sequence(node.items.map(change), node.span);
  const entries = new Map<string, Node>();
  node.entries.forEach((child, key) => entries.set(key, change(child)));
  return new Mapping(entries, node.span);
}
