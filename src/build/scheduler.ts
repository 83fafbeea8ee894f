// This folder builds elements. It emits events, and prints nothing. Start at `buildElements` below: plan.ts says where
// each artifact will come from, `Scheduler` decides what runs when, and build-element.ts builds one element through
// workshop.ts.
import { setMaxListeners } from 'node:events';
import { DiagnosticError, warning } from '../diagnostics/diagnostic.js';
import { counted } from '../diagnostics/wording.js';
import type { Element } from '../elements/element.js';
import { getOrCreate } from '../host/collections.js';
import { storedSources } from '../sources/gather.js';
import type { Artifact } from '../store/artifact.js';
import { DAMAGED } from '../store/damage.js';
import { restore, restoreWithoutFiles } from './availability.js';
import { downloadAndRegister, buildElement } from './build-element.js';
import { BuildInputs, type InputSupplier } from './build-inputs.js';
import { BuildTimes } from './build-times.js';
import type { BuildContext, BuildResult } from './context.js';
import { criticalPaths } from './critical-path.js';
import { EarlierBuilds } from './cutoff/earlier-builds.js';
import { EarlyNaming } from './cutoff/early-naming.js';
import { reuseBuild } from './cutoff/reuse-build.js';
import { DiskGuard, type MakeRoom } from './disk-guard.js';
import type { Activity, Status } from './events.js';
import { FetchWindow } from './fetch-window.js';
import { jobDemandOf } from './jobs.js';
import { plan, type Step } from './plan.js';
import { RemainingNeeds } from './remaining-needs.js';
import { errorsAt, type Result, RunRecord } from './run-record.js';
import { type JobDemand, NO_JOBS, Slots } from './slots.js';
import { Workshops } from './workshop.js';

/**
 * Dependencies are restored ahead until they take this share of the store's capacity. Each further one is restored by
 * the build that stages it.
 */
const MAX_RESTORED_AHEAD = 1 / 2;

/** Brings the artifacts of the `wanted` elements to the store, by restoring or building them and whatever they need. */
export function buildElements(wanted: readonly Element[], context: BuildContext): Promise<BuildResult> {
  // Planning looks at many artifacts, and must not lease them. `RemainingNeeds` and the tasks' leases say what stays in
  // the store.
  return context.store.leases.without(async () => {
    const steps = await plan(wanted, context);
    const count = (step: Step) => [...steps.values()].filter((each) => each === step).length;
    const times = count('build') > 0 ? await BuildTimes.of(context) : new BuildTimes(context.store);
    const counts = { cached: count('cached'), toRestore: count('restore'), toBuild: count('build') };
    return new Scheduler(context, new Set(wanted), steps, times).run(counts);
  });
}

/**
 * Runs the fetches, restores and builds of a plan. Each element is a promise that waits for those of its dependencies,
 * and `Slots` decides which ready task starts first.
 */
class Scheduler {
  private readonly obtained = new Map<Element, Promise<boolean>>();
  private readonly stageable = new Map<Element, Promise<boolean>>();
  private readonly stop = new AbortController();
  private readonly record: RunRecord;
  private readonly services: BuildContext;
  private readonly workshops: Workshops;
  private readonly builders: Slots;
  private readonly fetchers: Slots;
  private readonly window: FetchWindow;
  private readonly inputs: BuildInputs;
  private readonly needs: RemainingNeeds;
  private readonly disk: DiskGuard;
  /** Undefined for remote execution, whose server names jobs itself and has its own action cache. */
  private readonly cutoff?: { readonly earlier: EarlierBuilds; readonly naming: EarlyNaming };
  private readonly priority: (element: Element) => number;
  private restoredBytes = 0;

