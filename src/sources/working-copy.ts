import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { failure } from '../diagnostics/diagnostic.js';
import { getOrCreate } from '../host/collections.js';
import { outputLines, type ProgramResult } from '../host/programs.js';
import { ANY_OWNER_FLAGS, runGit, runGitAsUser } from './git/run-git.js';
import { localSource } from './kinds/local.js';
import type { Source } from './source.js';

const LIST_IGNORED = ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory'];

/** Makes a source from a checkout's current files, without `.git` and the files that git ignores. */
export function workingCopySource(root: string, origin: string): Promise<Source> {
  const skipped = new Map<string, Set<string>>();
  const skippedIn = (folder: string) => getOrCreate(skipped, folder, () => new Set(['.git']));
  return localSource(root, origin, {
    async namesToSkip(folder) {
      // A submodule has its own ignore rules, which git does not apply when it lists the parent.
      if (folder === root || fs.existsSync(path.join(folder, '.git'))) {
        for (const file of await ignoredBelow(folder)) skippedIn(path.dirname(file)).add(path.basename(file));
      }
      return skippedIn(folder);
    },
  });
}

async function ignoredBelow(folder: string): Promise<string[]> {
  let listing = await runGitAsUser([...ANY_OWNER_FLAGS, ...LIST_IGNORED], folder);
  // Git lists `./` if the enclosing repository ignores the whole folder.
  const isUnknown = listing.ok
    ? listing.stdout.split('\0').includes('./')
    : /not a git repository|directory entry not superset/.test(listing.stderr);
  if (isUnknown) listing = await listWithoutRepository(folder);
  if (!listing.ok) {
    throw failure('git-failed', `git cannot tell which files of ${folder} it ignores`, {
      details: outputLines(listing),
    });
  }
  return listing.stdout
    .split('\0')
    .filter(Boolean)
    .map((name) => path.resolve(folder, name));
}

/** Lists ignored files through an empty temporary repository, so that only the folder's `.gitignore` files apply. */
async function listWithoutRepository(folder: string): Promise<ProgramResult> {
  const repository = fs.mkdtempSync(path.join(os.tmpdir(), 'compositor-'));
  try {
    const created = await runGit(['init', '--quiet', '--bare', '--template='], repository);
    if (!created.ok) return created;
    return await runGitAsUser(
      [...ANY_OWNER_FLAGS, '--git-dir', repository, '--work-tree', folder, ...LIST_IGNORED],
      folder,
    );
  } finally {
    fs.rmSync(repository, { recursive: true, force: true });
  }
}
