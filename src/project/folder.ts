import fs from 'node:fs';
import path from 'node:path';
import { diagnosticsOf } from '../diagnostics/caught.js';
import { DiagnosticError, failure, placed } from '../diagnostics/diagnostic.js';
import { didYouMean, nearest, quoted } from '../diagnostics/wording.js';
import type { Mapping, Scalar } from '../document/nodes.js';
import { parseDocument, readDocument } from '../document/parse.js';
import { TextFile } from '../document/text-file.js';
import { remembered } from '../host/collections.js';
import { isInside, namesOrNone, peekFile, unlessMissing } from '../host/files.js';
import type { PathKind } from '../sources/source.js';

/** A project's files on disk. Every path that a project names is checked here. */
export class ProjectFolder {
  private readonly documents = new Map<string, Mapping>();
  /** Nearly every file fits. */
  private readonly room = Buffer.allocUnsafeSlow(2 ** 17);
  private readonly realFolders = new Map<string, string>();

  constructor(
    /** A real path. */
    readonly root: string,
    /** What a YAML file may not leave: the top project's repository, or a junction's sources. */
    private readonly boundary: string,
    /** Goes before the names of its files in messages. */
    private readonly label: string,
    private readonly via: readonly string[],
    /** If only these files and folders below the boundary belong to it. */
    private readonly parts?: readonly string[],
  ) {}

  shows(file: string): boolean {
    return this.parts?.some((part) => isInside(part, file) || isInside(file, part)) ?? true;
  }

  /** A YAML file, read once, or nothing if it does not exist. */
  document(file: string, name: string, reference?: Scalar, relation?: string): Mapping | undefined {
    const known = this.documents.get(file);
    if (known) return known;
    try {
      if (!this.shows(file)) return undefined;
      const bytes = peekFile(file, this.room);
      const real = bytes ? this.inRealFolder(file) : unlessMissing(() => fs.realpathSync.native(file));
      if (real === undefined) return undefined;
      if (!isInside(this.boundary, real)) {
        const message = `${quoted(name)} lies outside of ${this.label ? "its junction's sources" : "the project's repository"}`;
        throw failure('proj-path-invalid', message);
      }
      const via = relation === undefined ? this.via : stepsTo(relation, reference);
      const identity = { name: this.label + name, path: file, via: via.length > 0 ? via : undefined };
      return remembered(this.documents, file, () =>
        bytes ? parseDocument(TextFile.decode(identity, bytes)) : readDocument(identity),
      );
    } catch (error) {
      throw new DiagnosticError(placed(diagnosticsOf(error), reference?.place ?? {}));
    }
  }

  include(name: string, reference: Scalar): Mapping {
    const file = path.resolve(this.root, name);
    const document = this.document(file, name, reference, 'included');
    if (document) return document;
    throw this.missing(name, `there is no file ${quoted(name)} to include`, reference);
  }

  private missing(name: string, message: string, { place }: Scalar): DiagnosticError {
    return failure('missing-file', message, { ...place, subject: this.label + name, hint: this.nearestTo(name) });
  }

  /** Whether a file that was loaded is one of this project's repository, and not of a fetched junction. */
  holds(file: string): boolean {
    return isInside(this.boundary, file);
  }

  /** The absolute path of something that the project holds. */
  pathOf(node: Scalar, kind?: PathKind): string {
    const expected = kind === 'linked file' ? 'file' : kind;
    const name = quoted(node.text);
    const file = path.resolve(this.root, node.text);
    const stats = unlessMissing(() => (kind === 'linked file' ? fs.statSync : fs.lstatSync)(file));
    if (stats?.isSymbolicLink())
      throw node.error('proj-path-invalid-kind', `${name} is a symlink`, 'name what it points to');
    const outside = () =>
      node.error('proj-path-invalid', `${name} must be a relative path that stays inside the project`);
    if (path.isAbsolute(node.text) || !isInside(this.root, file)) throw outside();
    if (!stats || !this.shows(file))
      throw this.missing(node.text, `there is no ${expected ?? 'file or folder'} ${name} in the project`, node);
    if (!isInside(this.root, kind === 'linked file' ? fs.realpathSync.native(file) : this.inRealFolder(file)))
      throw outside();
    const actual = stats.isFile() ? 'file' : stats.isDirectory() && 'folder';
    if (!actual || actual !== (expected ?? actual)) {
      throw node.error('proj-path-invalid-kind', `${name} is not a ${expected ?? 'file or folder'}`);
    }
    return file;
  }

  /** Where something that is no symlink really is. Each folder is resolved once, as hundreds of files share it. */
  private inRealFolder(file: string): string {
    const folder = path.dirname(file);
    return path.join(
      remembered(this.realFolders, folder, () => fs.realpathSync.native(folder)),
      path.basename(file),
    );
  }

  /** A hint for the first part of a path that does not exist. */
  private nearestTo(name: string): string | undefined {
    const parts = name.split('/');
    const wrong = parts.findIndex((_, index) => !fs.existsSync(path.resolve(this.root, ...parts.slice(0, index + 1))));
    const parent = path.resolve(this.root, ...parts.slice(0, wrong));
    const typed = parts[wrong];
    if (typed === undefined || !isInside(this.boundary, parent)) return undefined;
    const candidates = nearest(typed, namesOrNone(parent));
    return didYouMean(candidates.map((candidate) => parts.with(wrong, candidate).join('/')));
  }
}

/** The way to a file: the step from `reference`, then the way to that. */
export function stepsTo(relation: string, reference: Scalar | undefined): string[] {
  const place = reference?.place;
  return place ? [`${relation} from ${place.file}:${place.line ?? 1}`, ...(place.via ?? [])] : [];
}
