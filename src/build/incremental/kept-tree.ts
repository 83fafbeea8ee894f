// Incremental builds. An element that a composite swaps keeps its build tree, so that its build system compiles only
// what was edited. `KeptTree` decides whether the old tree can be used, and source-listing.ts updates the sources in
// it.
import fs from 'node:fs';
import path from 'node:path';
import { systemCode } from '../../diagnostics/caught.js';
import { counted } from '../../diagnostics/wording.js';
import { isDirectory, isInside, removeFolder } from '../../host/files.js';
import type { Job, JobResult, KeptFolder } from '../../sandbox/sandbox.js';
import { withBuildTree } from '../../store/build-trees.js';
import type { Store } from '../../store/store.js';
import { absolute, folderAt } from '../../store/tree-paths.js';
import { Tree } from '../../store/tree.js';
import { listingOf, type SourceChanges, type SourceListing, updateSources } from './source-listing.js';

const FORMAT_VERSION = 1;
const [STATE_FILE, TREE_FOLDER] = ['state.json', 'tree'];
const PROGRAM_TEXT = /\.(c|cc|cpp|cxx|h|hh|hpp|hxx|m|mm|s|asm|f|f90|go|rs|vala|java|cs|d|zig|y|l)$/i;

interface State {
  readonly version: typeof FORMAT_VERSION;
  /** A hash of all that the build depends on, except its sources. */
  readonly recipe: string;
  readonly sources: SourceListing;
  /** Whether the element's commands work in a tree that they have run in before. Undefined until a build has shown that. */
  readonly isRepeatable?: boolean;
}

type Run = (job: Job, kept?: KeptFolder) => Promise<JobResult>;

/** One build's use of its element's kept tree. A tree is lost if its build is cut short, as a file may be half written. */
export class KeptTree {
  /** Whether the result comes from a tree that an earlier build had used. */
  wasUsed = false;

  /** `log` is the file of the build's log. */
  constructor(
    private readonly store: Store,
    private readonly identity: string,
    private readonly recipe: string,
    private readonly log: string,
  ) {}

  run(job: Job, run: Run): Promise<JobResult> {
    const location = keptLocationOf(job);
    if (location === undefined) return run(job);
    return withBuildTree(this.store, this.identity, (folder) => this.runIn(folder, location, job, run));
  }

  private async runIn(folder: string, location: string, job: Job, run: Run): Promise<JobResult> {
    const kept = { location, path: path.join(folder, TREE_FOLDER) };
    const sources = folderAt(job.root, location) ?? Tree.EMPTY;
    const state = this.stateIn(folder);
    const changes = state && isDirectory(kept.path) ? await this.update(kept, state, sources) : undefined;
    const inOldTree = changes && (await this.runInOldTree(job, run, kept, changes));
    const { result, isRepeatable } = await this.finalOutcome(inOldTree, state?.isRepeatable, kept, (tree) =>
      run(job, tree),
    );

    const isOfUse = isRepeatable !== false && (result.ok || !result.command.configures);
    if (!isOfUse && isDirectory(kept.path)) await removeFolder(kept.path);
    const next: State = { version: FORMAT_VERSION, recipe: this.recipe, sources: listingOf(sources), isRepeatable };
    this.store.scratch.writeAtomically(path.join(folder, STATE_FILE), JSON.stringify(next));
    return result;
  }

  /** Returns the result from the old tree if it can be trusted, and otherwise builds in a clean tree. */
  private async finalOutcome(
    inOldTree: JobResult | undefined,
    isRepeatable: boolean | undefined,
    kept: KeptFolder,
    runClean: (tree?: KeptFolder) => Promise<JobResult>,
  ): Promise<{ result: JobResult; isRepeatable?: boolean }> {
    if (inOldTree?.ok) return { result: inOldTree, isRepeatable: true };
    // A command such as `mkdir build` fails the second time. Only a clean build can tell that from a fault in the sources.
    if (inOldTree && isRepeatable !== undefined && !inOldTree.command.configures) {
      this.say('After `compositor artifact delete`, the next build starts in a clean tree');
      return { result: inOldTree, isRepeatable };
    }
    if (inOldTree) this.say('That has failed, so the build starts again in a clean tree');
    if (isRepeatable === false) this.say('No build tree is kept, since the commands have failed in one before');
    this.wasUsed = false;
    if (isDirectory(kept.path)) await removeFolder(kept.path);
    const result = await runClean(isRepeatable === false ? undefined : kept);
    const failsOnlyInOldTree = result.ok && inOldTree !== undefined && !inOldTree.command.configures;
    return { result, isRepeatable: failsOnlyInOldTree ? false : isRepeatable };
  }

  private update(kept: KeptFolder, state: State, sources: Tree): Promise<SourceChanges | undefined> {
    return updateSources(kept.path, state.sources, sources, this.store.blobs).catch((error: unknown) => {
      // The last build may have left a folder that cannot be written.
      if (systemCode(error) === 'EACCES') return undefined;
      throw error;
    });
  }

  private runInOldTree(job: Job, run: Run, kept: KeptFolder, changes: SourceChanges): Promise<JobResult> {
    const { edited, others } = changes;
    this.say(`Building in the tree of the last build, with ${counted(edited.length + others.length, 'changed file')}`);
    this.wasUsed = true;
    return run(mustReconfigure(job, changes) ? job : withoutConfiguring(job), kept);
  }

  private stateIn(folder: string): State | undefined {
    try {
      const state = JSON.parse(fs.readFileSync(path.join(folder, STATE_FILE), 'utf8')) as Partial<State>;
      return state.version === FORMAT_VERSION && state.recipe === this.recipe ? (state as State) : undefined;
    } catch {
      return undefined;
    }
  }

  private say(line: string): void {
    fs.appendFileSync(this.log, `${line}\n`);
  }
}

/**
 * True if the configure commands must run again. They can touch a header that every file includes, so they are skipped
 * after an edit of source code alone.
 */
function mustReconfigure({ commands, collect }: Job, { edited, others }: SourceChanges): boolean {
  // The folder that is collected starts empty, so a command that writes there has to run each time.
  const words = [collect, ...edited.map((file) => path.posix.basename(file))];
  const isNamed = commands.some(({ configures, text }) => configures && words.some((word) => text.includes(word)));
  return isNamed || others.length > 0 || !edited.every((file) => PROGRAM_TEXT.test(file));
}

function withoutConfiguring(job: Job): Job {
  const commands = job.commands.filter(({ configures }) => !configures);
  return commands.length > 0 ? { ...job, commands } : job;
}

/** Returns the build root to keep. Returns undefined if the job has none, or if it overlaps another writable folder. */
function keptLocationOf({ buildRoot, writable }: Job): string | undefined {
  if (buildRoot === undefined) return undefined;
  const location = absolute(buildRoot);
  const overlapping = [...writable, '/tmp']
    .map(absolute)
    .filter((each) => isInside(each, location) || isInside(location, each));
  return overlapping.length === 1 ? location : undefined;
}
