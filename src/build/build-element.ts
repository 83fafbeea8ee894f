import fs from 'node:fs';
import { diagnosticsOf, messageOf } from '../diagnostics/caught.js';
import type { Element } from '../elements/element.js';
import { needsSandbox, type Product } from '../elements/kind.js';
import { buildScope, identityOf } from '../elements/scope.js';
import { faultsOf } from '../image/faults.js';
import type { FailedJob, Job, SandboxName } from '../sandbox/sandbox.js';
import type { Artifact } from '../store/artifact.js';
import { MACHINE_FAULTS } from '../store/damage.js';
import { streamFile } from '../store/digest.js';
import type { ImageFault } from '../store/facts.js';
import { type FailedTree, removeFailedTree, saveFailedTree } from '../store/failed-trees.js';
import type { ContentSummary } from '../store/reuse.js';
import { folderAt } from '../store/tree-paths.js';
import { Tree } from '../store/tree.js';
import { assemble } from './assemble.js';
import { openBuildLog } from './build-log.js';
import type { EarlierBuilds } from './cutoff/earlier-builds.js';
import { JobCache } from './cutoff/job-cache.js';
import { nameOf, recipeFields } from './cutoff/names.js';
import { reuseBuild } from './cutoff/reuse-build.js';
import { KeptTree } from './incremental/kept-tree.js';
import { followLog } from './log-follower.js';
import { type BuildDetails, newArtifact } from './new-artifact.js';
import type { BuildServices } from './services.js';
import type { Workshops } from './workshop.js';

export interface BuildRequest {
  /** The build's share of the job limit. */
  readonly jobs: number;
  /** True if the artifact's files must be in the local store afterwards, even after a remote build. */
  readonly isWanted: boolean;
  /** Finds earlier builds for early cutoff. Undefined for a remote build, which gets no names. */
  readonly earlier?: EarlierBuilds;
  /** True if the build may be incremental, in the tree of the element's last build. */
  readonly keepsTree: boolean;
  /** The most bytes that the tree of a failed build may take. Absent if none is kept. */
  readonly maxFailedRootBytes?: () => number;
  /** Called with the lines of the log as they come. */
  readonly onOutput?: (lines: readonly string[]) => void;
}

/** Builds one element whose dependencies are all there, unless an earlier build had the same inputs. */
export async function buildElement(
  element: Element,
  workshops: Workshops,
  services: BuildServices,
  request: BuildRequest,
): Promise<Artifact> {
  const name = await request.earlier?.nameOfBuild(element, () => summariesOfStaged(element, services));
  // An element that runs no command is quicker to build than to look up.
  const earlier = name && needsSandbox(element.recipe) ? await request.earlier?.find(element, name) : undefined;
  return earlier ? reuseBuild(element, earlier, services) : runBuild(element, name, workshops, services, request);
}

