// The traits of a path inside an artifact, whose identifier looks like `images/runtime.bst!/usr/bin/hello`.
import path from 'node:path';
import { once, present } from '../../../host/collections.js';
import { readElf } from '../../../image/elf.js';
import { explainPath } from '../../../image/explanation.js';
import { originOf } from '../../../image/origin.js';
import { absolute, entryAt, resolveEntry } from '../../../store/tree-paths.js';
import { sizeOf } from '../../../store/tree.js';
import type { Compositor } from '../../compositor.js';
import { runOf, RunTrait } from '../run-trait.js';
import { type Run, splitArtifactPath } from '../run.js';

const ICONS = { file: '📄', directory: '📁', symlink: '↪️' };
const LICENCE_FILE = /^(copying|copyright|licen[cs]e|notice|unlicense)([-._].*)?$|\.licen[cs]e$/i;
const LICENCE_FOLDER = /\/(common-)?licenses\//;

/**
 * Returns undefined unless the identifier is a path in a locally stored artifact. `entry` is undefined if the artifact
 * has no such path.
 */
function locate(identifier: string, run: Run) {
  const parts = splitArtifactPath(identifier);
  const element = parts && run.elements.get(parts.element);
  const files = element && run.artifactOf(element)?.files;
  return files && { element, files, location: absolute(parts.path), entry: entryAt(files, parts.path) };
}

function elfAt(identifier: string, run: Run) {
  const entry = locate(identifier, run)?.entry;
  return entry?.type === 'file' ? run.store.blobs.peek(entry.digest, readElf) : undefined;
}

abstract class PathTrait extends RunTrait {
  protected readonly located = present(locate(this.identifier, this.run));
}

export class ArtifactPathTrait extends PathTrait {
  static override readonly traitName = 'artifact-path';
  private readonly entry = present(this.located.entry);

  static canBind(identifier: string, compositor: Compositor): boolean {
    return locate(identifier, runOf(compositor))?.entry !== undefined;
  }

  override label() {
    return path.posix.basename(this.located.location) || '/';
  }

  override icon() {
    return ICONS[this.entry.type];
  }

  override parent() {
    const { element, location } = this.located;
    return path.posix.dirname(location) === '/' ? element.name : `${element.name}!${path.posix.dirname(location)}`;
  }

  override children() {
    const { element, location } = this.located;
    const names = this.entry.type === 'directory' ? this.entry.sortedEntries().map(([name]) => name) : [];
    return names.map((name) => `${element.name}!${path.posix.join(location, name)}`);
  }

  /** A dangling symlink is invalid. */
  override isValid() {
    return resolveEntry(this.located.files, this.located.location) !== undefined;
  }

  override diagnostics() {
    const { entry } = this;
    const isDangling = entry.type === 'symlink' && !this.isValid();
    return isDangling
      ? [{ code: 'invalid-asset', message: `it links to ${entry.target}, which the artifact lacks` }]
      : [];
  }

  override actions() {
    const { entry, run } = this;
    return entry.type === 'file'
      ? [{ name: 'read', category: 'file', run: () => run.store.blobs.read(entry.digest).toString() }]
      : [];
  }

  override customData() {
    const { entry } = this;
    const fileData = entry.type === 'file' ? { executable: entry.executable, sha256: entry.digest.hash } : {};
    return entry.type === 'symlink' ? entry : { type: entry.type, bytes: sizeOf(entry), ...fileData };
  }
}

/** Explains why an artifact has a path. It also binds to a path that the artifact lacks, and explains why. */
export class OriginTrait extends PathTrait {
  static override readonly traitName = 'origin';
  static override readonly lightweight = false;

  static canBind(identifier: string, compositor: Compositor): boolean {
    return locate(identifier, runOf(compositor)) !== undefined;
  }

  override info() {
    return this.customData().reason;
  }

  override isValid() {
    return this.located.entry !== undefined;
  }

  override readonly customData = once(() => {
    const { element, location, entry } = this.located;
    return explainPath(element, location, entry !== undefined, originOf(element, location, this.run.artifactOf));
  });
}

export class ElfTrait extends PathTrait {
  static override readonly traitName = 'elf';
  static override readonly importance = 1;
  static override readonly lightweight = false;

  static canBind(identifier: string, compositor: Compositor): boolean {
    return elfAt(identifier, runOf(compositor)) !== undefined;
  }

  override icon() {
    return '⚙️';
  }

  override customData() {
    return elfAt(this.identifier, this.run);
  }
}

export class LicenceTrait extends PathTrait {
  static override readonly traitName = 'licence';
  static override readonly importance = 1;

  static canBind(identifier: string, compositor: Compositor): boolean {
    const { entry, location = '' } = locate(identifier, runOf(compositor)) ?? {};
    return (
      entry?.type === 'file' && (LICENCE_FILE.test(path.posix.basename(location)) || LICENCE_FOLDER.test(location))
    );
  }

  override icon() {
    return '⚖️';
  }

  override customData() {
    return { isLicence: true };
  }
}
