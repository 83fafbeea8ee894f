// This folder runs the `git` program for the kinds that use repositories. Start at `checkOut`, which fetches one
// commit. history.ts and newest-ref.ts serve tracking, and run-git.ts sets the environment that git runs in.
import fs from 'node:fs';
import path from 'node:path';
import { diskFull } from '../../diagnostics/caught.js';
import { failure } from '../../diagnostics/diagnostic.js';
import { outputLines } from '../../host/programs.js';
import { NetworkFault } from '../../network/faults.js';
import { Tree } from '../../store/tree.js';
import type { FetchContext } from '../source.js';
import type { Upstream } from '../upstream.js';
import { parseGitmodules } from './gitmodules.js';
import { parseRef } from './refs.js';
import { runRemoteGit } from './remote.js';
import { runGit } from './run-git.js';

/** Which commit to check out, from where, and how. */
export interface CheckoutSpec {
  readonly upstream: Upstream;
  readonly ref: string;
  /** If true, fetches every branch and tag. Otherwise the history goes back only to the tag in the ref. */
  readonly wholeHistory?: boolean;
  /** If true, ignores the repository's `.gitattributes`, so files have exactly the committed bytes. */
  readonly verbatim?: boolean;
}

export interface Submodule {
  readonly path: string;
  readonly url: string;
  readonly commit: string;
}

/** Checks out a commit, and returns its tree, including `.git`. `finish` may change the checkout first. */
export function checkOut(
  spec: CheckoutSpec,
  context: FetchContext,
  finish?: (clone: Clone) => Promise<unknown>,
): Promise<Tree> {
  return context.inFolder(Tree.EMPTY, async (folder) => {
    const clone = await Clone.make(folder, spec, context);
    await finish?.(clone);
  });
}

/** A checkout of one commit. */
export class Clone {
  private constructor(
    readonly folder: string,
    readonly upstream: Upstream,
    readonly context: FetchContext,
  ) {}

  static async make(folder: string, spec: CheckoutSpec, context: FetchContext): Promise<Clone> {
    const { upstream, verbatim } = spec;
    const clone = new Clone(folder, upstream, context);
    fs.mkdirSync(folder, { recursive: true });
    const commit = await context.fromAnyMirror(upstream, (address) => clone.fetch(address, spec));
    const attributes = path.join(folder, '.git', 'info', 'attributes');
    fs.mkdirSync(path.dirname(attributes), { recursive: true });
    fs.writeFileSync(attributes, verbatim ? '* -text -eol -filter -ident -working-tree-encoding\n' : '');
    await clone.git('-c', 'core.logAllRefUpdates=false', 'checkout', '--quiet', '--force', '--detach', commit);
    if (!spec.wholeHistory) await clone.cutHistoryAt(parseRef(spec.ref).tag);
    // FETCH_HEAD holds the address, with any login in it.
    for (const file of [attributes, path.join(folder, '.git', 'FETCH_HEAD')]) fs.rmSync(file, { force: true });
    clone.addTemplateFiles();
    return clone;
  }

  /** Lists the submodules that are in both `.gitmodules` and the commit. Paths are spelled as in `.gitmodules`. */
  async submodules(): Promise<Submodule[]> {
    const gitOutput = async (...args: string[]) => (await runGit(args, this.folder, this.context.signal)).stdout;
    const found: Submodule[] = [];
    for (const listed of parseGitmodules(await gitOutput('show', 'HEAD:.gitmodules'))) {
      const [, commit, location] =
        /^160000 commit (\w+)\t([^\0]*)/.exec(await gitOutput('ls-tree', '-z', 'HEAD', '--', listed.path)) ?? [];
      // The path must name the submodule itself, and not the folder around it.
      if (commit && location === path.posix.join(listed.path, '.').replace(/\/$/, ''))
        found.push({ ...listed, commit });
    }
    return found;
  }

  /** Replaces all refs with `tags`, so that `git describe` does not depend on tags that the server has gained since. */
  async keepOnlyTags(tags: readonly { name: string; commit: string; annotated: boolean }[]): Promise<void> {
    const head = (await this.git('rev-parse', 'HEAD')).trim();
    const rows: string[] = [];
    for (const { commit } of tags) {
      const since =
        commit === head
          ? `-${head}`
          : await this.git('rev-list', '--ancestry-path', '--boundary', '--end-of-options', `${commit}..HEAD`);
      rows.push(...since.split('\n'));
    }
    // A row that starts with a dash is a boundary.
    this.markShallow(
      rows.filter((row) => row.startsWith('-') && !rows.includes(row.slice(1))).map((row) => row.slice(1)),
    );
    for (const name of ['refs', 'packed-refs'])
      fs.rmSync(path.join(this.folder, '.git', name), { recursive: true, force: true });
    for (const name of ['heads', 'tags'])
      fs.mkdirSync(path.join(this.folder, '.git', 'refs', name), { recursive: true });
    const tagger = ['-c', 'user.name=Compositor', '-c', 'user.email=compositor@localhost'];
    for (const { name, commit, annotated } of tags)
      await this.git(
        ...tagger,
        'tag',
        ...(annotated ? ['--annotate', '--message='] : []),
        '--end-of-options',
        name,
        commit,
      );
  }

