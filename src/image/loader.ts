import path from 'node:path';
import { once, remembered } from '../host/collections.js';
import type { Elf } from './elf.js';
import { cachedLibraries, configuredFolders, muslName, systemFolders } from './loader-settings.js';
import type { Found, Root } from './root.js';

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

  constructor(readonly root: Root) {}

  find(name: string, asker: LoadedObject, interpreter: string): Found | undefined {
    if (name.includes('/')) return this.first(expanded(name, asker, []), asker);
    const isMusl = muslName(interpreter) !== undefined;
    const system = remembered(this.folders, interpreter, () => systemFolders(this.root, interpreter));
    const within = (folders: readonly string[]) => folders.map((folder) => `${folder}/${name}`);
    const cached = isMusl ? [] : (this.cache().get(name) ?? []);
    return this.first([...within(ownFolders(asker, isMusl, system)), ...cached, ...within(system)], asker);
  }

  /** Returns the library that the loader would find if `ldconfig` had been run. */
  findUncached(name: string, asker: LoadedObject): Found | undefined {
    return this.first(
      this.configured().map((folder) => `${folder}/${name}`),
      asker,
    );
  }

  /** Returns the first of `paths` that is an ELF file for the requester's machine and word size. */
  private first(paths: readonly string[], { elf: { bits, machine } }: LoadedObject): Found | undefined {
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
function ownFolders(asker: LoadedObject, isMusl: boolean, system: readonly string[]): string[] {
  if (asker.elf.runpath !== undefined && !isMusl) return expanded(asker.elf.runpath, asker, system);
  const folders: string[] = [];
  for (let object: LoadedObject | undefined = asker; object; object = object.parent) {
    const { rpath, runpath } = object.elf;
    if (isMusl || runpath === undefined) folders.push(...expanded(runpath ?? rpath ?? '', object, system));
  }
  return folders;
}

/**
 * Splits a search path, and expands `$ORIGIN` and `$LIB`. Relative entries are dropped, because they depend on the
 * working directory.
 */
function expanded(list: string, object: LoadedObject, [system = '/lib']: readonly string[]): string[] {
  const values: Record<string, string> = {
    ORIGIN: path.posix.dirname(object.path),
    LIB: system.replace(/^(\/usr)?\//, ''),
  };
  return list
    .split(':')
    .map((each) => each.replace(/\$\{?(ORIGIN|LIB)\b\}?/g, (_, token: string) => values[token] ?? ''))
    .filter((each) => each.startsWith('/'));
}
