// This folder extracts tar and zip files into the store, and gives the same trees as `bst`. ../archives.ts calls
// `untar` here or `unzip` in unzip.ts, and both fill the in-memory file system of unpacked.ts. For a tar file,
// tar-members.ts reads the members, and this file applies `base-dir` and makes the links.
import path from 'node:path';
import { quoted } from '../../diagnostics/wording.js';
import type { Matcher } from '../../document/glob.js';
import { once, present, getOrCreate } from '../../host/collections.js';
import { MAX_LINKS_FOLLOWED } from '../../store/tree-paths.js';
import type { Tree } from '../../store/tree.js';
import { basePrefix, impliedFolders } from './base-dir.js';
import { readTarMembers, type TarMember, withoutEndSlashes } from './tar-members.js';
import { unsafeMemberError, type UnpackContext, ArchiveFileSystem } from './unpacked.js';

/** The longest symlink target that Linux accepts. */
const MAX_TARGET_BYTES = 4095;

export async function untar(file: string, baseDir: string, context: UnpackContext, unwanted: Matcher): Promise<Tree> {
  const all = await readTarMembers(file, context, (name) => unwanted.test(`/${withoutEndSlashes(name)}`));
  const prefix = baseDir === '' ? '' : basePrefix(foldersOf(all), baseDir);
  const members = all.map((member) => relativeTo(prefix, member));
  const extraction = new Extraction(members);
  for (const [index, member] of members.entries()) if (member.isInside) extraction.extract(index);
  return extraction.unpacked.tree();
}

/**
 * Lists the folders that `base-dir` may match. `bst` strips all dots and slashes from the start of each name, so `.git`
 * sorts as `git`, and `./` is the whole archive.
 */
function foldersOf(members: readonly TarMember[]): string[] {
  const names = new Set(members.map(({ name }) => name));
  const trimmed = (isFolder: boolean) =>
    members.filter(({ type }) => (type === 'folder') === isFolder).map(({ name }) => name.replace(/^[./]+/, ''));
  return [...trimmed(true), ...impliedFolders(trimmed(false), (folder) => names.has(withoutEndSlashes(folder)))];
}

interface PlacedMember extends TarMember {
  /** The name without the base folder. A member outside of the base folder keeps its whole name. */
  readonly location: string;
  readonly isInside: boolean;
}

function relativeTo(prefix: string, member: TarMember): PlacedMember {
  if (prefix === '') return { ...member, location: member.name, isInside: true };
  const [name, target] = [member.name, member.target].map((text) => text.replace(/^\.\//, '')) as [string, string];
  const shortened = (text: string) => (text.startsWith(prefix) ? text.slice(prefix.length) : text);
  const isInside = name.startsWith(prefix);
  const ownTarget = member.type !== 'hardlink' ? member.target : isInside ? shortened(target) : target;
  return { ...member, location: shortened(name), target: ownTarget, isInside };
}

class Extraction {
  readonly unpacked = new ArchiveFileSystem();

  constructor(private readonly members: readonly PlacedMember[]) {}

  extract(index: number): void {
    const { name, location, type } = present(this.members[index]);
    if (type === 'skipped') return;
    // Throws if the path leads outside, even if only through a symlink that this member would replace.
    this.unpacked.resolve(location, name, { followsLast: true });
    this.place(index, location, name, 0);
  }

  /**
   * Extracts a member to `location`. That is the member's own path, or the path of a link that could not be made and
   * gets a copy of the member instead. `name` is the name for errors.
   */
  private place(index: number, location: string, name: string, depth: number): void {
    const member = present(this.members[index]);
    const { type, executable } = member;
    if (depth > MAX_LINKS_FOLLOWED) throw unsafeMemberError(name, 'links to itself');
    if (type === 'unknown') throw new Error(`its member ${quoted(member.name)} is of an unknown type`);
    if (type === 'file') this.unpacked.writeFile(location, name, present(member.digest), executable);
    if (type === 'folder') this.unpacked.makeFolder(location, name);
    if (type !== 'symlink' && type !== 'hardlink') return;

    const isLinked = type === 'symlink' ? this.symlink(member, location, name) : this.hardLink(member, location, name);
    // If a link cannot be made, Python extracts the link's target again in its place.
    const original = isLinked ? undefined : this.targetOf(index);
    if (original !== undefined) this.place(original, location, name, depth + 1);
    if (type === 'symlink') return;
    const [node, source] = [location, normalized(member.target)].map(
      (each) => this.unpacked.resolve(each, name, { followsLast: true }).node,
    );
    if (original === undefined && !source)
      throw unsafeMemberError(name, `links to ${quoted(member.target)}, which the archive lacks`);
    if (node && 'executable' in node) node.executable = executable;
  }

  private symlink({ target }: PlacedMember, location: string, name: string): boolean {
    const slot = this.unpacked.resolve(location, name, { followsLast: false });
    if (slot.node instanceof Map || target === '' || Buffer.byteLength(target) > MAX_TARGET_BYTES) return false;
    slot.set({ type: 'symlink', target });
    return true;
  }

  private hardLink({ target }: PlacedMember, location: string, name: string): boolean {
    if (target.startsWith('/')) throw unsafeMemberError(name, 'points outside the archive');
    const nodeAt = (place: string, followsLast: boolean) => this.unpacked.resolve(place, name, { followsLast }).node;
    const [source, original] = [true, false].map((followsLast) => nodeAt(normalized(target), followsLast));
    if (!source || !original || original instanceof Map || nodeAt(location, false)) return false;
    this.unpacked.resolve(location, name, { followsLast: false }).set(original);
    return true;
  }

  /** Returns the index of the last member at a link's target. For a hard link, only earlier members count. */
  private targetOf(index: number): number | undefined {
    const { type, location, target } = present(this.members[index]);
    const wanted = type === 'symlink' ? `${path.posix.dirname(location)}/${target}` : target;
    return this.indexesByLocation()
      .get(normalized(wanted))
      ?.findLast((each) => type === 'symlink' || each < index);
  }

  private readonly indexesByLocation = once(() => {
    const table = new Map<string, number[]>();
    for (const [index, { location }] of this.members.entries())
      getOrCreate(table, normalized(location), () => []).push(index);
    return table;
  });
}

function normalized(location: string): string {
  return withoutEndSlashes(path.posix.normalize(location));
}
