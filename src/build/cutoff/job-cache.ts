import fs from 'node:fs';
import type { Element } from '../../elements/element.js';
import { sum } from '../../host/collections.js';
import type { JobResult } from '../../sandbox/sandbox.js';
import type { Artifact } from '../../store/artifact.js';
import { bytesOf, type Digest, uniqueBlobs } from '../../store/digest.js';
import type { ArtifactFacts } from '../../store/facts.js';
import type { ReuseRecord, StoredJob } from '../../store/reuse.js';
import type { Store } from '../../store/store.js';
import { blobsAddedTo, blobsOfTree, folderAt } from '../../store/tree-paths.js';
import type { Tree } from '../../store/tree.js';
import { appendStoredLog } from '../stored-log.js';
import type { EarlierBuilds } from './earlier-builds.js';
import { type ElementJob, isIntegration, jobFields, type JobPlace, nameOf } from './names.js';

/**
 * The limit on a job's output that an artifact holds beside its own files. A plugin's job returns its whole root with
 * the build tree, which is worth storing only if the job took long.
 */
const MAX_EXTRA = { bytes: 2 ** 18, bytesPerSecond: 100_000, blobs: 5000 };

interface FinishedJob extends Omit<StoredJob, 'output'> {
  readonly output: Tree;
  /** The output folder as it was before the job. */
  readonly base: Tree | undefined;
}

/** Runs the sandbox jobs of one build, skips those that have succeeded before, and records all of them for the artifact. */
export class JobCache {
  private readonly finished: FinishedJob[] = [];
  private readonly skipped: { key: string; seconds: number; isIntegration: boolean }[] = [];
  private hasRunOwnCommands = false;

  /** `log` is the file of the build's log. */
  constructor(
    private readonly element: Element,
    private readonly earlier: EarlierBuilds,
    private readonly store: Store,
    private readonly log: string,
  ) {}

  /** The time that the skipped jobs took when they ran. */
  get savedSeconds(): number {
    return sum(this.skipped.map(({ seconds }) => seconds));
  }

  /** Set if the element has commands of its own, and none of them had to run. */
  get reused(): ArtifactFacts['reused'] {
    const key = this.skipped.findLast(({ isIntegration }) => !isIntegration)?.key;
    return key === undefined || this.hasRunOwnCommands ? undefined : { key, seconds: this.savedSeconds };
  }

  async resultOf(job: ElementJob, place: JobPlace, run: () => Promise<JobResult>): Promise<JobResult> {
    const { element, log } = this;
    // If the whole build has a name, that name covers the integration, so the artifact need not hold the integration's
    // output.
    if (isIntegration(job) && element.recipe?.unkeyedInputs !== undefined) return run();
    const name = nameOf(jobFields(job, element, place));
    const base = folderAt(job.root, job.collect);
    const artifact = await this.earlier.find(element, name);
    const stored = artifact?.reuse?.jobs.find((each) => each.name === name);
    const [logStart, startedAt] = [fs.statSync(log).size, performance.now()];
    const result = artifact && stored ? await this.replay(job, artifact, stored, base) : await run();
    this.hasRunOwnCommands ||= !stored && !isIntegration(job);
    if (result.ok && result.collected) {
      const seconds = stored?.seconds ?? (performance.now() - startedAt) / 1000;
      this.finished.push({ name, output: result.collected, base, log: [logStart, fs.statSync(log).size], seconds });
    }
    return result;
  }

  /** Returns the jobs to record in the artifact that has `files`. A job whose output is beyond `MAX_EXTRA` is left out. */
  record(files: Tree): Pick<ReuseRecord, 'jobs' | 'blobs'> {
    const kept = this.finished.flatMap((job) => {
      const blobs = extraBlobs(job, files);
      const mostBytes = MAX_EXTRA.bytes + MAX_EXTRA.bytesPerSecond * job.seconds;
      return blobs.length <= MAX_EXTRA.blobs && bytesOf(blobs) <= mostBytes ? { job, blobs } : [];
    });
    return {
      jobs: kept.map(({ job: { name, output, log, seconds } }) => {
        return { name, output: this.store.saveTree(output), log, seconds };
      }),
      blobs: uniqueBlobs(kept.flatMap(({ blobs }) => blobs)),
    };
  }

  private async replay(job: ElementJob, artifact: Artifact, stored: StoredJob, base?: Tree): Promise<JobResult> {
    const { store } = this;
    // The artifact does not hold the folders that the job left as they were.
    if (base) store.saveTree(base);
    await appendStoredLog(artifact, store.blobs, this.log, stored.log);
    this.skipped.push({ key: artifact.keys.strong, seconds: stored.seconds, isIntegration: isIntegration(job) });
    return { ok: true, collected: store.tree(stored.output) };
  }
}

function extraBlobs({ output, base }: FinishedJob, files: Tree): Digest[] {
  if (output.digest.hash === files.digest.hash) return [];
  const own = new Set(blobsOfTree(files).map(({ hash }) => hash));
  return uniqueBlobs([...blobsAddedTo(base, output)].filter(({ hash }) => !own.has(hash)));
}
