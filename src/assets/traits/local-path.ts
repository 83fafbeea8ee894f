// The built-in traits of local files and folders. git.ts adds the last commit that changed a path.
import fs from 'node:fs';
import path from 'node:path';
import { sorted } from '../../host/collections.js';
import type { Compositor } from '../compositor.js';
import { Trait } from '../trait.js';

/** Returns undefined on any error, because an identifier may be any string, even one that is too long for a path. */
export function statsOf(identifier: string, { directory }: Compositor, stat = fs.statSync): fs.Stats | undefined {
  try {
    return identifier === '' ? undefined : stat(path.resolve(directory, identifier), { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export abstract class LocalPathTrait extends Trait {
  static override readonly importance: number = -1;
  static override readonly lightweight: boolean = true;

  protected get file(): string {
    return path.resolve(this.asset.compositor.directory, this.identifier);
  }
}

export class FileSystemTrait extends LocalPathTrait {
  static override readonly traitName = 'file-system';

  static canBind(identifier: string, compositor: Compositor): boolean {
    return statsOf(identifier, compositor, fs.lstatSync) !== undefined;
  }

  override label() {
    return path.basename(this.file) || this.file;
  }

  override parent() {
    return path.dirname(this.file) === this.file
      ? undefined
      : path.join(this.identifier, '..').replaceAll(path.sep, '/');
  }

  /** A dangling symlink is invalid. */
  override isValid() {
    return fs.existsSync(this.file);
  }

  override diagnostics() {
    return this.isValid()
      ? []
      : [{ code: 'invalid-asset', message: `it links to ${fs.readlinkSync(this.file)}, which does not exist` }];
  }

  override customData() {
    const stats = fs.lstatSync(this.file);
    return {
      path: this.file,
      modified: stats.mtime.toISOString(),
      ...(stats.isSymbolicLink() && { target: fs.readlinkSync(this.file) }),
    };
  }
}

export class FileTrait extends LocalPathTrait {
  static override readonly traitName = 'file';

  static canBind(identifier: string, compositor: Compositor): boolean {
    return statsOf(identifier, compositor)?.isFile() ?? false;
  }

  override icon() {
    return '📄';
  }

  override actions() {
    return [{ name: 'read', category: 'file', run: () => fs.readFileSync(this.file, 'utf8') }];
  }

  override customData() {
    const { size, mode } = fs.statSync(this.file);
    return { bytes: size, executable: (mode & 0o100) !== 0 };
  }
}

export class FolderTrait extends LocalPathTrait {
  static override readonly traitName = 'folder';

  static canBind(identifier: string, compositor: Compositor): boolean {
    return statsOf(identifier, compositor)?.isDirectory() ?? false;
  }

  override icon() {
    return '📁';
  }

  override children() {
    return sorted(fs.readdirSync(this.file)).map((name) => path.posix.join(this.identifier, name));
  }
}
