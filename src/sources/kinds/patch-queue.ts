import fs from 'node:fs';
import path from 'node:path';
import { Scalar } from '../../document/nodes.js';
import { sorted } from '../../host/collections.js';
import { digestOf } from '../../store/digest.js';
import { runGit } from '../git/run-git.js';
import { patched, patchInfo } from '../patching.js';
import type { SourceKind } from '../source.js';

/** A folder of patches, which git applies in the order of their names. */
export const patchQueue: SourceKind = (definition) => {
  const folder = definition.config.allowOnly(['path']).scalar('path');
  const patches = sorted(fs.readdirSync(definition.projectPath(folder, 'folder'))).map((entry) => {
    const name = path.posix.join(folder.text, entry);
    // Queues often share a patch through a symlink.
    const file = definition.projectPath(new Scalar(name, folder.span), 'linked file');
    return { name, content: fs.readFileSync(file) };
  });
  return {
    key: patches.map(({ content }) => digestOf(content).hash),
    files: () => Object.fromEntries(patches.map(({ name, content }) => [name, digestOf(content).hash])),
    describe: () => patches.map(patchInfo),
    locations: () => [{ type: 'patch', path: folder.text }],
    rewrites: true,
    fetch: (context, previous) =>
      // Naming the git directory keeps git from finding a repository further up.
      patched(previous, patches, context, (file, cwd) =>
        runGit(['--git-dir=.git', 'apply', file], cwd, context.signal),
      ),
  };
};
