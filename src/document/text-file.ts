import { isAscii, isUtf8 } from 'node:buffer';
import { failure, type Place } from '../diagnostics/diagnostic.js';

export interface FileName {
  /** The file's name in messages. */
  readonly name: string;
  readonly path?: string;
  /** The includes and junctions that led here, innermost first. */
  readonly via?: readonly string[];
}

/** The decoded text of a user's file. Converts offsets to lines and columns for diagnostics. */
export class TextFile {
  constructor(
    readonly identity: FileName,
    readonly text: string,
  ) {}

  /** Accepts what editors save: a byte-order mark, UTF-16, and any kind of line ending. */
  static decode(identity: FileName, bytes: Buffer): TextFile {
    const encoding = encodingOf(bytes);
    const text =
      isAscii(bytes) && encoding === 'utf-8' ? bytes.toString('latin1') : new TextDecoder(encoding).decode(bytes);
    const file = new TextFile(identity, text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text);
    if (encoding === 'utf-8' && !isUtf8(bytes)) {
      const offset = file.text.indexOf('\uFFFD');
      throw failure('invalid-encoding', 'this file is in an encoding other than UTF-8 or UTF-16', {
        ...file.place(offset, offset + 1),
        hint: 'save it as UTF-8',
      });
    }
    return file;
  }

  place(start: number, end: number): Place {
    const { text } = this;
    const lineStart = start > 0 ? text.lastIndexOf('\n', start - 1) + 1 : 0;
    const nextBreak = text.indexOf('\n', start);
    const lineEnd = nextBreak < 0 ? text.length : nextBreak;
    let line = 1;
    for (let at = text.indexOf('\n'); at >= 0 && at < lineStart; at = text.indexOf('\n', at + 1)) line++;
    return {
      file: this.identity.name,
      path: this.identity.path,
      line,
      column: start - lineStart + 1,
      endColumn: Math.max(Math.min(end, lineEnd), start + 1) - lineStart + 1,
      excerpt: text.slice(lineStart, lineEnd),
      via: this.identity.via,
    };
  }
}

/** Detects the encoding from the first two bytes. A YAML file starts with a byte-order mark or an ASCII character. */
export function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== undefined)) return 'utf-16be';
  return 'utf-8';
}