/** Runs the build, and stores its artifact. A failed build is stored too, with its log and its tree. */
async function runBuild(
  element: Element,
  name: string | undefined,
  workshops: Workshops,
  services: BuildServices,
  { jobs, isWanted, earlier, keepsTree, maxFailedRootBytes, onOutput }: BuildRequest,
): Promise<Artifact> {
  const { store, artifacts, signal, sandbox } = services;
  const builtAt = Date.now();
  artifacts.forget(element);
  const buildLog = openBuildLog(element, services);
  const log = buildLog.file;
  const jobCache = earlier && new JobCache(element, earlier, store, log);
  const keptTree = keepsTree ? keptTreeOf(element, log, services) : undefined;
  const stopFollowing = onOutput && followLog(log, onOutput);
  let failedTree: Omit<FailedTree, 'key'> | undefined;
  const onFailedJob = (job: Job, result: FailedJob) => (failedTree = failedTreeOf(element, job, result));
  let outcome = 'SUCCESS';
  let usedSandbox: SandboxName | undefined;
  let workerSeconds: number | undefined;
  const onTimed = (seconds: number) => (workerSeconds = (workerSeconds ?? 0) + seconds);
  const onSandbox = (sandboxName: SandboxName) => (usedSandbox = sandboxName);

  async function keep(product: Product, details: Omit<BuildDetails, 'log' | 'facts'>): Promise<Artifact> {
    const isExamined = product.domains && (isWanted || sandbox.isLocal);
    const faults = isExamined ? await findImageFaults(element, product.files, services) : undefined;
    const buildSeconds = workerSeconds ?? (Date.now() - builtAt) / 1000 + (jobCache?.savedSeconds ?? 0);
    const facts = { buildSeconds, builtAt, sandbox: usedSandbox, reused: jobCache?.reused, faults };
    const storedLog = await store.blobs.addStream(streamFile(log));
    return newArtifact(element, product, { ...details, log: storedLog, facts }, services);
  }

  try {
    if (!element.recipe?.readsNoFiles) await downloadStaged(element, services);
    const product = await assemble(element, workshops, services, {
      jobs,
      log,
      onTimed,
      onSandbox,
      jobCache,
      keptTree,
      maxFailedRootBytes,
      onFailedJob,
    });
    removeFailedTree(store, identityOf(element));
    // An incremental build gets no names, since they do not cover what earlier builds have left in the tree.
    const reuse = keptTree?.wasUsed ? undefined : jobCache && { build: name, ...jobCache.record(product.files) };
    const artifact = await keep(product, { reuse, isIncremental: keptTree?.wasUsed });
    if (isWanted || sandbox.isLocal || artifact.claim()) await downloadAndRegister(element, artifact, services);
    else leaveOnServer(element, artifact, services);
    return artifact;
  } catch (error) {
    outcome = signal?.aborted ? 'STOPPED' : `FAILURE: ${messageOf(error)}`;
    const isOwnFault = !signal?.aborted && !diagnosticsOf(error).some(({ code }) => MACHINE_FAULTS.includes(code));
    if (isOwnFault && fs.statSync(log).size > 0) {
      const failed = await keep({ files: Tree.EMPTY }, { error: messageOf(error) });
      store.leases.forWholeRun(() => failed.register());
      if (failedTree && maxFailedRootBytes)
        saveFailedTree(store, identityOf(element), { ...failedTree, key: failed.keys.strong });
      else removeFailedTree(store, identityOf(element));
    }
    throw error;
  } finally {
    stopFollowing?.();
    buildLog.close(outcome);
  }
}

/** Downloads a new artifact's files if it was built remotely, and registers it under its keys. */
export async function downloadAndRegister(
  element: Element,
  artifact: Artifact,
  services: BuildServices,
): Promise<void> {
  const { artifacts, sandbox, caches } = services;
  await sandbox.download?.(artifact.files);
  artifacts.set(element, artifact.register(caches.isChangedByComposite(element)));
  artifacts.remote.delete(element);
}

function failedTreeOf(
  element: Element,
  job: Job,
  { failedRoot: root, command }: FailedJob,
): Omit<FailedTree, 'key'> | undefined {
  if (!root) return undefined;
  const buildRoot = job.buildRoot ?? element.variables.get('build-root') ?? '/';
  return {
    root,
    buildRoot: folderAt(root, buildRoot) ? buildRoot : '/',
    writable: job.writable,
    workingDirectory: command.workingDirectory ?? job.workingDirectory,
    environment: command.environment,
  };
}

function summariesOfStaged(element: Element, { artifacts }: BuildServices): Map<Element, ContentSummary> {
  return new Map(buildScope(element).map((dependency) => [dependency, artifacts.get(dependency).summary()]));
}

function keptTreeOf(element: Element, log: string, services: BuildServices): KeptTree {
  const recipe = recipeFields(element, summariesOfStaged(element, services), services.artifacts.keys, 'native');
  return new KeptTree(services.store, identityOf(element), nameOf(recipe), log);
}

function leaveOnServer(element: Element, artifact: Artifact, { artifacts, caches }: BuildServices): void {
  artifacts.setRemote(element, artifact);
  if (!caches.isChangedByComposite(element)) artifact.rememberAsLatest();
}

async function downloadStaged(element: Element, { artifacts, sandbox }: BuildServices): Promise<void> {
  for (const dependency of sandbox.isLocal ? [] : buildScope(element))
    if (artifacts.remote.has(dependency)) await sandbox.download?.(artifacts.get(dependency).files);
}

async function findImageFaults(image: Element, files: Tree, services: BuildServices): Promise<ImageFault[]> {
  const { artifacts, store, sandbox } = services;
  const faults = () => faultsOf(image, files, (dependency) => artifacts.find(dependency), store.blobs);
  if (sandbox.isLocal) return faults();
  await sandbox.download?.(files);
  try {
    return faults();
  } catch {
    // The search reads the dependencies' files only if the image lacks something, so they are downloaded only then.
    await downloadStaged(image, services);
    return faults();
  }
}
