import fs from 'node:fs';
import path from 'node:path';
import { repositoryRootOf } from '../project/location.js';
import type { SourceLinks } from '../report/links.js';
import { ANY_OWNER_FLAGS, runGitAsUser } from '../sources/git/run-git.js';

/** Returns links to the tracked files of the repository that holds `directory`, at the commit that is checked out. */
export async function sourceLinksFor(directory: string, env: NodeJS.ProcessEnv): Promise<SourceLinks | undefined> {
  const { GITHUB_SERVER_URL: server, GITHUB_REPOSITORY: ownRepository } = env;
  try {
    const root = repositoryRootOf(fs.realpathSync.native(directory));
    const git = async (...args: string[]) => {
      const { ok, stdout } = await runGitAsUser([...ANY_OWNER_FLAGS, ...args], root);
      return ok ? stdout : '';
    };
    const [commit, origin] = [
      (await git('rev-parse', 'HEAD')).trim(),
      (await git('remote', 'get-url', 'origin')).trim(),
    ];
    // A job may check out another repository than its own.
    const repository = /[/:]([\w.-]+\/[\w.-]+?)(?:\.git)?$/.exec(origin)?.[1] ?? ownRepository;
    if (!server || !repository || commit === '') return undefined;
    const tracked = new Set((await git('ls-tree', '-r', '-z', '--name-only', 'HEAD')).split('\0'));
    return (file) => {
      const name = path.relative(root, file).replaceAll(path.sep, '/');
      return tracked.has(name)
        ? `${server}/${repository}/blob/${commit}/${name.split('/').map(encodeURIComponent).join('/')}`
        : undefined;
    };
  } catch {
    // Without git or the project's folder, names get no links.
    return undefined;
  }
}
