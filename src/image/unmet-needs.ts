// Scans an image for what its files need and do not find: loaders, interpreters, libraries and symlink targets.
import path from 'node:path';
import { getOrCreate } from '../host/collections.js';
import type { ImageFault } from '../store/facts.js';
import { entryAt, tracePath, walkTree } from '../store/tree-paths.js';
import type { FileEntry } from '../store/tree.js';
import type { Elf } from './elf.js';
import { isPartOfLoader, LibrarySearch, type LoadedObject } from './loader.js';
import type { ResolvedFile, RootFileSystem } from './root.js';

/** Folders that a running system mounts or fills. A symlink into one of them does not count as dangling. */
const MADE_AT_RUN_TIME = /^\/(dev|proc|run|sys|tmp|var\/(lock|run|tmp))(\/|$)/;
const SHARED_LIBRARY = /\.so(\.|$)/;
const DEBUG_SYMBOLS = /\/lib\/debug\/|\.debug$/;
/** The kernel reads only this much of a script's `#!` line. */
const SHEBANG_BYTES = 256;

/** The options of `env` whose value is the next word. */
const ENV_OPTIONS_WITH_VALUE = /^(-[iv0]*[uCa]|--unset|--chdir|--argv0)$/;

type Need = ImageFault['need'];

export interface UnmetNeed extends Pick<ImageFault, 'need' | 'name'> {
  readonly neededBy: Set<string>;
  /** The paths that would meet the need, and that only a dependency has. Empty if no dependency has them. */
  readonly missingPaths: readonly string[];
}

export interface ScanContext {
  /** The image's ELF machine number. ELF files for other machines are not checked. If undefined, all are checked. */
  readonly machine: number | undefined;
  /** The folders of the image's `PATH`, where `env` looks for a command. */
  readonly commandFolders: readonly string[];
  /**
   * Where to look for a file that the image lacks: the image merged with ever more of its dependencies. Each root is
   * built on first use.
   */
  readonly fallbackRoots: readonly (() => RootFileSystem)[];
}

export function findUnmetNeeds(image: RootFileSystem, context: ScanContext): UnmetNeed[] {
  return new ImageScan(image, context).run();
}

class ImageScan {
  private readonly unmetNeeds = new Map<string, UnmetNeed>();
  private readonly searches = new Map<RootFileSystem, LibrarySearch>();
  /** The real paths of the libraries that some program loads. */
  private readonly loadedPaths = new Set<string>();

  constructor(
    private readonly image: RootFileSystem,
    private readonly context: ScanContext,
  ) {}

  run(): UnmetNeed[] {
    const { image } = this;
    const libraries: LoadedObject[] = [];
    const pathsByName = new Map<string, string>();
    let interpreter = '';
    for (const [relative, entry] of walkTree(image.tree)) {
      const location = `/${relative}`;
      if (entry.type === 'directory' || DEBUG_SYMBOLS.test(location)) continue;
      if (entry.type === 'symlink' && !this.checkLink(location)) continue;
      pathsByName.set(path.posix.basename(location), location);
      if (entry.type !== 'file' || !(entry.executable || SHARED_LIBRARY.test(location))) continue;
      const elf = image.elf(entry);
      if (!elf && entry.executable) this.checkScript(location, entry);
      if (!this.isForImage(elf)) continue;
      if (elf.interpreter && entry.executable) this.checkProgram(location, elf, (interpreter = elf.interpreter));
      else libraries.push({ elf, path: location });
    }
    // No program links to these libraries, so they are presumably opened with `dlopen`. The caller may have its own
    // search path, so accept a needed library anywhere in the image.
    for (const library of libraries.filter((each) => !this.loadedPaths.has(each.path)))
      for (const name of library.elf.needed)
        if (!pathsByName.has(name) && !isPartOfLoader(name, interpreter)) this.findLibrary(name, library, interpreter);
    return this.withoutRedundantLinks().map((unmet) => {
      const elsewhere =
        unmet.need === 'library' && unmet.missingPaths.length === 0
          ? image.file(pathsByName.get(unmet.name) ?? '')
          : undefined;
      return elsewhere && this.isForImage(image.elf(elsewhere.entry))
        ? { ...unmet, need: 'unsearched', name: elsewhere.path }
        : unmet;
    });
  }

  private isForImage(elf: Elf | undefined): elf is Elf {
    const { machine } = this.context;
    return elf !== undefined && (machine === undefined || elf.machine === machine);
  }

  /** Returns true if the symlink resolves. A dangling symlink is recorded as an unmet need. */
  private checkLink(location: string): boolean {
    const { entry, realPath } = tracePath(this.image.tree, location);
    if (entry || MADE_AT_RUN_TIME.test(realPath)) return entry !== undefined;
    this.findInDependencies('target', realPath, location, ({ tree }) => {
      const trace = tracePath(tree, location);
      return trace.entry && { chain: [...trace.links, trace.realPath] };
    });
    return false;
  }