  constructor(
    private readonly context: BuildContext,
    private readonly wanted: ReadonlySet<Element>,
    steps: ReadonlyMap<Element, Step>,
    private readonly times: BuildTimes,
  ) {
    const { graph, scheduling, store, eviction } = context;
    setMaxListeners(0, this.stop.signal);
    this.record = new RunRecord(context, this.abort);
    this.services = { ...context, signal: this.stop.signal };
    this.workshops = new Workshops(this.services, true);
    this.builders = new Slots(scheduling.builders, scheduling.jobs);
    this.fetchers = new Slots(scheduling.fetchers);
    this.window = new FetchWindow(scheduling.builders + scheduling.fetchers, () => eviction.capacity);
    this.inputs = new BuildInputs(context, scheduling.fetchers);
    const lengths = criticalPaths(graph.elements, (each) => (steps.get(each) === 'build' ? times.expected(each) : 0));
    this.priority = (element) => lengths.get(element) ?? 0;
    this.needs = new RemainingNeeds(context, wanted, this.priority);
    for (const [element, step] of steps) if (step === 'build') this.needs.pending.add(element);
    this.disk = new DiskGuard(store, eviction);
    if (!context.sandbox.isLocal) return;
    const earlier = new EarlierBuilds(context, scheduling.earlyCutoff);
    this.cutoff = { earlier, naming: new EarlyNaming(context, earlier, { steps, times }, (each) => this.obtain(each)) };
  }

  async run(counts: { cached: number; toRestore: number; toBuild: number }): Promise<BuildResult> {
    const { signal, budget, eviction } = this.context;
    signal?.addEventListener('abort', this.abort);
    eviction.build = this.needs;
    try {
      signal?.throwIfAborted();
      this.record.emit({ type: 'planned', ...counts });
      await Promise.all([...this.wanted].map((element) => this.obtain(element)));
    } finally {
      signal?.removeEventListener('abort', this.abort);
      await this.disk.stop();
      this.keepResults();
      eviction.build = undefined;
    }
    const { outcomes, errors } = this.record;
    // After this error, `inSession` repairs the store and runs the command again.
    const damage = errors.filter(({ code }) => code === DAMAGED);
    if (damage.length > 0) throw new DiagnosticError(damage);
    const left = [...outcomes].flatMap(([{ name }, { status }]) => (status === 'skipped' ? name : []));
    if (budget.hasRefused && left.length > 0) errors.push(budget.outOfTimeError(left));
    return { outcomes, errors };
  }

  private readonly abort = (): void => {
    this.stop.abort();
  };

  private get isStopping(): boolean {
    return this.stop.signal.aborted || (this.record.hasErrors && this.context.scheduling.onError !== 'continue');
  }

  /** Finds, restores, reuses or builds an element's artifact, once. Returns whether a build can then stage it. */
  private obtain(element: Element): Promise<boolean> {
    return getOrCreate(this.obtained, element, async () => {
      let result: Result | 'deferred';
      try {
        const found = (await this.findStored(element)) ?? (await this.restore(element)) ?? (await this.reuse(element));
        result = found ?? (await this.build(element));
      } catch (error) {
        result = { status: this.recordFailure(element, error) };
      }
      this.needs.pending.delete(element);
      if (result !== 'deferred') this.settle(element, result);
      return result === 'deferred' || result.artifact !== undefined;
    });
  }

  private settle(element: Element, result: Result): void {
    const { artifacts, caches, usesStorageService } = this.context;
    const { artifact, status } = result;
    const isNew = status === 'built' || status === 'reused';
    if (artifact && !artifacts.remote.has(element)) caches.push(element, artifact, isNew);
    else if (artifact && usesStorageService) caches.pushWithoutFiles(element, artifact, isNew);
    this.record.settle(element, result);
  }

  /** Like `obtain`, for some elements and all that they need at run time. */
  private async obtainWithRuntime(elements: readonly Element[]): Promise<boolean> {
    // Yielding first keeps a long chain of dependencies off the call stack.
    await Promise.resolve();
    const whole = async (element: Element) =>
      (await Promise.all([this.obtain(element), this.obtainWithRuntime(element.runtimeDependencies)])).every(Boolean);
    return (
      await Promise.all(elements.map((element) => getOrCreate(this.stageable, element, () => whole(element))))
    ).every(Boolean);
  }

