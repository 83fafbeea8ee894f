import fs from 'node:fs';
import { assemble } from '../build/assemble.js';
import { placeOf } from '../build/element-place.js';
import type { BuildEvent } from '../build/events.js';
import { jobDemandOf } from '../build/jobs.js';
import { publicDataOf } from '../build/new-artifact.js';
import { errorsAt } from '../build/run-record.js';
import { Slots } from '../build/slots.js';
import { Workshops } from '../build/workshop.js';
import { failure } from '../diagnostics/diagnostic.js';
import { counted } from '../diagnostics/wording.js';
import { encodeKeyInput } from '../document/key-encoding.js';
import type { Element } from '../elements/element.js';
import { buildScope, inScope, type Scope } from '../elements/scope.js';
import { truncateFileList } from '../elements/staging.js';
import { mapLimited } from '../host/collections.js';
import { type Difference, differencesBetween } from '../image/diff.js';
import type { Findings } from '../report/findings.js';
import { inSession } from '../session/in-session.js';
import type { InspectOptions } from '../session/options.js';
import type { LoadedProject } from '../session/session.js';
import { restoreMissing } from '../session/staging.js';
import { buildableTargets } from '../session/targets.js';
import { isDamage } from '../store/damage.js';
import { formatDigest } from '../store/digest.js';

export interface VerifyOptions extends InspectOptions {
  /** Which dependencies to verify too. By default `none`. */
  readonly deps?: Scope;
  readonly onEvent?: (event: BuildEvent) => void;
}

interface Verification {
  readonly name: string;
  /** `failed` means that it could not be compared, and an error says why. */
  readonly status: 'equal' | 'different' | 'failed';
  readonly artifactDigest?: string;
  readonly rebuiltDigest?: string;
  /** The files in which the new build differs from the artifact. */
  readonly files: readonly Difference[];
  readonly publicDataDiffers?: boolean;
}

export interface VerifyResult extends Findings {
  readonly elements: readonly Verification[];
}

/** Builds elements again on this machine, and compares each result with its artifact. It stores no artifact. */
export function verify(options: VerifyOptions = {}): Promise<VerifyResult> {
  return inSession<Pick<VerifyResult, 'elements'>>(options, { elements: [] }, async (session) => {
    const loaded = await session.load(options);
    const { scheduling, store, signal, warn } = loaded;
    const [workshops, slots] = [new Workshops(loaded), new Slots(scheduling.builders, scheduling.jobs)];

    async function verifyInSlot(element: Element, jobs: number): Promise<Verification> {
      const event = { element: element.name, activity: 'building' } as const;
      signal?.throwIfAborted();
      options.onEvent?.({ type: 'started', ...event });
      try {
        return await store.leases.during(() => compare(element, workshops, loaded, jobs));
      } catch (error) {
        if (signal?.aborted || isDamage(error)) throw error;
        // The usual hint is dropped. It points to the stored log, which is that of the artifact and not of this build.
        for (const each of errorsAt(element, error))
          warn(each.code === 'command-failed' ? { ...each, hint: undefined } : each);
        return { name: element.name, status: 'failed', files: [] };
      } finally {
        options.onEvent?.({ type: 'ended', ...event });
      }
    }

    const chosen = inScope(buildableTargets(loaded, options), options.deps ?? 'none');
    const elements = await mapLimited(chosen, scheduling.builders, (element) =>
      slots.run(0, (jobs) => verifyInSlot(element, jobs), jobDemandOf(element, scheduling.jobs, 0)),
    );
    return { elements };
  });
}

async function compare(
  element: Element,
  workshops: Workshops,
  loaded: LoadedProject,
  jobs: number,
): Promise<Verification> {
  const { artifacts, store, eviction, warn } = loaded;
  await restoreMissing([element, ...buildScope(element)], loaded);
  const artifact = artifacts.get(element);
  if (artifacts.keys.strong(element, (each) => artifacts.get(each).keys.strong) !== artifact.keys.strong) {
    throw failure(
      'outdated-artifact',
      `${element.name} was built against other artifacts than its dependencies have now`,
      {
        hint: 'build it with --strict first',
      },
    );
  }
  await eviction.makeRoom();
  const log = store.scratch.newFile();
  const product = await assemble(element, workshops, loaded, { jobs, log }).finally(() => {
    fs.rmSync(log);
  });

  const files = differencesBetween(artifact.files, product.files);
  const publicDataDiffers = encodeKeyInput(artifact.publicData()) !== encodeKeyInput(publicDataOf(element, product));
  const isEqual = files.length === 0 && !publicDataDiffers;
  if (!isEqual) {
    const where = files.length > 0 ? counted(files.length, 'file') : 'its public data';
    warn({
      severity: 'error',
      code: 'artifact-differs',
      message: `a new build differs from the artifact in ${where}`,
      details: truncateFileList(files.map(({ path, change }) => `${path}: ${change}`)),
      hint: artifact.isIncremental
        ? 'the artifact comes from a kept build tree: after `compositor artifact delete`, the next build is clean'
        : 'unless a build is reproducible, early cutoff cannot skip what is built from it',
      element: element.name,
      ...placeOf(element),
    });
  }
  const [artifactDigest, rebuiltDigest] = [artifact, product].map((each) => formatDigest(each.files.digest));
  const status = isEqual ? 'equal' : 'different';
  return { name: element.name, status, artifactDigest, rebuiltDigest, files, publicDataDiffers };
}
