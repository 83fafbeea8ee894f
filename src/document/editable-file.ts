import fs from 'node:fs';
import { failure } from '../diagnostics/diagnostic.js';
import { unlessMissing } from '../host/files.js';
import { type Mapping } from './nodes.js';
import { parseDocument } from './parse.js';
import { encodingOf, type FileName, TextFile } from './text-file.js';
import { nodeAt, type Route, sameValue, type YamlValue } from './values.js';
import { withValue } from './yaml-edit.js';

const BYTE_ORDER_MARK = '\uFEFF';

/** A user's YAML file that Compositor edits. Edits keep the file's encoding, line endings, comments and layout. */
export class EditableFile {
  private readonly encoding: string;
  private readonly byteOrderMark: string;
  private readonly lineEnding: string;
  private saved: Buffer | undefined;
  private text: string;

  /** The file does not have to exist yet. */
  constructor(private readonly identity: FileName & { readonly path: string }) {
    this.saved = unlessMissing(() => fs.readFileSync(identity.path));
    const bytes = this.saved ?? Buffer.alloc(0);
    this.encoding = encodingOf(bytes);
    const whole = new TextDecoder(this.encoding, { ignoreBOM: true }).decode(bytes);
    this.byteOrderMark = whole.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : '';
    // With mixed line endings nothing is converted, so each line keeps its own ending.
    const [ending = '\n', other] = new Set(whole.match(/\r\n?|\n/g));
    this.lineEnding = other ? '\n' : ending;
    this.text = whole.slice(this.byteOrderMark.length).replaceAll(this.lineEnding, '\n');
  }

  get content(): TextFile {
    return TextFile.decode(this.identity, Buffer.from(this.text));
  }

  /**
   * Sets the value at `route`, or removes the key if `value` is undefined. A new key goes at the end of its mapping, or
   * with `isSorted` before the first key that sorts after it.
   */
  set(route: Route, value: YamlValue | undefined, how: { isSorted?: boolean } = {}): void {
    const edited = withValue(this.text, route, value, how);
    let read: Mapping | undefined;
    try {
      read = parseDocument(TextFile.decode(this.identity, Buffer.from(edited)));
    } catch {
      read = undefined;
    }
    if (!read || !sameValue(nodeAt(read, route)?.plain(), value))
      throw this.error('cannot-edit', `${route.join('.')} cannot be written into this file as it is laid out`);
    this.text = edited;
  }

  /** Writes the file atomically. Throws if another program has changed it since it was read. */
  save(): void {
    const current = unlessMissing(() => fs.readFileSync(this.identity.path));
    if (current?.toString('latin1') !== this.saved?.toString('latin1')) throw this.concurrentChangeError();
    const bytes = this.encoded();
    const file = current ? fs.realpathSync(this.identity.path) : this.identity.path;
    const temporary = `${file}.${process.pid}.tmp`;
    try {
      fs.writeFileSync(temporary, bytes, { flag: 'wx' });
      if (current) fs.chmodSync(temporary, fs.statSync(file).mode);
      fs.renameSync(temporary, file);
    } finally {
      fs.rmSync(temporary, { force: true });
    }
    this.saved = bytes;
  }

  concurrentChangeError(): Error {
    return this.error('file-changed', 'this file was changed meanwhile, and is left as it is');
  }

  private encoded(): Buffer {
    const whole = this.byteOrderMark + this.text.replaceAll('\n', this.lineEnding);
    if (this.encoding === 'utf-8') return Buffer.from(whole);
    const bytes = Buffer.from(whole, 'utf16le');
    return this.encoding === 'utf-16be' ? bytes.swap16() : bytes;
  }

  private error(code: string, message: string): Error {
    return failure(code, message, { file: this.identity.name, path: this.identity.path, line: 1 });
  }
}
