// A sparse member holds only the parts of a file that are not holes. GNU tar has had four ways to list them.
import type { ByteReader } from './byte-reader.js';
import { BLOCK, parseNumber, type PaxRecord } from './tar-header.js';

const NUMBER_BYTES = 12;
/** Byte offsets in the oldest format: for the member's header, and for each block that continues the map. */
const OLD_FORMAT = { header: { start: 386, continues: 482 }, more: { start: 0, continues: 504 }, size: 483 };
const PAX_PREFIX = 'GNU.sparse.';
const MAX_MAP_NUMBERS = 2 ** 22;
const ZEROS = Buffer.alloc(2 ** 20);

export interface SparseMap {
  /** The offset and the length of each stored part, alternating. */
  readonly numbers: readonly number[];
  /** The size of the whole file. */
  readonly size: number;
  /** How many bytes of the member's content the map itself takes up. */
  readonly usedBytes: number;
}

/** Reads the map of a member of type `S`. The blocks that continue the map do not count towards the member's size. */
export async function readOldMap(header: Buffer, reader: ByteReader): Promise<SparseMap> {
  const numbers: number[] = [];
  const numberAt = (block: Buffer, at: number) => parseNumber(block.subarray(at, at + NUMBER_BYTES));
  for (
    let [block, layout] = [header, OLD_FORMAT.header];
    ;
    [block, layout] = [await reader.read(BLOCK), OLD_FORMAT.more]
  ) {
    if (block.length < BLOCK || numbers.length > MAX_MAP_NUMBERS) throw damaged();
    for (let at = layout.start; at < layout.continues; at += NUMBER_BYTES) numbers.push(numberAt(block, at));
    if (!block[layout.continues]) return { numbers, size: numberAt(header, OLD_FORMAT.size), usedBytes: 0 };
  }
}

/** Reads the map in any of the three pax formats. Returns undefined if the member is not sparse. */
export async function readPaxMap(records: readonly PaxRecord[], reader: ByteReader): Promise<SparseMap | undefined> {
  const sparseRecords = records.flatMap(([key, value]) =>
    key.startsWith(PAX_PREFIX) ? [[key.slice(PAX_PREFIX.length), value] as const] : [],
  );
  const { map, size, realsize, major, minor } = Object.fromEntries(sparseRecords);
  const whole = { size: Number(realsize ?? size), usedBytes: 0 };
  if (map !== undefined) return { ...whole, numbers: map.split(',').map(Number) };
  if (size !== undefined)
    return {
      ...whole,
      numbers: sparseRecords.flatMap(([key, value]) => (key === 'offset' || key === 'numbytes' ? Number(value) : [])),
    };
  if (major !== '1' || minor !== '0') return undefined;

  // In format 1.0, the content starts with the count of parts and then their offsets and lengths, one on each line.
  const lines: string[] = [];
  let [rest, usedBytes] = ['', 0];
  const wanted = () => 1 + 2 * Number(lines[0] ?? 0);
  while (lines.length < wanted()) {
    const block = await reader.read(BLOCK);
    if (block.length < BLOCK || wanted() > MAX_MAP_NUMBERS || rest.length > BLOCK) throw damaged();
    usedBytes += BLOCK;
    lines.push(...(rest + block.toString('latin1')).split('\n'));
    rest = lines.pop() ?? '';
  }
  return { ...whole, numbers: lines.slice(1, wanted()).map(Number), usedBytes };
}

/** Passes the whole file to `use`, with zeros for its holes. Returns the number of bytes read from the archive. */
export async function expandSparse(
  { numbers, size }: SparseMap,
  reader: ByteReader,
  use: (piece: Buffer) => void,
): Promise<number> {
  let [position, read] = [0, 0];
  const fillTo = (end: number) => {
    if (!Number.isSafeInteger(end) || end < position || end > size) throw damaged();
    for (; position < end; position = Math.min(position + ZEROS.length, end)) use(ZEROS.subarray(0, end - position));
  };
  for (let index = 0; index + 1 < numbers.length; index += 2) {
    const [offset = 0, length = 0] = numbers.slice(index, index + 2);
    if (length === 0) continue;
    fillTo(offset);
    if (!Number.isSafeInteger(length) || length < 0 || offset + length > size || !(await reader.consume(length, use)))
      throw damaged();
    position += length;
    read += length;
  }
  fillTo(size);
  return read;
}

function damaged(): Error {
  return new Error('the map of a sparse member is damaged');
}
