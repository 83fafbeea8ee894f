/** Reads part of a file. Returns fewer bytes than `length` at the end of the file. */
export type ReadAt = (offset: number, length: number) => Buffer;

/** The fields of a program or shared library that the dynamic loader uses. */
export interface Elf {
  readonly bits: 32 | 64;
  /** The `e_machine` number. */
  readonly machine: number;
  readonly interpreter?: string;
  readonly soname?: string;
  readonly needed: readonly string[];
  readonly rpath?: string;
  readonly runpath?: string;
}

const MAGIC = '\x7fELF';
/** The `e_type` of a program, `ET_EXEC`, and of a shared library or position-independent program, `ET_DYN`. */
const LOADABLE_TYPES = [2, 3];
/** The `p_type` values of program headers. */
const SEGMENT = { load: 1, dynamic: 2, interpreter: 3 };
/** The `d_tag` values of the dynamic section's entries. */
const TAG = { end: 0, needed: 1, strings: 5, soname: 14, rpath: 15, runpath: 29 };
const MAX_TABLE_BYTES = 2 ** 16;
const MAX_TEXT_BYTES = 8192;

/** Reads only the headers. Returns undefined for a truncated file, and for any file but an ELF program or library. */
export function readElf(read: ReadAt): Elf | undefined {
  const header = read(0, 64);
  try {
    return header.toString('latin1', 0, 4) === MAGIC ? parse(header, read) : undefined;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

function parse(header: Buffer, read: ReadAt): Elf | undefined {
  const [wordBytes, isLittleEndian] = [header[4] === 2 ? 8 : 4, header[5] === 1];
  const integer = (bytes: Buffer, at: number, size = wordBytes) => {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    if (size === 8) return Math.min(Number(view.getBigUint64(at, isLittleEndian)), Number.MAX_SAFE_INTEGER);
    return size === 4 ? view.getUint32(at, isLittleEndian) : view.getUint16(at, isLittleEndian);
  };
  const rows = (offset: number, bytes: number, size: number) => {
    const table = read(offset, Math.min(bytes, MAX_TABLE_BYTES));
    return Array.from({ length: size && table.length / size }, (_, index) =>
      table.subarray(index * size, (index + 1) * size),
    );
  };
  const textAt = (offset: number) => read(offset, MAX_TEXT_BYTES).toString().split('\0', 1).join('');
  if (!LOADABLE_TYPES.includes(integer(header, 16, 2))) return undefined;

  // The program header table is given by `e_phentsize`, `e_phnum` and `e_phoff`, whose offsets depend on the word size.
  const [rowBytes, count] = [integer(header, 30 + 3 * wordBytes, 2), integer(header, 32 + 3 * wordBytes, 2)];
  const segments = rows(integer(header, 24 + wordBytes), rowBytes * count, rowBytes)
    .map((row) => ({
      type: integer(row, 0, 4),
      offset: integer(row, wordBytes),
      address: integer(row, 2 * wordBytes),
      bytes: integer(row, 4 * wordBytes),
    }))
    // A file of debug symbols keeps the program headers, but their segments are empty.
    .filter(({ bytes }) => bytes > 0);
  const [dynamic, interpreter] = [SEGMENT.dynamic, SEGMENT.interpreter].map((wanted) =>
    segments.find(({ type }) => type === wanted),
  );

  const values = new Map<number, number[]>();
  for (const row of dynamic ? rows(dynamic.offset, dynamic.bytes, 2 * wordBytes) : []) {
    const tag = integer(row, 0);
    if (tag === TAG.end) break;
    values.set(tag, [...(values.get(tag) ?? []), integer(row, wordBytes)]);
  }
  // The string table is given as a virtual address. The segment that contains the address gives its file offset.
  const [strings = -1] = values.get(TAG.strings) ?? [];
  const stringSegment = segments.find(
    ({ type, address, bytes }) => type === SEGMENT.load && address <= strings && strings < address + bytes,
  );
  const texts = (tag: number) =>
    stringSegment
      ? (values.get(tag) ?? []).map((at) => textAt(stringSegment.offset + strings - stringSegment.address + at))
      : [];
  return {
    bits: wordBytes === 8 ? 64 : 32,
    machine: integer(header, 18, 2),
    interpreter: interpreter && textAt(interpreter.offset),
    soname: texts(TAG.soname)[0],
    needed: texts(TAG.needed),
    rpath: texts(TAG.rpath)[0],
    runpath: texts(TAG.runpath)[0],
  };
}