  private async findStored(element: Element): Promise<Result | undefined> {
    const { artifacts } = this.context;
    const artifact = artifacts.find(element);
    if (artifact && artifacts.remote.has(element) && this.wanted.has(element))
      await this.disk.run({ run: () => downloadAndRegister(element, artifact, this.services) });
    return artifact && { status: 'cached', artifact };
  }

  private async restore(element: Element): Promise<Result | 'deferred' | undefined> {
    const { artifacts, caches, eviction, usesStorageService } = this.context;
    const key = await caches.find(element, artifacts.lookupKeys(element));
    if (key === undefined) return undefined;
    const isWanted = this.wanted.has(element);
    const pull = async (makeRoom: MakeRoom) => {
      await makeRoom();
      const left = usesStorageService && !isWanted ? await restoreWithoutFiles(element, key, this.context) : undefined;
      const artifact = left ?? (await restore(element, this.context));
      if (!left) this.restoredBytes += artifact?.facts.bytes ?? 0;
      return artifact && { status: 'restored' as const, artifact };
    };
    return this.fetchers.run(this.priority(element), async () => {
      if (!this.mayStart(element, 'restoring')) return { status: 'skipped' };
      if (!isWanted && this.restoredBytes > MAX_RESTORED_AHEAD * eviction.capacity) return 'deferred';
      return this.record.timed(element, 'restoring', () => this.disk.run({ run: pull }));
    });
  }

  /** Takes the artifact of an earlier build with the same inputs, before anything is downloaded for a new build. */
  private async reuse(element: Element): Promise<Result | undefined> {
    const name = await this.cutoff?.naming.nameOf(element);
    if (name === undefined) return undefined;
    const run = async (makeRoom: MakeRoom) => {
      await makeRoom();
      const start = this.context.elapsed();
      const earlier = await this.cutoff?.earlier.find(element, name);
      if (!earlier) return undefined;
      this.record.addSpan(element, 'restoring', start);
      return resultOf(await reuseBuild(element, earlier, this.services));
    };
    return this.fetchers.run(this.priority(element), async () =>
      this.mayStart(element, 'restoring') ? this.disk.run({ run }) : { status: 'skipped' },
    );
  }

  private async build(element: Element): Promise<Result> {
    const { scheduling, sandbox, warn } = this.context;
    this.needs.pending.add(element);
    try {
      const fetching = this.fetch(element);
      const isReady = await this.obtainWithRuntime(element.buildDependencies);
      if (isReady) this.window.noteReady(element);
      else this.window.leave(element);
      const status = (await fetching) ?? (isReady ? undefined : 'skipped');
      if (status !== undefined) return { status };
      const onRetry = () => {
        const message = `${element.name} ran out of disk space, and is built again with the disk to itself`;
        warn({ severity: 'notice', code: 'disk-retry', message });
      };
      const start = (jobs: number) => {
        this.window.leave(element);
        const claimInputs = () => this.inputs.claimForRetry(element);
        return this.disk.run({ run: (makeRoom) => this.buildNow(element, jobs, makeRoom), claimInputs, onRetry });
      };
      // A remote build takes none of this machine's cores.
      const demand = sandbox.isLocal ? jobDemandOf(element, scheduling.jobs, this.times.expected(element)) : NO_JOBS;
      const artifact = await this.work(element, 'building', this.builders, start, demand);
      return artifact ? resultOf(artifact) : { status: 'skipped' };
    } finally {
      this.window.leave(element);
    }
  }