  private checkScript(location: string, entry: FileEntry): void {
    const [, program, rest = ''] =
      /^#![ \t]*(\/[^ \t\n]+)([^\n]*)/.exec(this.image.readStart(entry, SHEBANG_BYTES).toString()) ?? [];
    if (program === undefined) return;
    this.checkExecutable('interpreter', program, location, (root) => root.file(program));
    const command = program.endsWith('/env') && commandOfEnv(rest);
    if (!command) return;
    const paths = command.includes('/')
      ? [command]
      : this.context.commandFolders.map((folder) => `${folder}/${command}`);
    this.checkExecutable('interpreter', command, location, (root) =>
      paths.map((each) => root.file(each)).find(Boolean),
    );
  }

  /**
   * Follows a program's libraries recursively. It continues through libraries that only a dependency has, so that one
   * report lists everything that is missing.
   */
  private checkProgram(location: string, elf: Elf, interpreter: string): void {
    this.checkExecutable('loader', interpreter, location, (root) => root.file(interpreter));
    const loaded: LoadedObject[] = [{ elf, path: location }];
    const known = new Set<string | undefined>();
    for (const object of loaded) {
      for (const name of object.elf.needed.filter((each) => !known.has(each) && !isPartOfLoader(each, interpreter))) {
        const found = this.findLibrary(name, object, interpreter);
        const library = found && this.image.elf(found.entry);
        known.add(name).add(library?.soname);
        if (library) loaded.push({ elf: library, path: found.path, parent: object });
        if (found) this.loadedPaths.add(found.realPath);
      }
    }
  }

  private findLibrary(name: string, requester: LoadedObject, interpreter: string): ResolvedFile | undefined {
    const searchIn = (root: RootFileSystem) => getOrCreate(this.searches, root, () => new LibrarySearch(root));
    const found = searchIn(this.image).find(name, requester, interpreter);
    if (found) return found;
    const findIn = (root: RootFileSystem) => searchIn(root).find(name, requester, interpreter);
    const uncached = searchIn(this.image).findUncached(name, requester);
    // If the loader itself is missing, its built-in folders are unknown, and the library may well be in one of them.
    if (uncached && this.image.file(interpreter)) this.addUnmet('uncached', uncached.path, requester.path, []);
    return (
      uncached ??
      this.findInDependencies(
        'library',
        name,
        requester.path,
        (root) => findIn(root) ?? searchIn(root).findUncached(name, requester),
      )
    );
  }

  /** Records an unmet need if the image lacks the file, or if the file is not executable. */
  private checkExecutable(
    need: Need,
    name: string,
    requester: string,
    find: (root: RootFileSystem) => ResolvedFile | undefined,
  ): void {
    const found = find(this.image) ?? this.findInDependencies(need, name, requester, find);
    if (found && !found.entry.executable) this.addUnmet('mode', found.realPath, requester, []);
  }

  /** Searches the dependencies for something that the image lacks, and records the unmet need. */
  private findInDependencies<T extends Pick<ResolvedFile, 'chain'>>(
    need: Need,
    name: string,
    requester: string,
    find: (root: RootFileSystem) => T | undefined,
  ): T | undefined {
    for (const root of this.context.fallbackRoots) {
      const found = find(root());
      const missing = found?.chain.filter((each) => !entryAt(this.image.tree, each));
      if (!missing) continue;
      if (missing.length > 0) this.addUnmet(need, name, requester, missing);
      return found;
    }
    this.addUnmet(need, name, requester, []);
    return undefined;
  }

  private addUnmet(need: Need, name: string, requester: string, missingPaths: readonly string[]): void {
    getOrCreate(this.unmetNeeds, `${need} ${name}`, () => ({
      need,
      name,
      missingPaths,
      neededBy: new Set<string>(),
    })).neededBy.add(requester);
  }

  /** Returns the unmet needs, without the dangling symlinks that fixing another need would repair. */
  private withoutRedundantLinks(): UnmetNeed[] {
    const all = [...this.unmetNeeds.values()];
    const needs = all.filter(({ need }) => need !== 'target');
    const covered = new Set(needs.flatMap(({ missingPaths }) => missingPaths));
    const isRedundant = ({ missingPaths }: UnmetNeed) =>
      missingPaths.length > 0 && missingPaths.every((each) => covered.has(each));
    return [...needs, ...all.filter((unmet) => unmet.need === 'target' && !isRedundant(unmet))];
  }
}

/** Returns the first of the arguments of `env` that is no option, no option's value and no assignment. */
function commandOfEnv(text: string): string | undefined {
  const words = text.split(/[ \t]+/);
  return words.find((word, index) => /^[^-][^=]*$/.test(word) && !ENV_OPTIONS_WITH_VALUE.test(words[index - 1] ?? ''));
}
