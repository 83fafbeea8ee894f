import fs from 'node:fs';
import path from 'node:path';
import { diagnosticsOf } from '../diagnostics/caught.js';
import { DiagnosticError, failure, placed } from '../diagnostics/diagnostic.js';
import { didYouMean, nearest, quoted } from '../diagnostics/wording.js';
import type { Mapping, Scalar } from '../document/nodes.js';
import { parseDocument, readDocument } from '../document/parse.js';
import { TextFile } from '../document/text-file.js';
import { getOrCreate } from '../host/collections.js';
import { isInside, readdirOrEmpty, tryReadIntoBuffer, unlessMissing } from '../host/files.js';
import type { PathKind } from '../sources/source.js';

/** A project's files on disk. Every path that a project names is checked here. */
export class ProjectFolder {
  private readonly documents = new Map<string, Mapping>();
  /** The buffer that YAML files are read into. Nearly every file fits in it. */
  private readonly readBuffer = Buffer.allocUnsafeSlow(2 ** 17);
  private readonly realFolders = new Map<string, string>();

  constructor(
    /** The real path of the folder with project.conf. */
    readonly root: string,
    /** The folder that every YAML file must be inside: the top project's repository, or a junction's sources. */
    private readonly boundary: string,
    /** The prefix of this project's file names in messages. Empty for the top project. */
    private readonly namePrefix: string,
    private readonly via: readonly string[],
    /** If set, only these files and folders belong to the project. See `selfJunctionPaths`. */
    private readonly visiblePaths?: readonly string[],
  ) {}

  /** True if `file` is one of `visiblePaths`, is inside one, or is a folder that leads to one. */
  isVisible(file: string): boolean {
    return this.visiblePaths?.some((part) => isInside(part, file) || isInside(file, part)) ?? true;
  }

  /** Reads and caches a YAML file. Returns undefined if the file does not exist. */
  document(file: string, name: string, reference?: Scalar, relation?: string): Mapping | undefined {
    const known = this.documents.get(file);
    if (known) return known;
    try {
      if (!this.isVisible(file)) return undefined;
      const bytes = tryReadIntoBuffer(file, this.readBuffer);
      const real = bytes ? this.inRealFolder(file) : unlessMissing(() => fs.realpathSync.native(file));
      if (real === undefined) return undefined;
      if (!isInside(this.boundary, real)) {
        const message = `${quoted(name)} lies outside of ${this.namePrefix ? "its junction's sources" : "the project's repository"}`;
        throw failure('proj-path-invalid', message);
      }
      const via = relation === undefined ? this.via : viaChain(relation, reference);
      const identity = { name: this.namePrefix + name, path: file, via: via.length > 0 ? via : undefined };
      return getOrCreate(this.documents, file, () =>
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
    return failure('missing-file', message, { ...place, subject: this.namePrefix + name, hint: this.nearestTo(name) });
  }

  /** True if a file is inside the boundary. For the top project, this excludes the files of fetched junctions. */
  contains(file: string): boolean {
    return isInside(this.boundary, file);
  }

  /**
   * Returns the absolute path that `node` names. Throws unless it exists inside the project and is of the expected
   * kind.
   */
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
    if (!stats || !this.isVisible(file))
      throw this.missing(node.text, `there is no ${expected ?? 'file or folder'} ${name} in the project`, node);
    if (!isInside(this.root, kind === 'linked file' ? fs.realpathSync.native(file) : this.inRealFolder(file)))
      throw outside();
    const actual = stats.isFile() ? 'file' : stats.isDirectory() && 'folder';
    if (!actual || actual !== (expected ?? actual)) {
      throw node.error('proj-path-invalid-kind', `${name} is not a ${expected ?? 'file or folder'}`);
    }
    return file;
  }

  /**
   * Returns the real path of a file that is not itself a symlink. Caches each folder, because hundreds of files share
   * it.
   */
  private inRealFolder(file: string): string {
    const folder = path.dirname(file);
    return path.join(
      getOrCreate(this.realFolders, folder, () => fs.realpathSync.native(folder)),
      path.basename(file),
    );
  }

  /** Returns a "did you mean" hint for the first segment of the path that does not exist. */
  private nearestTo(name: string): string | undefined {
    const parts = name.split('/');
    const wrong = parts.findIndex((_, index) => !fs.existsSync(path.resolve(this.root, ...parts.slice(0, index + 1))));
    const parent = path.resolve(this.root, ...parts.slice(0, wrong));
    const typed = parts[wrong];
    if (typed === undefined || !isInside(this.boundary, parent)) return undefined;
    const candidates = nearest(typed, readdirOrEmpty(parent));
    return didYouMean(candidates.map((candidate) => parts.with(wrong, candidate).join('/')));
  }
}

/**
 * Returns the `via` lines of a diagnostic: the step from `reference`, then the steps that led to the file of
 * `reference`.
 */
export function viaChain(relation: string, reference: Scalar | undefined): string[] {
  const place = reference?.place;
  return place ? [`${relation} from ${place.file}:${place.line ?? 1}`, ...(place.via ?? [])] : [];
}
