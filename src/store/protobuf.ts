// Encodes and decodes protobuf messages from a schema, which also gives their TypeScript types. The schemas are in
// messages.ts, here and in remote/. Protobuf libraries allocate too much for a message per file of a tree.
import { failure } from '../diagnostics/diagnostic.js';
import { present, getOrCreate } from '../host/collections.js';
import { DAMAGED } from './damage.js';
import { type Digest, SHA256 } from './digest.js';

interface ScalarTypes {
  string: string;
  /** Any integer or enum. Negative values cannot be encoded, and are all decoded as -1. */
  int: number;
  bool: boolean;
  bytes: Uint8Array;
  /** A nested `Digest` message. Reading it throws unless its hash is a SHA-256. */
  digest: Digest;
}

type FieldType = keyof ScalarTypes | Schema;

/** Numbers cannot be `repeated`, as packed fields are not supported. Reading a missing `required` digest throws. */
type Field =
  | readonly [number: number, type: FieldType]
  | readonly [number: number, type: Exclude<FieldType, 'int' | 'bool'>, label: 'repeated']
  | readonly [number: number, type: 'digest', label: 'required'];

/** A message's fields by name. List them by ascending number: they are encoded in this order, and digests depend on it. */
export type Schema = Readonly<Record<string, Field>>;

type InputValue<Type> = Type extends keyof ScalarTypes ? ScalarTypes[Type] : Type extends Schema ? Input<Type> : never;

/** The values that `encode` takes for a schema. */
export type Input<S extends Schema> = {
  readonly [Name in keyof S]?: S[Name] extends readonly [number, infer Type, 'repeated']
    ? readonly InputValue<Type>[]
    : InputValue<S[Name][1]>;
};

type DecodedValue<Type> = Type extends keyof ScalarTypes
  ? ScalarTypes[Type]
  : Type extends Schema
    ? Decoded<Type>
    : never;

/** A decoded message. A missing nested message or digest is undefined, and any other field has its default value. */
export type Decoded<S extends Schema> = {
  readonly [Name in keyof S]: S[Name] extends readonly [number, infer Type, 'repeated']
    ? DecodedValue<Type>[]
    : DecodedValue<S[Name][1]> | (S[Name] extends readonly [number, 'digest' | Schema] ? undefined : never);
} & {
  /** Returns the bytes of a string field, before they are read as UTF-8. */
  rawBytes(name: keyof S): Uint8Array;
};

export const DIGEST = { hash: [1, 'string'], sizeBytes: [2, 'int'] } as const satisfies Schema;

/** The longest tag plus the longest length or number that a field can have. */
const MAX_HEADER_BYTES = 10;

const [VARINT, DELIMITED] = [0, 2];
/** The sizes of the fixed-size wire types. No schema uses them, so such fields are skipped. */
const FIXED_BYTES: Readonly<Record<number, number>> = { 1: 8, 5: 4 };

type WireValue = string | number | boolean | Uint8Array;

/** Encodes a proto3 message. 0, false and '' are left out, except in a list. Empty bytes and messages are written. */
export function encode<S extends Schema>(schema: S, input: Input<S>): Buffer {
  const fields: { number: number; value: WireValue; length: number }[] = [];
  let capacity = 0;
  const add = (number: number, type: FieldType, given: unknown) => {
    let value = given as WireValue;
    if (type === 'digest') value = encodeDigest(given as Digest);
    else if (typeof type === 'object') value = encode(type, given as Input<Schema>);
    const length = lengthOf(value);
    fields.push({ number, value, length });
    capacity += MAX_HEADER_BYTES + length;
  };
  for (const name in schema) {
    const field = present<Field>(schema[name]);
    const given: unknown = input[name];
    if (field[2] === 'repeated') for (const item of (given ?? []) as unknown[]) add(field[0], field[1], item);
    else if (given) add(field[0], field[1], given);
  }

  const bytes = Buffer.allocUnsafe(capacity);
  let at = 0;
  const varint = (value: number) => {
    for (; value > 0x7f; value = Math.floor(value / 0x80)) bytes[at++] = (value % 0x80) + 0x80;
    bytes[at++] = value;
  };
  for (const { number, value, length } of fields) {
    const isVarint = typeof value === 'number' || value === true;
    varint(number * 8 + (isVarint ? VARINT : DELIMITED));
    varint(isVarint ? Number(value) : length);
    if (typeof value === 'string') bytes.write(value, at);
    else if (typeof value === 'object') bytes.set(value, at);
    at += length;
  }
  return bytes.subarray(0, at);
}

function lengthOf(value: WireValue): number {
  if (typeof value === 'string') return Buffer.byteLength(value);
  return typeof value === 'object' ? value.length : 0;
}

/**
 * Decodes a message, and skips unknown fields. Each field is a getter that parses on every access, so a malformed nested
 * message or digest throws only if it is read, and spreading the result copies no field. `bytes` are views of the input.
 */
