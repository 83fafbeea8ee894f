import { BinaryWriter, WireType } from '@bufbuild/protobuf/wire';
import fc from 'fast-check';
import * as remoteMessages from '../../src/remote/messages.js';
import * as methods from '../../src/remote/methods.js';
import * as storeMessages from '../../src/store/messages.js';
import { decode, encode } from '../../src/store/protobuf.js';

const hex = (text) => Buffer.from(text, 'hex');

test('messages are written and read as a protobuf library does', () => {
  const schema = { number: [1, 'int'], text: [200, 'string'] };
  const size = fc.maxSafeNat().filter(Boolean);
  fc.assert(
    fc.property(size, fc.string({ unit: 'grapheme', minLength: 1, maxLength: 300 }), (number, text) => {
      const theirs = new BinaryWriter()
        .tag(1, WireType.Varint)
        .int64(BigInt(number))
        .tag(200, WireType.LengthDelimited)
        .string(text)
        .finish();
      expect([...encode(schema, { text, number })]).toEqual([...theirs]);
      const decoded = decode(schema, theirs);
      expect([decoded.number, decoded.text]).toEqual([number, text]);
    }),
  );
});

test('default values are left out, and empty nested messages and bytes are written', () => {
  const schema = { int: [1, 'int'], bool: [2, 'bool'], text: [3, 'string'], nested: [4, {}], bytes: [5, 'bytes'] };
  expect(encode(schema, { int: 0, bool: false, text: '', nested: {}, bytes: hex('') })).toEqual(hex('22002a00'));
});

test('every schema lists its fields by ascending number', () => {
  const check = (schema) => {
    const numbers = Object.values(schema).map(([number]) => number);
    expect(numbers).toEqual([...new Set(numbers)].sort((a, b) => a - b));
    for (const [, type] of Object.values(schema)) if (typeof type === 'object') check(type);
  };
  Object.values({ ...storeMessages, ...remoteMessages }).forEach(check);
  for (const { request, response } of Object.values(methods)) [request, response].forEach(check);
});

test('fields of fixed size are passed over, and -1 is read', () => {
  const bytes = new BinaryWriter()
    .tag(1, WireType.Bit64)
    .double(1)
    .tag(2, WireType.Bit32)
    .float(1)
    .tag(3, WireType.Varint)
    .int64(-1)
    .finish();
  const { a, b, c } = decode({ a: [1, 'int'], b: [2, 'int'], c: [3, 'int'] }, bytes);
  expect([a, b, c]).toEqual([0, 0, -1]);
});

test('a malformed or missing digest throws only when it is read', () => {
  const schema = { code: [1, 'int'], empty: [2, 'digest'], absent: [3, 'digest'], needed: [4, 'digest', 'required'] };
  const message = decode(schema, hex('08051200'));
  expect([message.code, message.absent]).toEqual([5, undefined]);
  expect(() => message.empty).toThrow('malformed digest');
  expect(() => message.needed).toThrow('lacks a digest');
});

test('bytes are views of the input, not copies', () => {
  const bytes = hex('0a0161');
  const [data] = decode({ items: [1, 'bytes', 'repeated'] }, bytes).items;
  bytes[2] = 0x62;
  expect([...data]).toEqual([0x62]);
});

test.each(['08', '0880', '0a0561', '0b', '0affffffffffffffffff01'])('%s is malformed', (text) => {
  expect(() => decode({}, hex(text))).toThrow('malformed');
});

test("an empty string in a list is kept, as a command's argument must be", () => {
  const schema = { words: [1, 'string', 'repeated'] };
  expect(decode(schema, encode(schema, { words: ['a', '', 'b'] })).words).toEqual(['a', '', 'b']);
});
