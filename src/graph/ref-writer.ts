import path from 'node:path';
import { EditableFile } from '../document/editable-file.js';
import type { Mapping, Node } from '../document/nodes.js';
import { parseDocument } from '../document/parse.js';
import type { TextFile } from '../document/text-file.js';
import { type Route, routeTo, sameValue, type YamlValue } from '../document/values.js';
import type { Element } from '../elements/element.js';
import { present, getOrCreate } from '../host/collections.js';
import type { Project } from '../project/project.js';
import type { NewRef } from '../sources/tracking.js';

interface RefLocation {
  readonly file: EditableFile;
  readonly path: string;
  readonly route: Route;
  /** Set for a new entry of a refs file, so that the order of entries does not depend on which server answers first. */
  readonly isSorted?: boolean;
}

/** Writes new refs where the old ones were read: in an element, a file that it includes, or a refs file. */
export class RefWriter {
  private readonly files = new Map<string, EditableFile>();
  private readonly writtenRefs = new Map<string, { name: string; written: string }>();

  constructor(private readonly top: Project) {}

  /**
   * Writes an element's new refs, and returns the file of each. Saves nothing unless all of the refs can be written.
   */
  write(element: Element, refs: readonly NewRef[]): string[] {
    const edits = refs.map(({ index, fields }) => {
      const { declaration, tracking } = present(element.sources[index]);
      const written = this.top.staticConf.refsInFiles ? tracking?.stored : declaration.asMapping();
      const changed = Object.entries(fields).filter(([key, value]) => !sameValue(written?.get(key)?.plain(), value));
      return changed.map(([key, value], position) => ({
        value,
        ...(written ? this.locateKey(written, key) : this.newEntry(element, index, key, position === 0)),
      }));
    });
    for (const edit of edits.flat()) this.refuseConflict(element, edit, edit.value);
    for (const { file, route, value, isSorted } of edits.flat()) file.set(route, value, { isSorted });
    for (const file of new Set(edits.flat().map((edit) => edit.file))) file.save();
    return edits.map(([first]) => first?.path ?? '');
  }

  /**
   * Locates `key` of a source. A new key goes into the mapping that was composed last, such as the branch of a
   * condition.
   */
  private locateKey(source: Mapping, key: string): RefLocation {
    const written = source.get(key);
    const location = this.locateNode(written ?? source);
    return written ? location : { ...location, route: [...location.route, key] };
  }

  /** Throws if two elements share one written ref, as through an include, and track different values for it. */
  private refuseConflict(
    { name, document }: Element,
    { path: file, route }: RefLocation,
    value: YamlValue | undefined,
  ): void {
    const written = JSON.stringify(value);
    const first = getOrCreate(this.writtenRefs, JSON.stringify([file, route]), () => ({ name, written }));
    if (first.written === written) return;
    const message = `this element shares a ref with ${first.name}, in ${path.basename(file)}, and tracks another`;
    throw document.error('conflicting-refs', message, 'give each element a ref of its own');
  }

  private locateNode(node: Node): RefLocation {
    const loaded = present(node.span).file;
    const { path: location = '', name } = loaded.identity;
    if (!this.top.folder.contains(location)) {
      const hint = 'track it in that project, or set `ref-storage: project.refs` in project.conf';
      throw node.error('tracking-junction-fragment', 'this source is written in a file of a junction', hint);
    }
    return {
      file: this.open(location, name, loaded),
      path: location,
      route: present(routeTo(node, parseDocument(loaded))),
    };
  }

  private newEntry(
    { kind, project, localName }: Element,
    index: number,
    key: string,
    isFirstKey: boolean,
  ): RefLocation {
    const name = kind === 'junction' ? 'junction.refs' : 'project.refs';
    const location = path.join(this.top.folder.root, name);
    return {
      file: this.open(location, name),
      path: location,
      route: ['projects', project.name, localName, index, key],
      isSorted: isFirstKey,
    };
  }

  private open(location: string, name: string, loaded?: TextFile): EditableFile {
    return getOrCreate(this.files, location, () => {
      const file = new EditableFile({ name, path: location });
      if (loaded && file.content.text !== loaded.text) throw file.concurrentChangeError();
      return file;
    });
  }
}