export function decode<S extends Schema>(schema: S, bytes: Uint8Array): Decoded<S> {
  const buffer = Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return new (messageClassOf(schema))(new WireMessage(buffer, 0, buffer.length)) as Decoded<S>;
}

export function encodeDigest({ hash, size }: Digest): Buffer {
  return encode(DIGEST, { hash, sizeBytes: size });
}

export function decodeDigest(bytes: Buffer): Digest {
  return digestIn(new WireMessage(bytes, 0, bytes.length));
}

export function requireDigest(digest: Digest | undefined): Digest {
  if (!digest) throw failure(DAMAGED, 'a stored message lacks a digest');
  return digest;
}

interface WireField {
  readonly tag: number;
  /** The number in a varint field, or the length of a length-delimited field. */
  readonly value: number;
  /** The offset of a length-delimited field's bytes. */
  readonly start: number;
}

/** The positions of a message's fields in a buffer. It needs no schema, and does not look into nested messages. */
class WireMessage {
  readonly fields: WireField[] = [];

  constructor(
    readonly buffer: Buffer,
    start: number,
    end: number,
  ) {
    let at = start;
    const varint = () => {
      for (let value = 0, scale = 1; at < end; scale *= 0x80) {
        const byte = buffer[at++] ?? 0;
        value += (byte & 0x7f) * scale;
        // The only negative number in these protocols is -1.
        if (byte < 0x80) return value < 2 ** 63 ? value : -1;
      }
      throw malformed();
    };
    while (at < end) {
      const tag = varint();
      const type = tag & 7;
      const value = type === VARINT || type === DELIMITED ? varint() : (FIXED_BYTES[type] ?? Infinity);
      this.fields.push({ tag, value, start: at });
      if (type !== VARINT && (value < 0 || (at += value) > end)) throw malformed();
    }
  }

  /** If a field that is not repeated occurs more than once, the last occurrence counts. */
  last(number: number, wireType: number): WireField | undefined {
    const wanted = number * 8 + wireType;
    return this.fields.findLast(({ tag }) => tag === wanted);
  }

  int(number: number): number {
    return this.last(number, VARINT)?.value ?? 0;
  }

  text(field: WireField | undefined): string {
    return field ? this.buffer.toString('utf8', field.start, field.start + field.value) : '';
  }

  bytes(field: WireField | undefined): Uint8Array {
    return field ? this.buffer.subarray(field.start, field.start + field.value) : new Uint8Array();
  }

  nested({ start, value }: WireField): WireMessage {
    return new WireMessage(this.buffer, start, start + value);
  }
}

type MessageClass = new (wire: WireMessage) => object;
const messageClasses = new Map<Schema, MessageClass>();

/** Returns a class with a getter for each of the schema's fields. It is made on first use, to keep start-up short. */
function messageClassOf(schema: Schema): MessageClass {
  return getOrCreate(messageClasses, schema, () => {
    class Message {
      constructor(readonly $wire: WireMessage) {}

      rawBytes(name: string): Uint8Array {
        return this.$wire.bytes(this.$wire.last(schema[name]?.[0] ?? 0, DELIMITED));
      }
    }
    for (const [name, field] of Object.entries(schema)) {
      const read = readerOf(field);
      Object.defineProperty(Message.prototype, name, {
        get(this: Message) {
          return read(this.$wire);
        },
      });
    }
    return Message;
  });
}

function readerOf([number, type, label]: Field): (wire: WireMessage) => unknown {
  if (type === 'int') return (wire) => wire.int(number);
  if (type === 'bool') return (wire) => wire.int(number) !== 0;
  const parse = parserOf(type);
  if (label === 'repeated')
    return (wire) => wire.fields.filter(({ tag }) => tag === number * 8 + DELIMITED).map((field) => parse(wire, field));
  if (label === 'required') return (wire) => requireDigest(parse(wire, wire.last(number, DELIMITED)) as Digest);
  return (wire) => parse(wire, wire.last(number, DELIMITED));
}

function parserOf(type: Exclude<FieldType, 'int' | 'bool'>): (wire: WireMessage, field?: WireField) => unknown {
  if (type === 'string') return (wire, field) => wire.text(field);
  if (type === 'bytes') return (wire, field) => wire.bytes(field);
  if (type === 'digest') return (wire, field) => field && digestIn(wire.nested(field));
  const Message = messageClassOf(type);
  return (wire, field) => field && new Message(wire.nested(field));
}

function digestIn(wire: WireMessage): Digest {
  const hash = wire.text(wire.last(DIGEST.hash[0], DELIMITED));
  // The hash becomes a file name, so it must not be able to hold a path.
  if (!SHA256.test(hash)) throw failure(DAMAGED, 'a stored message holds a malformed digest');
  return { hash, size: wire.int(DIGEST.sizeBytes[0]) };
}

function malformed(): Error {
  return failure(DAMAGED, 'a stored message is malformed');
}
