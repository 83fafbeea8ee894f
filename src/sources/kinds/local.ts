import fs from 'node:fs';
import path from 'node:path';
import { failure } from '../../diagnostics/diagnostic.js';
import { quoted } from '../../diagnostics/wording.js';
import { isDirectory } from '../../host/files.js';
import { isExecutable } from '../../host/programs.js';
import { type BlobSink, HASH_ONLY } from '../../store/blobs.js';
import { Capture, type CaptureOptions } from '../../store/capture.js';
import { formatDigest } from '../../store/digest.js';
import { walkTree, withEntry } from '../../store/tree-paths.js';
import { Tree } from '../../store/tree.js';
import type { Source, SourceKind } from '../source.js';

export const local: SourceKind = (definition) => {
  const node = definition.config.allowOnly(['path']).scalar('path');
  return localSource(definition.projectPath(node), node.text, { includes: definition.isInProject });
};

/**
 * Makes a source from a file or folder on disk. Loading only hashes the files, and `fetch` copies them into the store.
 * `origin` is the path as the project writes it.
 */
export async function localSource(file: string, origin: string, options?: CaptureOptions): Promise<Source> {
  const folder = isDirectory(file) ? file : undefined;
  const read = async (sink: BlobSink) => {
    const capture = new Capture(sink, options);
    if (folder) return capture.folder(folder);
    const entry = await capture.entry(file);
    // For a single file, `bst` asks the system whether it is executable, and does not read the owner's bit.
    return withEntry(
      Tree.EMPTY,
      path.basename(file),
      entry?.type === 'file'
        ? { ...entry, executable: (fs.statSync(file).mode & 0o111) !== 0 && isExecutable(file) }
        : entry,
    );
  };
  const hashed = await read(HASH_ONLY);
  const { digest } = hashed;
  return {
    key: digest.hash,
    folder,
    localPath: { onDisk: file, written: origin },
    files: () => fingerprints(hashed, folder ? origin : path.posix.dirname(origin)),
    describe: () => [{ url: origin, medium: 'local', versionType: 'cas-digest', version: formatDigest(digest) }],
    async fetch({ store }) {
      const tree = await read(store.blobs);
      if (tree.digest.hash !== digest.hash) {
        throw failure('source-changed', `${quoted(origin)} changed after the cache keys were computed`, {
          hint: 'run again',
        });
      }
      return tree;
    },
  };
}

function fingerprints(tree: Tree, folder: string): Record<string, string> {
  const leaves = [...walkTree(tree)].flatMap(([name, entry]) => {
    if (entry.type === 'directory') return [];
    const content =
      entry.type === 'file' ? `${entry.digest.hash.slice(0, 16)}${entry.executable ? '*' : ''}` : `-> ${entry.target}`;
    return [[path.posix.join(folder, name), content] as const];
  });
  return Object.fromEntries(leaves);
}
