import { Mapping, type Node, Scalar, Sequence } from './nodes.js';
import type { TextFile } from './text-file.js';

const BLANK_LINES = /(?: *(?:#.*)?\n)*/y;
const KEY = /(?![-?:,[\]{}#&*!|>'"%@` ]|\.\.\.)[^\n:#]*[^\n:# ]:(?=[ \n])/y;
const PLAIN = /(?![?:,[\]{}#&*!|>'"%@`]|-[ \n])(?:[^\n: ]|:(?![ \n])| +(?![ #\n]))+/y;
const QUOTED = /'(?:[^'\n]|'')*'|"[^"\\\n]*"/y;
const LINE_END = /(?: +#.*| *)\n/y;
const EMPTY_LIST = / +\[\] *\n/y;
const BLOCK_HEADER = /[|>][-+]? *\n/y;
const MAX_DEPTH = 40;
const UNSUPPORTED_CHARACTER = /[^\n -~]/;

class UnsupportedSyntax extends Error {}

/**
 * The fast parser for the YAML that nearly all elements use: block mappings and lists, one-line values and simple block
 * scalars. It is several times faster than js-yaml. Returns undefined for any other syntax and for invalid YAML, and
 * the caller then falls back to js-yaml.
 */
export function readSimpleYaml(file: TextFile): Mapping | undefined {
  if (!file.text.endsWith('\n') || UNSUPPORTED_CHARACTER.test(file.text)) return undefined;
  try {
    return new LineReader(file).document();
  } catch (error) {
    // A line of several megabytes can overflow the stack of the regular expression engine.
    if (error instanceof UnsupportedSyntax || error instanceof RangeError) return undefined;
    throw error;
  }
}

class LineReader {
  private readonly text: string;
  private position = 0;
  /** The column of `position`, or -1 at the end of the file. */
  private indent = 0;
  /** The offset at which the last key or value ended. */
  private lastEnd = 0;

  constructor(private readonly file: TextFile) {
    this.text = file.text;
  }

  document(): Mapping {
    this.toNextLine(0);
    if (this.indent !== 0) throw new UnsupportedSyntax();
    return this.mapping(0);
  }

  private mapping(level: number): Mapping {
    const { position: start, indent } = this;
    const entries = new Map<string, Node>();
    while (this.indent === indent) {
      const end = this.endOf(KEY, this.position);
      const key = this.text.slice(this.position, end - 1);
      if (end < 0 || entries.has(key) || level > MAX_DEPTH) throw new UnsupportedSyntax();
      this.lastEnd = end - 1;
      entries.set(key, this.valueAfter(end, indent, level + 1));
    }
    if (this.indent > indent) throw new UnsupportedSyntax();
    return new Mapping(entries, { file: this.file, start, end: this.lastEnd });
  }

  private valueAfter(colon: number, indent: number, level: number): Node {
    const lineEnd = this.endOf(LINE_END, colon);
    if (lineEnd < 0) return this.emptyList(colon) ?? this.scalar(this.afterSpaces(colon), indent);
    this.toNextLine(lineEnd);
    if (this.indent >= indent && this.isAtItem()) return this.sequence(level);
    return this.indent > indent ? this.mapping(level) : this.scalarOf('', this.lastEnd, this.lastEnd);
  }

  private sequence(level: number): Sequence {
    const { position: start, indent } = this;
    const items: Node[] = [];
    while (this.indent === indent && this.isAtItem()) {
      const content = this.afterSpaces(this.position + 1);
      this.indent += content - this.position;
      this.position = content;
      items.push(this.endOf(KEY, content) < 0 ? this.scalar(content, indent) : this.mapping(level + 1));
    }
    if (this.indent > indent) throw new UnsupportedSyntax();
    return new Sequence(items, { file: this.file, start, end: this.lastEnd });
  }

  private emptyList(colon: number): Sequence | undefined {
    const lineEnd = this.endOf(EMPTY_LIST, colon);
    if (lineEnd < 0) return undefined;
    const start = (this.lastEnd = this.afterSpaces(colon));
    this.toNextLine(lineEnd);
    return new Sequence([], { file: this.file, start, end: start });
  }

  private scalar(start: number, indent: number): Scalar {
    const plainEnd = this.endOf(PLAIN, start);
    const end = plainEnd < 0 ? this.endOf(QUOTED, start) : plainEnd;
    if (end < 0) return this.blockText(start, indent);
    const lineEnd = this.endOf(LINE_END, end);
    if (lineEnd < 0) throw new UnsupportedSyntax();
    this.toNextLine(lineEnd);
    if (plainEnd >= 0) return this.scalarOf(this.text.slice(start, end), start, end);
    const inner = this.text.slice(start + 1, end - 1).trim();
    return this.scalarOf(this.text[start] === "'" ? inner.replaceAll("''", "'") : inner, start, end);
  }

  private blockText(start: number, parentIndent: number): Scalar {
    const { text } = this;
    let end = this.endOf(BLOCK_HEADER, start);
    const indent = this.afterSpaces(end) - end;
    if (end < 0 || indent <= parentIndent || text[end + indent] === '\n') throw new UnsupportedSyntax();
    const lines: string[] = [];
    while (end < text.length) {
      const [content, lineEnd] = [this.afterSpaces(end), text.indexOf('\n', end)];
      if (content - end < indent && content < lineEnd) break;
      lines.push(text.slice(end + indent, lineEnd));
      end = lineEnd + 1;
    }
    this.toNextLine(end);
    const literal = lines.join('\n').trim();
    if (text[start] === '|') return this.scalarOf(literal, start, end);
    // Blank and indented lines have special folding rules, which are left to js-yaml.
    if (/\n[ \n]/.test(literal)) throw new UnsupportedSyntax();
    return this.scalarOf(literal.replaceAll('\n', ' '), start, end);
  }

  private scalarOf(value: string, start: number, end: number): Scalar {
    this.lastEnd = end;
    return new Scalar(value, { file: this.file, start, end });
  }

  private isAtItem(): boolean {
    return this.text.startsWith('- ', this.position);
  }

  private toNextLine(from: number): void {
    const lineStart = this.endOf(BLANK_LINES, from);
    this.position = this.afterSpaces(lineStart);
    this.indent = this.position < this.text.length ? this.position - lineStart : -1;
  }

  private afterSpaces(from: number): number {
    let position = from;
    while (this.text.charCodeAt(position) === 0x20) position++;
    return position;
  }

  /** Returns the end offset of a match that starts at `from`, or -1 if there is no match. */
  private endOf(pattern: RegExp, from: number): number {
    pattern.lastIndex = from;
    return pattern.test(this.text) ? pattern.lastIndex : -1;
  }
}
