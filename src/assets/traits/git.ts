import path from 'node:path';
import { findUpwards, isDirectory } from '../../host/files.js';
import { ANY_OWNER_FLAGS, runGitAsUser } from '../../sources/git/run-git.js';
import type { Compositor } from '../compositor.js';
import { LocalPathTrait, statsOf } from './local-path.js';

const GIT = [...ANY_OWNER_FLAGS, '-c', 'log.showSignature=false', '--literal-pathspecs'];

/** Gives the last commit that changed a local path in a git repository. */
export class GitTrait extends LocalPathTrait {
  static override readonly traitName = 'git';
  static override readonly lightweight = false;

  static canBind(identifier: string, compositor: Compositor): boolean {
    return (
      statsOf(identifier, compositor) !== undefined && isInRepository(path.resolve(compositor.directory, identifier))
    );
  }

  override async customData() {
    return { lastChange: await lastChangeOf(this.file) };
  }
}

export function isInRepository(file: string): boolean {
  return findUpwards(file, '.git') !== undefined;
}

/** Returns the last commit that changed `file`, or null if no commit has the file. */
export async function lastChangeOf(file: string): Promise<object | null> {
  const folder = isDirectory(file) ? file : path.dirname(file);
  const { stdout } = await runGitAsUser(
    [...GIT, 'log', '-1', '--format=%H%n%an%n%aI%n%s', '--', path.relative(folder, file) || '.'],
    folder,
  );
  const [commit, author, date, subject] = stdout.split('\n');
  return commit ? { commit, author, date, subject } : null;
}
