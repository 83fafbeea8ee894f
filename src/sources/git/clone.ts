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
import { partsOfRef } from './refs.js';
import { talkToServer } from './remote.js';
import { runGit } from './run-git.js';

export interface Pin {
  readonly upstream: Upstream;
  readonly ref: string;
  /** With every branch and tag. Otherwise the history goes back only to the tag in the ref. */
  readonly wholeHistory?: boolean;
  /** Passes over the repository's `.gitattributes`. */
  readonly verbatim?: boolean;
}

export interface Submodule {
  readonly path: string;
  readonly url: string;
  readonly commit: string;
}

/** The tree of a commit with its `.git`, after `finish` has worked on it. */
export function checkOut(pin: Pin, context: FetchContext, finish?: (clone: Clone) => Promise<unknown>): Promise<Tree> {
  return context.inFolder(Tree.EMPTY, async (folder) => {
    const clone = await Clone.make(folder, pin, context);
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

  static async make(folder: string, pin: Pin, context: FetchContext): Promise<Clone> {
    const { upstream, verbatim } = pin;
    const clone = new Clone(folder, upstream, context);
    fs.mkdirSync(folder, { recursive: true });
    const commit = await context.fromAny(upstream, (address) => clone.fetch(address, pin));
    const attributes = path.join(folder, '.git', 'info', 'attributes');
    fs.mkdirSync(path.dirname(attributes), { recursive: true });
    fs.writeFileSync(attributes, verbatim ? '* -text -eol -filter -ident -working-tree-encoding\n' : '');
    await clone.git('-c', 'core.logAllRefUpdates=false', 'checkout', '--quiet', '--force', '--detach', commit);
    if (!pin.wholeHistory) await clone.cutHistoryAt(partsOfRef(pin.ref).tag);
    // FETCH_HEAD holds the address, with any login in it.
    for (const file of [attributes, path.join(folder, '.git', 'FETCH_HEAD')]) fs.rmSync(file, { force: true });
    clone.addUsualFiles();
    return clone;
  }

  /** Those that both `.gitmodules` and the commit's tree know. Each path is spelled as that file has it. */
  async submodules(): Promise<Submodule[]> {
    const ask = async (...args: string[]) => (await runGit(args, this.folder, this.context.signal)).stdout;
    const found: Submodule[] = [];
    for (const listed of parseGitmodules(await ask('show', 'HEAD:.gitmodules'))) {
      const [, commit, location] =
        /^160000 commit (\w+)\t([^\0]*)/.exec(await ask('ls-tree', '-z', 'HEAD', '--', listed.path)) ?? [];
      // The path must name the submodule itself, and not the folder around it.
      if (commit && location === path.posix.join(listed.path, '.').replace(/\/$/, ''))
        found.push({ ...listed, commit });
    }
    return found;
  }

  /** Makes `git describe` depend on the listed tags alone, whatever the server has by now. */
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
    this.endHistoryAt(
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

  /** A depth counts from the tag too, and along every branch, so commits from before the tag have come along. */
  private async cutHistoryAt(tag: string | undefined): Promise<void> {
    if (tag === undefined) return;
    const listing = await runGit(['rev-list', '--parents', 'HEAD', '--not', `refs/tags/${tag}^@`], this.folder);
    const rows = listing.stdout.split('\n').map((line) => line.split(' '));
    const kept = new Set(rows.map(([commit]) => commit));
    this.endHistoryAt(
      rows.flatMap(([commit = '', ...parents]) => (parents.every((parent) => kept.has(parent)) ? [] : commit)),
    );
  }

  /** Builds install hooks and add to `info/exclude`, and count on the places that `git init` makes for that. */
  private addUsualFiles(): void {
    const inGit = (name: string) => path.join(this.folder, '.git', name);
    for (const name of ['hooks', 'branches']) fs.mkdirSync(inGit(name), { recursive: true });
    for (const name of ['description', 'info/exclude']) fs.writeFileSync(inGit(name), '');
  }

  private endHistoryAt(commits: readonly string[]): void {
    for (const commit of commits) fs.appendFileSync(path.join(this.folder, '.git', 'shallow'), `${commit}\n`);
  }

  /** Gives the commit. A ref that is a name, or a shortened hash, does not tell the repository's hash function. */
  private async fetch(address: string, pin: Pin): Promise<string> {
    if (partsOfRef(pin.ref).commit?.length === 64) return this.fetchAs('sha256', address, pin);
    return this.fetchAs('sha1', address, pin).catch((error: unknown) => {
      if (hasOtherHashFunction(error)) return this.fetchAs('sha256', address, pin);
      throw error;
    });
  }

  private async fetchAs(format: 'sha1' | 'sha256', address: string, { ref, wholeHistory }: Pin): Promise<string> {
    const { tag, distance = '0', commit } = partsOfRef(ref);
    const tagSpecs = tag === undefined ? [] : [`+refs/tags/${tag}:refs/tags/${tag}`];
    const everything = ['+refs/heads/*:refs/remotes/origin/*', '+refs/tags/*:refs/tags/*'];
    const attempt = async (flags: readonly string[], wanted: readonly string[]) => {
      // What a cut transfer left would get in the way of the next.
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
      await talkToServer(args, this.folder, this.context);
      for (const name of commit === undefined ? [ref, `origin/${ref}`] : [commit]) {
        const found = await runGit(['rev-parse', '--verify', '--end-of-options', `${name}^{commit}`], this.folder);
        if (found.ok) return found.stdout.trim();
      }
      throw new NetworkFault(`it has no commit ${ref}`);
    };
    const exact = () =>
      wholeHistory
        ? attempt([], [commit ?? '', ...everything])
        : attempt([`--depth=${Number(distance) + 1}`], [commit ?? '', ...tagSpecs]);
    // Not every server gives out a commit by its name, and not every commit is on a branch or tag.
    const ways = [...(commit === undefined ? [] : [exact]), () => attempt([], everything)];
    for (const way of ways) {
      try {
        return await way();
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
