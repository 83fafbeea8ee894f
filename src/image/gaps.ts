// Scans an image for what its files need and do not find: loaders, interpreters, libraries and symlink targets.
import path from 'node:path';
import { remembered } from '../host/collections.js';
import type { ImageFault } from '../store/facts.js';
import { entryAt, tracePath, walkTree } from '../store/tree-paths.js';
import type { FileEntry } from '../store/tree.js';
import type { Elf } from './elf.js';
import { isPartOfLoader, LibrarySearch, type LoadedObject } from './loader.js';
import type { Found, Root } from './root.js';

/** Folders that a running system mounts or fills. A symlink into one of them does not count as dangling. */
const MADE_AT_RUN_TIME = /^\/(dev|proc|run|sys|tmp|var\/(lock|run|tmp))(\/|$)/;
const SHARED_LIBRARY = /\.so(\.|$)/;
const DEBUG_SYMBOLS = /\/lib\/debug\/|\.debug$/;
/** The kernel reads only this much of a script's `#!` line. */
const SHEBANG_BYTES = 256;

type Need = ImageFault['need'];

export interface Gap extends Pick<ImageFault, 'need' | 'name'> {
  readonly neededBy: Set<string>;
  /**
   * The paths that the image lacks and a dependency has, which would meet the need. Empty if no dependency has them.
   */
  readonly pieces: readonly string[];
}

export interface Setting {
  /** The image's ELF machine number. ELF files for other machines are not checked. If undefined, all are checked. */
  readonly machine: number | undefined;
  /** The folders of the image's `PATH`, where `env` looks for a command. */
  readonly commandFolders: readonly string[];
  /**
   * Where to look for a file that the image lacks: the image merged with ever more of its dependencies. Each root is
   * built on first use.
   */
  readonly wider: readonly (() => Root)[];
}

export function findGaps(image: Root, setting: Setting): Gap[] {
  return new Inspection(image, setting).run();
}

class Inspection {
  private readonly gaps = new Map<string, Gap>();
  private readonly searches = new Map<Root, LibrarySearch>();
  /** The real paths of the libraries that some program loads. */
  private readonly reached = new Set<string>();

  constructor(
    private readonly image: Root,
    private readonly setting: Setting,
  ) {}

  run(): Gap[] {
    const { image, setting } = this;
    const libraries: LoadedObject[] = [];
    const names = new Map<string, string>();
    let interpreter = '';
    for (const [relative, entry] of walkTree(image.tree)) {
      const location = `/${relative}`;
      if (entry.type === 'directory' || DEBUG_SYMBOLS.test(location)) continue;
      if (entry.type === 'symlink' && !this.checkLink(location)) continue;
      names.set(path.posix.basename(location), location);
      if (entry.type !== 'file' || !(entry.executable || SHARED_LIBRARY.test(location))) continue;
      const elf = image.elf(entry);
      if (!elf && entry.executable) this.checkScript(location, entry);
      if (elf === undefined || (setting.machine !== undefined && elf.machine !== setting.machine)) continue;
      if (elf.interpreter && entry.executable) this.checkProgram(location, elf, (interpreter = elf.interpreter));
      else libraries.push({ elf, path: location });
    }
    // No program links to these libraries, so they are presumably opened with `dlopen`. The caller may have its own
    // search path, so accept a needed library anywhere in the image.
    for (const library of libraries.filter((each) => !this.reached.has(each.path)))
      for (const name of library.elf.needed)
        if (!names.has(name) && !isPartOfLoader(name, interpreter)) this.library(name, library, interpreter);
    return this.withoutEchoes().map((gap) => {
      const elsewhere =
        gap.need === 'library' && gap.pieces.length === 0 ? image.file(names.get(gap.name) ?? '') : undefined;
      return elsewhere && image.elf(elsewhere.entry)?.machine === setting.machine
        ? { ...gap, need: 'unsearched', name: elsewhere.path }
        : gap;
    });
  }

  /** Returns true if the symlink resolves. A dangling symlink is recorded as an unmet need. */
  private checkLink(location: string): boolean {
    const { entry, realPath } = tracePath(this.image.tree, location);
    if (entry || MADE_AT_RUN_TIME.test(realPath)) return entry !== undefined;
    this.lookFurther('target', realPath, location, ({ tree }) => {
      const trace = tracePath(tree, location);
      return trace.entry && { pieces: [...trace.links, trace.realPath] };
    });
    return false;
  }

