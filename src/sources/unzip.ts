import path from 'node:path';
import yauzl from 'yauzl';
import { type Archive, requireRoomFor, type UnpackContext, Unpacked } from './unpacked.js';

/** As with the Python plugin, no member is executable, and a symlink is a file with its target in it. */
export async function unzip(file: string, { store, signal }: UnpackContext): Promise<Archive> {
  const unpacked = new Unpacked();
  // A folder's own entry keeps its slash, so `*` matches only a folder that has a file below it.
  const folders = new Set<string>();
  // The library would turn a backslash into a folder.
  const zip = await yauzl.openPromise(file, { decodeStrings: false });
  for await (const member of zip.eachEntry()) {
    signal?.throwIfAborted();
    const name = yauzl.getFileNameLowLevel(member.generalPurposeBitFlag, member.fileNameRaw, member.extraFields, true);
    if (name.endsWith('/')) {
      unpacked.addFolder(name);
      folders.add(`/${name}`);
      continue;
    }
    for (let folder = path.posix.dirname(`/${name}`); folder !== '/'; folder = path.posix.dirname(folder))
      folders.add(folder);
    requireRoomFor(name, member.uncompressedSize, store);
    const digest = await store.blobs.addStream(await zip.openReadStreamPromise(member));
    unpacked.add(name, { type: 'file', digest, executable: false });
  }
  return { tree: unpacked.tree(), folders: () => [...folders] };
}
