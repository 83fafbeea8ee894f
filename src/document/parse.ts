import fs from 'node:fs';
import { type Event, EVENT_ID, getScalarValue, SCALAR_STYLE, type ScalarEvent } from 'js-yaml';
import { type DiagnosticError, failure } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { present } from '../host/collections.js';
import { readSmallFile } from '../host/files.js';
import { Mapping, type Node, Scalar, Sequence, type Span } from './nodes.js';
import { quotingHint } from './quoting-hint.js';
import { readSimpleYaml } from './simple-yaml.js';
import { type FileName, TextFile } from './text-file.js';
import { readYamlEvents } from './yaml-events.js';

const MAX_FILE_MEBIBYTES = 16;

/** Reads a YAML file whose top level is a mapping. */
export function readDocument(identity: FileName & { readonly path: string }): Mapping {
  const stats = fs.statSync(identity.path);
  if (stats.isDirectory()) throw failure('loading-directory', `${quoted(identity.name)} is a folder, not a file`);
  if (!stats.isFile()) throw failure('invalid-yaml', `${quoted(identity.name)} is not a regular file`);
  if (stats.size > MAX_FILE_MEBIBYTES * 2 ** 20) {
    const whole = { file: identity.name, path: identity.path, via: identity.via };
    throw failure('limit-exceeded', `this file is larger than the limit of ${MAX_FILE_MEBIBYTES} MiB`, whole);
  }
  return parseDocument(TextFile.decode(identity, readSmallFile(identity.path, stats)));
}

export function parseDocument(file: TextFile): Mapping {
  return readSimpleYaml(file) ?? parseAnyYaml(file);
}

export function parseAnyYaml(file: TextFile): Mapping {
  return new NodeReader(file, readYamlEvents(file)).document();
}

/** Trims white space as Python's `str.strip` does. JavaScript's `trim` uses a different set of characters. */
export function pythonStrip(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

function isSpace(code: number): boolean {
  if (code < 0x80) return (code >= 0x09 && code <= 0x0d) || (code >= 0x1c && code <= 0x20);
  return /\p{White_Space}/u.test(String.fromCharCode(code));
}

class NodeReader {
  private next = 0;
  /** The end offset of the last scalar read. An empty value has no offset of its own, so it gets this one. */
  private lastEnd = 0;

  constructor(
    private readonly file: TextFile,
    private readonly events: readonly Event[],
  ) {}

  document(): Mapping {
    const empty = new Mapping(new Map(), this.span(0, 0));
    if (this.events.length === 0) return empty;
    this.next = 1;
    const root = this.node();
    if (this.events.length > this.next + 1) {
      this.next += 2;
      throw this.node().error('invalid-yaml', 'a second YAML document starts here', 'remove the "---" before it');
    }
    if (root instanceof Mapping) return root;
    if (root instanceof Scalar && root.text === '') return empty;
    throw root.error('invalid-yaml', `the file must hold a mapping, not ${root.noun}`);
  }

  private node(): Node {
    const event = present(this.events[this.next++]);
    if ('anchorStart' in event && event.anchorStart >= 0) {
      const quoting = quotingHint(this.file.place(event.anchorStart, event.anchorEnd).excerpt);
      throw this.error(event.anchorStart - 1, event.anchorEnd, 'BuildStream has no YAML anchors or aliases', {
        hint: `share values with a variable or an include; if this is text, ${quoting ?? 'put it in quotes'}`,
      });
    }
    switch (event.type) {
      case EVENT_ID.SCALAR:
        return new Scalar(pythonStrip(getScalarValue(this.file.text, event)), this.spanOf(event));
      case EVENT_ID.SEQUENCE:
        return this.sequence(event.start);
      case EVENT_ID.MAPPING:
        return this.mapping(event.start);
      default:
        throw new Error(`a YAML event of type ${event.type} where a value must be`);
    }
  }

  private sequence(start: number): Sequence {
    const items: Node[] = [];
    this.lastEnd = start;
    while (!this.atCollectionEnd()) items.push(this.node());
    return new Sequence(items, this.span(start, this.lastEnd));
  }

  private mapping(start: number): Mapping {
    const entries = new Map<string, Node>();
    while (!this.atCollectionEnd()) {
      const key = this.key(entries);
      entries.set(key, this.node());
    }
    return new Mapping(entries, this.span(start, this.lastEnd));
  }

  private key(earlier: ReadonlyMap<string, Node>): string {
    const event = present(this.events[this.next]);
    if (event.type !== EVENT_ID.SCALAR || event.anchorStart >= 0) {
      throw this.node().error('invalid-yaml', 'a key must be a single value', 'put it in quotes');
    }
    this.next++;
    const key = getScalarValue(this.file.text, event);
    const { start, end } = this.spanOf(event);
    if (earlier.has(key))
      throw this.error(start, end, `the key ${quoted(key)} is given twice`, { hint: 'merge the two' });
    return key;
  }

  private atCollectionEnd(): boolean {
    const ends = this.events[this.next]?.type === EVENT_ID.POP;
    if (ends) this.next++;
    return ends;
  }

  private spanOf({ valueStart, valueEnd, style, tagStart, tagEnd }: ScalarEvent): Span {
    const { text } = this.file;
    if (tagStart >= 0 && !text.startsWith('!!', tagStart)) {
      throw this.error(tagStart, tagEnd, 'BuildStream has no YAML tags', {
        hint: 'quote a value that starts with "!"',
      });
    }
    const before = this.lastEnd;
    if (valueStart < 0) return this.span(before, before);
    this.lastEnd = valueEnd;
    if (style === SCALAR_STYLE.PLAIN) return this.span(valueStart, valueEnd);
    if (style === SCALAR_STYLE.SINGLE_QUOTED || style === SCALAR_STYLE.DOUBLE_QUOTED) {
      return this.span(valueStart - 1, valueEnd + 1);
    }
    const indicator = text.lastIndexOf(style === SCALAR_STYLE.LITERAL_BLOCK ? '|' : '>', valueStart - 1);
    return this.span(indicator, valueEnd);
  }

  private span(start: number, end: number): Span {
    return { file: this.file, start, end };
  }

  private error(start: number, end: number, message: string, advice: { hint: string }): DiagnosticError {
    return failure('invalid-yaml', message, { ...this.file.place(start, end), ...advice });
  }
}
