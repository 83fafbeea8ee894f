// Parses tar headers and pax records. `bst` unpacks with Python's `tarfile`, and no library reads all that it does.
import { isUtf8 } from 'node:buffer';

export const BLOCK = 512;

/** Where each field of a header starts and ends. */
const FIELDS = {
  name: [0, 100],
  mode: [100, 108],
  uid: [108, 116],
  gid: [116, 124],
  size: [124, 136],
  time: [136, 148],
  checksum: [148, 156],
  target: [157, 257],
  major: [329, 337],
  minor: [337, 345],
  prefix: [345, 500],
} as const;
const TYPE_AT = 156;
/** GNU's types for long names and sparse files use the bytes of `prefix` for other fields. */
const WITHOUT_PREFIX = 'LKS';

export interface TarHeader {
  readonly name: string;
  /** The type flag, as one character. */
  readonly type: string;
  readonly size: number;
  readonly executable: boolean;
  readonly target: string;
}

/** Returns undefined if the block is not a valid header, which ends the archive. */
export function parseHeader(block: Buffer): TarHeader | undefined {
  if (block.length < BLOCK || !hasValidChecksum(block)) return undefined;
  const number = (field: keyof typeof FIELDS) => parseNumber(block.subarray(...FIELDS[field]));
  const text = (field: keyof typeof FIELDS) => parseText(block.subarray(...FIELDS[field]));
  const [mode, size] = [number('mode'), number('size')];
  if (Number.isNaN(mode + size + number('uid') + number('gid') + number('time') + number('major') + number('minor')))
    return undefined;
  const type = String.fromCharCode(block[TYPE_AT] ?? 0);
  const prefix = WITHOUT_PREFIX.includes(type) ? '' : text('prefix');
  const name = prefix === '' ? text('name') : `${prefix}/${text('name')}`;
  return { name, type, size, executable: (mode & 0o100) !== 0, target: text('target') };
}

/** Accepts a signed sum too, because some old tools added the bytes as signed numbers. */
function hasValidChecksum(block: Buffer): boolean {
  const [start, end] = FIELDS.checksum;
  let [unsigned, highBytes] = [0, 0];
  for (let at = 0; at < BLOCK; at++) {
    const byte = at >= start && at < end ? 0x20 : (block[at] ?? 0);
    unsigned += byte;
    highBytes += byte >> 7;
  }
  const written = parseNumber(block.subarray(start, end));
  return written === unsigned || written === unsigned - 256 * highBytes;
}

/** Parses octal digits, or GNU's binary form for large and negative numbers. Returns `NaN` for anything else. */
export function parseNumber(field: Buffer): number {
  if (field[0] === 0x80 || field[0] === 0xff) {
    const value = BigInt(`0x${field.toString('hex', 1)}`);
    return Number(field[0] === 0x80 ? value : value - 256n ** BigInt(field.length - 1));
  }
  const digits = untilNul(field).toString('latin1').trim();
  return digits === '' ? 0 : /^[+-]?[0-7]+$/.test(digits) ? Number.parseInt(digits, 8) : Number.NaN;
}

export function parseText(field: Buffer): string {
  return decodeName(untilNul(field));
}

/**
 * Decodes a name as Python does: a byte that is not valid UTF-8 becomes a lone surrogate. Such a name can still be
 * compared, and is refused only if it ends up in the tree.
 */
function decodeName(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  let text = '';
  for (let at = 0; at < bytes.length;) {
    const length = [1, 2, 3, 4].find((count) => isUtf8(bytes.subarray(at, at + count)));
    text += length ? bytes.toString('utf8', at, at + length) : String.fromCharCode(0xdc00 + (bytes[at] ?? 0));
    at += length ?? 1;
  }
  return text;
}

function untilNul(field: Buffer): Buffer {
  const end = field.indexOf(0);
  return end < 0 ? field : field.subarray(0, end);
}

export type PaxRecord = readonly [key: string, value: string];

/** Parses the records of a pax header, each `LENGTH KEY=VALUE` and a newline. Returns undefined if one is malformed. */
export function parsePax(content: Buffer): PaxRecord[] | undefined {
  const records: PaxRecord[] = [];
  for (let at = 0; at < content.length && content[at] !== 0;) {
    const [start = '', digits] = /^(\d{1,20}) /.exec(content.toString('latin1', at, at + 21)) ?? [];
    const end = at + Number(digits);
    const record = content.subarray(at + start.length, end - 1);
    const equals = record.indexOf('=');
    if (equals < 1 || end < at + 5 || content[end - 1] !== 0x0a) return undefined;
    records.push([decodeName(record.subarray(0, equals)), decodeName(record.subarray(equals + 1))]);
    at = end;
  }
  return records;
}