  /** Builds in a slot that the caller holds. Dependencies that the store lacks by now are restored or built in it first. */
  private async buildNow(element: Element, jobs: number, makeRoom: MakeRoom): Promise<Artifact> {
    const { artifacts, caches, buildSettings, eviction, verbose } = this.context;
    const supplier: InputSupplier = {
      restore: async (dependency) => {
        if ((await caches.find(dependency, artifacts.lookupKeys(dependency))) === undefined) return;
        const artifact = await this.record.timed(dependency, 'restoring', () => restore(dependency, this.context));
        if (artifact && !this.record.has(dependency)) this.settle(dependency, { status: 'restored', artifact });
      },
      build: async (dependency) => {
        const build = () => this.buildNow(dependency, jobs, makeRoom);
        const artifact = await this.record.timed(dependency, 'building', build).catch((error: unknown) => {
          throw new DiagnosticError(errorsAt(dependency, error));
        });
        this.settle(dependency, resultOf(artifact));
      },
    };
    await this.inputs.prepare(element, supplier, makeRoom);
    const keepsTree =
      artifacts.unshared.has(element) && element.sources.some(({ composite }) => composite !== undefined);
    const maxFailedRootBytes = buildSettings.keepsFailedTrees ? () => eviction.capacity / 2 : undefined;
    const onOutput = verbose ? this.record.outputOf(element) : undefined;
    const request = {
      jobs,
      isWanted: this.isWanted(element),
      earlier: this.cutoff?.earlier,
      keepsTree,
      maxFailedRootBytes,
      onOutput,
    };
    return buildElement(element, this.workshops, this.services, request);
  }

  /**
   * Fetches an element's sources while its dependencies build. Returns a status only if the element cannot be built
   * then.
   */
  private async fetch(element: Element): Promise<Status | undefined> {
    const { store } = this.context;
    const run = async (makeRoom: MakeRoom) => {
      await makeRoom();
      return (await this.workshops.sources(element)).size;
    };
    try {
      if (storedSources(element.sources, store)) return undefined;
      if (!(await this.window.enter(element, this.priority(element)))) return 'skipped';
      const bytes = await this.work(element, 'fetching', this.fetchers, () => this.disk.run({ run }));
      if (bytes !== undefined) this.window.noteFetched(element, bytes);
      return bytes === undefined ? 'skipped' : undefined;
    } catch (error) {
      return this.recordFailure(element, error);
    }
  }

  /** Runs a task in a slot. Returns undefined if the run is stopping by the time that a slot is free. */
  private work<T>(
    element: Element,
    activity: Activity,
    slots: Slots,
    task: (jobs: number) => Promise<T>,
    demand?: JobDemand,
  ): Promise<T | undefined> {
    const start = async (jobs: number) =>
      this.mayStart(element, activity) ? this.record.timed(element, activity, () => task(jobs)) : undefined;
    return slots.run(this.priority(element), start, demand);
  }

  private mayStart(element: Element, activity: Activity): boolean {
    const { budget, sandbox } = this.context;
    if (this.isStopping) return false;
    if (sandbox.hasRunJob?.()) budget.noteProgress();
    if (activity !== 'building') return budget.admits();
    const fits = budget.admits(this.times.recorded(element));
    // An artifact that stays on the server is requested in every run. That counts as progress only if the server ran a
    // job, as checked above.
    if (sandbox.isLocal || this.isWanted(element)) budget.noteProgress();
    return fits;
  }

  private isWanted(element: Element): boolean {
    const { caches, usesStorageService } = this.context;
    return this.wanted.has(element) || (!usesStorageService && caches.isConfigured(element, 'push'));
  }

  /** Leases the wanted artifacts to the end of the command, and warns of those that have been evicted. */
  private keepResults(): void {
    const { artifacts, store, warn, eviction } = this.context;
    const gone = store.leases.forWholeRun(() =>
      [...this.wanted].filter((element) => artifacts.lastKnown(element) && !artifacts.find(element)),
    );
    if (gone.length === 0) return;
    const message = `the disk has no room for all results, so ${counted(gone.length, 'artifact')} stayed only in a cache`;
    warn(warning('store-full', message, { details: eviction.describeSpace() }));
  }

  private recordFailure(element: Element, error: unknown): Status {
    if (this.stop.signal.aborted) return 'skipped';
    this.record.fail(element, error);
    if (this.context.scheduling.onError === 'terminate') this.abort();
    return 'failed';
  }
}

/** Returns the result for an artifact that this run has built or reused. */
function resultOf(artifact: Artifact): Result {
  return { status: artifact.facts.reused ? 'reused' : 'built', artifact };
}
