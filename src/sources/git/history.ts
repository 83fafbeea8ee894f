import { NetworkFault } from '../../network/faults.js';
import type { FetchContext } from '../source.js';
import { runRemoteGit } from './remote.js';
import { runGit } from './run-git.js';

/** A temporary clone for tracking. It has commits and tags, and no files if the server supports partial clones. */
export class History {
  private constructor(
    private readonly folder: string,
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** Clones `address` for the duration of `work`. Without `everyRef`, only branches and tags are fetched. */
  static withClone<T>(
    address: string,
    context: FetchContext,
    work: (history: History) => Promise<T>,
    everyRef = false,
  ): Promise<T> {
    return context.store.scratch.withFolder(async (folder) => {
      const flags = [everyRef ? '--mirror' : '--bare', '--progress', '--template=', '--filter=tree:0'];
      await runRemoteGit(['clone', ...flags, '--', address, '.'], folder, context);
      return work(new History(folder, context.signal));
    });
  }

  /** Runs git in the clone, and returns its output. Returns undefined if git fails. */
  async query(...args: string[]): Promise<string | undefined> {
    const result = await runGit(['--git-dir=.', ...args], this.folder, this.signal);
    this.signal?.throwIfAborted();
    return result.ok ? result.stdout.trim() : undefined;
  }

  async commitOf(name: string): Promise<string> {
    const commit = await this.query('rev-parse', '--verify', '--end-of-options', `${name}^{commit}`);
    if (commit !== undefined) return commit;
    throw new NetworkFault(`it has no branch, tag or commit ${name}`);
  }

  /** Describes a commit as `v1.0-2-gHASH`, or returns the hash alone if no tag precedes the commit. */
  async describe(commit: string, filters: readonly string[] = []): Promise<string> {
    return (await this.query('describe', '--tags', '--abbrev=40', '--long', ...filters, commit)) ?? commit;
  }
}
