import { createHash } from 'node:crypto';
import { sorted } from '../host/collections.js';
import { Mapping, type Node, Scalar, Sequence } from './nodes.js';

/** A value that can be hashed into a cache key. A field that is `undefined` is left out. */
export type KeyInput = string | number | boolean | null | Node | Encoded | readonly KeyInput[] | KeyFields;
export interface KeyFields {
  readonly [name: string]: KeyInput | undefined;
}

/** A key input that is already encoded as JSON, so that many keys can share the work. */
export class Encoded {
  private constructor(readonly json: string) {}

  static of(input: KeyInput): Encoded {
    return new Encoded(encodeKeyInput(input));
  }

  /** Wraps JSON that is already in the form that `bst` hashes. */
  static verbatim(json: string): Encoded {
    return new Encoded(json);
  }

  /** A much faster `of`, for plain values whose fields are already sorted by name. */
  static ofOrdered(input: unknown): Encoded {
    return new Encoded(asciiOnly(JSON.stringify(input)));
  }
}

const NEEDS_NO_ESCAPE = /^[ !#-[\]-~]*$/;
const BEYOND_ASCII = /[\u0080-\uffff]/g;

export function hashKeyInput(input: KeyInput): string {
  return createHash('sha256').update(encodeKeyInput(input), 'latin1').digest('hex');
}

/** Returns the JSON that `bst` hashes: compact, in ASCII, with keys in code point order. */
export function encodeKeyInput(input: KeyInput): string {
  if (typeof input === 'string') return encodeText(input);
  if (typeof input !== 'object' || input === null) return String(input);
  if (isList(input)) return `[${input.map(encodeKeyInput).join(',')}]`;
  if (input instanceof Scalar) return (input.encoded ??= encodeText(input.text));
  if (input instanceof Encoded) return input.json;
  if (input instanceof Sequence) return (input.encoded ??= encodeKeyInput(input.items));
  if (input instanceof Mapping)
    return (input.encoded ??= encodeFields(input.entries.keys(), (name) => input.get(name)));
  return encodeFields(Object.keys(input), (name) => input[name]);
}

function encodeFields(names: Iterable<string>, valueOf: (name: string) => KeyInput | undefined): string {
  // `join` gives a flat string. With `+=`, V8 would build a rope and walk it again for each key that contains it.
  const fields: string[] = [];
  for (const name of sorted(names)) {
    const value = valueOf(name);
    if (value !== undefined) fields.push(`${encodeText(name)}:${encodeKeyInput(value)}`);
  }
  return `{${fields.join(',')}}`;
}

function encodeText(text: string): string {
  if (NEEDS_NO_ESCAPE.test(text)) return `"${text}"`;
  return asciiOnly(JSON.stringify(text));
}

/** Escapes the non-ASCII characters in JSON text, as Python's `json` module does. */
export function asciiOnly(json: string): string {
  return json.replace(BEYOND_ASCII, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function isList(input: KeyInput): input is readonly KeyInput[] {
  return Array.isArray(input);
}