  /**
   * Hides the commits from before `tag`. A shallow fetch brings some, because its depth also counts from the tag, and
   * along every branch.
   */
  private async cutHistoryAt(tag: string | undefined): Promise<void> {
    if (tag === undefined) return;
    const listing = await runGit(
      ['rev-list', '--parents', 'HEAD', '--not', `refs/tags/${tag}^@`],
      this.folder,
      this.context.signal,
    );
    const rows = listing.stdout.split('\n').map((line) => line.split(' '));
    const kept = new Set(rows.map(([commit]) => commit));
    this.markShallow(
      rows.flatMap(([commit = '', ...parents]) => (parents.every((parent) => kept.has(parent)) ? [] : commit)),
    );
  }

  /** Adds the files and folders of git's default template. Builds expect them when they add hooks or excludes. */
  private addTemplateFiles(): void {
    const inGit = (name: string) => path.join(this.folder, '.git', name);
    for (const name of ['hooks', 'branches']) fs.mkdirSync(inGit(name), { recursive: true });
    for (const name of ['description', 'info/exclude']) fs.writeFileSync(inGit(name), '');
  }

  private markShallow(commits: readonly string[]): void {
    for (const commit of commits) fs.appendFileSync(path.join(this.folder, '.git', 'shallow'), `${commit}\n`);
  }

  /**
   * Fetches the ref, and returns its commit. Only a full hash shows the repository's hash function, so any other ref is
   * tried with SHA-1 and then with SHA-256.
   */
  private async fetch(address: string, spec: CheckoutSpec): Promise<string> {
    if (parseRef(spec.ref).commit?.length === 64) return this.fetchAs('sha256', address, spec);
    return this.fetchAs('sha1', address, spec).catch((error: unknown) => {
      if (hasOtherHashFunction(error)) return this.fetchAs('sha256', address, spec);
      throw error;
    });
  }

  private async fetchAs(
    format: 'sha1' | 'sha256',
    address: string,
    { ref, wholeHistory }: CheckoutSpec,
  ): Promise<string> {
    const { tag, distance = '0', commit } = parseRef(ref);
    const tagSpecs = tag === undefined ? [] : [`+refs/tags/${tag}:refs/tags/${tag}`];
    const everything = ['+refs/heads/*:refs/remotes/origin/*', '+refs/tags/*:refs/tags/*'];
    const attempt = async (flags: readonly string[], wanted: readonly string[]) => {
      // Files left by an interrupted transfer would break the next attempt.
      fs.rmSync(path.join(this.folder, '.git'), { recursive: true, force: true });
      await this.git('init', '--quiet', '--template=', `--object-format=${format}`);
      const args = [
        '-c',
        'core.logAllRefUpdates=false',
        'fetch',
        '--progress',
        '--no-tags',
        ...flags,
        '--',
        address,
        ...wanted,
      ];
      await runRemoteGit(args, this.folder, this.context);
      for (const name of commit === undefined ? [ref, `origin/${ref}`] : [commit]) {
        const found = await runGit(
          ['rev-parse', '--verify', '--end-of-options', `${name}^{commit}`],
          this.folder,
          this.context.signal,
        );
        if (found.ok) return found.stdout.trim();
      }
      throw new NetworkFault(`it has no commit ${ref}`);
    };
    const exact = () =>
      wholeHistory
        ? attempt([], [commit ?? '', ...everything])
        : attempt([`--depth=${Number(distance) + 1}`], [commit ?? '', ...tagSpecs]);
    // Cheapest first. Not every server lets a client fetch by hash, and not every commit is on a branch or tag.
    const strategies = [...(commit === undefined ? [] : [exact]), () => attempt([], everything)];
    for (const strategy of strategies) {
      try {
        return await strategy();
      } catch (error) {
        if (!(error instanceof NetworkFault) || error.kind === 'outage' || hasOtherHashFunction(error)) throw error;
      }
    }
    return attempt([], [...everything, '+refs/*:refs/others/*']);
  }

  private async git(...args: string[]): Promise<string> {
    const result = await runGit(args, this.folder, this.context.signal);
    if (result.ok) return result.stdout;
    this.context.signal?.throwIfAborted();
    if (/no space left/i.test(result.stderr)) throw diskFull('git cannot write');
    throw failure('git-failed', 'git cannot check out this source', { details: outputLines(result) });
  }
}

function hasOtherHashFunction(error: unknown): boolean {
  return (
    error instanceof NetworkFault &&
    /mismatched algorithms|does not support algorithm|object format/.test(error.message)
  );
}