  private checkScript(location: string, entry: FileEntry): void {
    const [, program, rest = ''] =
      /^#![ \t]*(\/[^ \t\n]+)([^\n]*)/.exec(this.image.start(entry, SHEBANG_BYTES).toString()) ?? [];
    if (program === undefined) return;
    this.look('interpreter', program, location, (root) => root.file(program));
    const command = program.endsWith('/env') && rest.split(/[ \t]/).find((word) => /^[^-][^=]*$/.test(word));
    if (!command) return;
    const paths = command.includes('/')
      ? [command]
      : this.setting.commandFolders.map((folder) => `${folder}/${command}`);
    this.look('interpreter', command, location, (root) => paths.map((each) => root.file(each)).find(Boolean));
  }

  /**
   * Follows a program's libraries recursively. It continues through libraries that only a dependency has, so that one
   * report lists everything that is missing.
   */
  private checkProgram(location: string, elf: Elf, interpreter: string): void {
    this.look('loader', interpreter, location, (root) => root.file(interpreter));
    const loaded: LoadedObject[] = [{ elf, path: location }];
    const known = new Set<string | undefined>();
    for (const object of loaded) {
      for (const name of object.elf.needed.filter((each) => !known.has(each) && !isPartOfLoader(each, interpreter))) {
        const found = this.library(name, object, interpreter);
        const library = found && this.image.elf(found.entry);
        known.add(name).add(library?.soname);
        if (library) loaded.push({ elf: library, path: found.path, parent: object });
        if (found) this.reached.add(found.realPath);
      }
    }
  }

  private library(name: string, asker: LoadedObject, interpreter: string): Found | undefined {
    const searchIn = (root: Root) => remembered(this.searches, root, () => new LibrarySearch(root));
    const found = searchIn(this.image).find(name, asker, interpreter);
    if (found) return found;
    const further = (root: Root) => searchIn(root).find(name, asker, interpreter);
    const uncached = searchIn(this.image).findUncached(name, asker);
    // If the loader itself is missing, its built-in folders are unknown, and the library may well be in one of them.
    if (uncached && this.image.file(interpreter)) this.note('uncached', uncached.path, asker.path, []);
    return (
      uncached ??
      this.lookFurther('library', name, asker.path, (root) => further(root) ?? searchIn(root).findUncached(name, asker))
    );
  }

  /** Records an unmet need if the image lacks the file, or if the file is not executable. */
  private look(need: Need, name: string, asker: string, find: (root: Root) => Found | undefined): void {
    const found = find(this.image) ?? this.lookFurther(need, name, asker, find);
    if (found && !found.entry.executable) this.note('mode', found.realPath, asker, []);
  }

  /** Searches the dependencies for something that the image lacks, and records the unmet need. */
  private lookFurther<T extends Pick<Found, 'pieces'>>(
    need: Need,
    name: string,
    asker: string,
    find: (root: Root) => T | undefined,
  ): T | undefined {
    for (const root of this.setting.wider) {
      const found = find(root());
      const lacking = found?.pieces.filter((piece) => !entryAt(this.image.tree, piece));
      if (!lacking) continue;
      if (lacking.length > 0) this.note(need, name, asker, lacking);
      return found;
    }
    this.note(need, name, asker, []);
    return undefined;
  }

  private note(need: Need, name: string, asker: string, pieces: readonly string[]): void {
    remembered(this.gaps, `${need} ${name}`, () => ({ need, name, pieces, neededBy: new Set<string>() })).neededBy.add(
      asker,
    );
  }

  /** Returns the unmet needs, without the dangling symlinks that fixing another need would repair. */
  private withoutEchoes(): Gap[] {
    const all = [...this.gaps.values()];
    const needs = all.filter(({ need }) => need !== 'target');
    const covered = new Set(needs.flatMap(({ pieces }) => pieces));
    const isEcho = ({ pieces }: Gap) => pieces.length > 0 && pieces.every((piece) => covered.has(piece));
    return [...needs, ...all.filter((gap) => gap.need === 'target' && !isEcho(gap))];
  }
}
