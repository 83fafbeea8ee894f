import fs from 'node:fs';
import { stripVTControlCharacters } from 'node:util';

const CHUNK_BYTES = 2 ** 20;
/** A longer line is cut into pieces, so that one without an end does not fill the memory. */
const MAX_LINE_BYTES = 2 ** 16;

/** Splits a log into lines as its bytes come. Colours are removed, and of a line that was redrawn only the last form is left. */
export class LineSplitter {
  private rest: Buffer = Buffer.alloc(0);

  push(chunk: Buffer): string[] {
    const bytes = Buffer.concat([this.rest, chunk]);
    const whole = bytes.lastIndexOf('\n') + 1;
    const end = bytes.length - whole > MAX_LINE_BYTES ? bytes.length : whole;
    this.rest = bytes.subarray(end);
    return linesOf(bytes.subarray(0, end));
  }

  /** The last line, if the log does not end with a line break. */
  end(): string[] {
    return linesOf(this.rest);
  }
}

function linesOf(bytes: Buffer): string[] {
  if (bytes.length === 0) return [];
  const text = bytes.toString().replace(/\n$/, '');
  const lines = (text.includes('\x1b') ? stripVTControlCharacters(text) : text).split('\n');
  return text.includes('\r') ? lines.map((line) => line.split('\r').findLast(Boolean) ?? '') : lines;
}

/** The lines of a file of any size, from the byte `start` on, many at a time. */
export async function* readLogLines(file: string, start = 0): AsyncIterable<string[]> {
  const splitter = new LineSplitter();
  for await (const chunk of fs.createReadStream(file, { start, highWaterMark: CHUNK_BYTES }))
    yield splitter.push(chunk as Buffer);
  yield splitter.end();
}
