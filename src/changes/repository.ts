import fs from 'node:fs';
import path from 'node:path';
import { type Diagnostic, failure, type Warn, warning } from '../diagnostics/diagnostic.js';
import { counted, quoted } from '../diagnostics/wording.js';
import { outputLines, type ProgramResult, type ProgramOptions } from '../host/programs.js';
import { ANY_OWNER_FLAGS, runGitAsUser } from '../sources/git/run-git.js';

const ANCESTOR = /^(.+?)(?:\^1?|~(\d*))$/;
const SUBMODULE = /^160000 commit (\w+)\t(.*)$/s;

/** The git repository that contains a project. Fetches add objects, but no branch, index or work tree is changed. */
export class Repository {
  constructor(
    readonly folder: string,
    private readonly limits: ProgramOptions,
  ) {}

  /** Resolves a ref to a commit hash. A commit that the clone lacks is fetched from `origin`. */
  async commitOf(ref: string): Promise<string> {
    const known = await this.git(['rev-parse', '--verify', '--quiet', '--end-of-options', `${ref}^{commit}`]);
    if (known.ok) return known.stdout.trim();
    const [, child, steps] = ANCESTOR.exec(ref) ?? [];
    if (child === undefined) return this.fetchCommit(ref);
    let commit = await this.commitOf(child);
    for (let left = steps ? Number(steps) : 1; left > 0; left--) {
      // In a shallow clone, only `cat-file` shows the parents of the oldest commits.
      const parent = /^tree \w+\nparent (\w+)/.exec((await this.git(['cat-file', 'commit', commit])).stdout)?.[1];
      if (parent === undefined) throw failure('unknown-base', `${quoted(ref)} lies before the first commit`);
      commit = await this.commitOf(parent);
    }
    return commit;
  }

  /** Returns the branch that is checked out, or undefined if HEAD is detached. */
  async branch(): Promise<string | undefined> {
    const { ok, stdout } = await this.git(['symbolic-ref', '--quiet', 'HEAD']);
    return ok ? stdout.trim().replace(/^refs\/heads\//, '') : undefined;
  }

  /** Lists the files that differ between the work tree and `commit`, and the untracked files that are not ignored. */
  async changedSince(commit: string): Promise<string[]> {
    const args = ['--name-only', '--no-renames', '-z', commit];
    const exact = await this.git(['diff', ...args]);
    const lists = [
      // `diff` fails if a partial clone lacks a blob. `diff-index` reads no content, but also lists files that were
      // only touched.
      exact.ok ? exact.stdout : await this.gitOutput(['diff-index', ...args]),
      await this.gitOutput(['ls-files', '--others', '--exclude-standard', '-z']),
    ];
    return lists.flatMap((list) => list.split('\0')).filter(Boolean);
  }

  /**
   * Writes a commit's files to `destination`, as a checkout would. Submodules are included if they are checked out in
   * the work tree, and passed to `onAbsent` if not.
   */
  async export(commit: string, destination: string, warn: Warn, onAbsent?: (submodule: string) => void): Promise<void> {
    const env = { GIT_INDEX_FILE: `${destination}.index` };
    fs.mkdirSync(destination, { recursive: true });
    await this.gitOutput(['read-tree', '--no-sparse-checkout', commit], env);
    const checkout = await this.git(['checkout-index', '--all', `--prefix=${destination}/`], env);
    if (!checkout.ok) warn(fillUnreadableFiles(checkout, destination));
    fs.rmSync(env.GIT_INDEX_FILE);
    const listing = fs.existsSync(path.join(destination, '.gitmodules'))
      ? await this.gitOutput(['ls-tree', '-rz', commit])
      : '';
    for (const [, pinned = '', name = ''] of listing
      .split('\0')
      .map((line) => SUBMODULE.exec(line))
      .filter((match) => match !== null)) {
      const folder = path.join(this.folder, name);
      // A submodule that is not checked out is an empty folder both in the work tree and in the export.
      if (!fs.existsSync(path.join(folder, '.git'))) {
        onAbsent?.(name);
        continue;
      }
      const submodule = new Repository(folder, this.limits);
      await submodule.commitOf(pinned).then(
        (found) => submodule.export(found, path.join(destination, name), warn, onAbsent),
        () => {
          warn(
            warning(
              'base-incomplete',
              `the submodule ${name} lacks the commit ${pinned}, so all that uses it counts as changed`,
            ),
          );
        },
      );
    }
  }

  private async fetchCommit(ref: string): Promise<string> {
    const isShallow = (await this.git(['rev-parse', '--is-shallow-repository'])).stdout.trim() === 'true';
    const name = ref.replace(/^(refs\/remotes\/)?origin\//, '');
    // Accept only a plain name, because a refspec such as `a:b` could move a local branch.
    const fetch =
      /^\w[^:*\s]*$/.test(name) &&
      (await this.git([
        'fetch',
        '--no-tags',
        '--no-recurse-submodules',
        '--refmap=',
        ...(isShallow ? ['--depth=1'] : []),
        'origin',
        name,
      ]));
    if (fetch && fetch.ok) return (await this.gitOutput(['rev-parse', 'FETCH_HEAD^{commit}'])).trim();
    throw failure('unknown-base', `${quoted(ref)} is no commit here or at origin`, {
      details: fetch ? outputLines(fetch) : undefined,
      hint: 'name a branch, a tag or a whole commit hash; without credentials, check out with `fetch-depth: 0`',
    });
  }

  private async gitOutput(args: readonly string[], env?: NodeJS.ProcessEnv): Promise<string> {
    const result = await this.git(args, env);
    if (result.ok) return result.stdout;
    throw failure('git-failed', `git ${args[0] ?? ''} failed on the base`, { details: outputLines(result) });
  }

  private git(args: readonly string[], env?: NodeJS.ProcessEnv) {
    return runGitAsUser(
      [...ANY_OWNER_FLAGS, '-c', 'core.splitIndex=false', '-c', 'core.sparseCheckout=false', ...args],
      this.folder,
      { ...this.limits, env },
    );
  }
}

/**
 * Writes an empty file for each file of the base commit that a partial clone lacks and cannot fetch, so that the
 * elements that use the file count as changed. Throws if the checkout failed for any other reason.
 */
function fillUnreadableFiles(checkout: ProgramResult, destination: string): Diagnostic {
  const lines = checkout.stderr.split('\n');
  const names = lines.flatMap(
    (line) => /^error: unable to read sha1 file of (.*) \([0-9a-f]+\)$/.exec(line)?.[1] ?? [],
  );
  const hasOtherErrors = lines.filter((line) => line.startsWith('error: ')).length > names.length;
  if (names.length === 0 || hasOtherErrors)
    throw failure('git-failed', 'git checkout-index failed on the base', { details: outputLines(checkout) });
  for (const name of names) {
    fs.mkdirSync(path.dirname(path.join(destination, name)), { recursive: true });
    fs.writeFileSync(path.join(destination, name), '', { flag: 'wx' });
  }
  const message = `this clone lacks ${counted(names.length, 'file')} of the base, taken to be empty`;
  return warning('base-incomplete', message, { details: names.slice(0, 5) });
}
