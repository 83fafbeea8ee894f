import path from 'node:path';
import { once, getOrCreate } from '../host/collections.js';
import type { Elf } from './elf.js';
import { cachedLibraries, configuredFolders, muslName, systemFolders } from './loader-settings.js';
import type { ResolvedFile, RootFileSystem } from './root.js';

/** musl's loader is also its C library, and provides all of these libraries. */
const PART_OF_MUSL = /^lib(c|pthread|rt|m|dl|util|xnet)\./;

/** A loaded program or library. `parent` is the object that needed it. */
export interface LoadedObject {
  readonly elf: Elf;
  readonly path: string;
  readonly parent?: LoadedObject;
}

/** Imitates the dynamic loader's search for libraries in one root file system. */
export class LibrarySearch {
  private readonly folders = new Map<string, string[]>();
  private readonly cache = once(() => cachedLibraries(this.root));
  private readonly configured = once(() => configuredFolders(this.root));

  constructor(readonly root: RootFileSystem) {}

  find(name: string, requester: LoadedObject, interpreter: string): ResolvedFile | undefined {
    if (name.includes('/')) return this.firstCompatible(expandSearchPath(name, requester, []), requester);
    const isMusl = muslName(interpreter) !== undefined;
    const system = getOrCreate(this.folders, interpreter, () => systemFolders(this.root, interpreter));
    const within = (folders: readonly string[]) => folders.map((folder) => `${folder}/${name}`);
    const cached = isMusl ? [] : (this.cache().get(name) ?? []);
    return this.firstCompatible(
      [...within(embeddedFolders(requester, isMusl, system)), ...cached, ...within(system)],
      requester,
    );
  }

  /** Returns the library that the loader would find if `ldconfig` had been run. */
  findUncached(name: string, requester: LoadedObject): ResolvedFile | undefined {
    return this.firstCompatible(
      this.configured().map((folder) => `${folder}/${name}`),
      requester,
    );
  }

  /** Returns the first of `paths` that is an ELF file for the requester's machine and word size. */
  private firstCompatible(
    paths: readonly string[],
    { elf: { bits, machine } }: LoadedObject,
  ): ResolvedFile | undefined {
    for (const each of paths) {
      const found = this.root.file(each);
      const elf = found && this.root.elf(found.entry);
      if (elf?.bits === bits && elf.machine === machine) return found;
    }
    return undefined;
  }
}

export function isPartOfLoader(name: string, interpreter: string): boolean {
  return name === path.posix.basename(interpreter) || (muslName(interpreter) !== undefined && PART_OF_MUSL.test(name));
}

/**
 * Returns the RPATH and RUNPATH folders that apply. With glibc, an RPATH is inherited by the libraries that an object
 * loads, and a RUNPATH is not. With musl, both are inherited.
 */
function embeddedFolders(requester: LoadedObject, isMusl: boolean, system: readonly string[]): string[] {
  if (requester.elf.runpath !== undefined && !isMusl) return expandSearchPath(requester.elf.runpath, requester, system);
  const folders: string[] = [];
  for (let object: LoadedObject | undefined = requester; object; object = object.parent) {
    const { rpath, runpath } = object.elf;
    if (isMusl || runpath === undefined) folders.push(...expandSearchPath(runpath ?? rpath ?? '', object, system));
  }
  return folders;
}

/**
 * Splits a search path, and expands `$ORIGIN` and `$LIB`. Relative entries are dropped, because they depend on the
 * working directory.
 */
function expandSearchPath(list: string, object: LoadedObject, [system = '/lib']: readonly string[]): string[] {
  const values: Record<string, string> = {
    ORIGIN: path.posix.dirname(object.path),
    LIB: system.replace(/^(\/usr)?\//, ''),
  };
  return list
    .split(':')
    .map((each) => each.replace(/\$\{?(ORIGIN|LIB)\b\}?/g, (_, token: string) => values[token] ?? ''))
    .filter((each) => each.startsWith('/'));
}
