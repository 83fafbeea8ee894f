import fs from 'node:fs';
import { diagnosticsOf } from '../diagnostics/caught.js';
import { failure, placed, warnOrFail } from '../diagnostics/diagnostic.js';
import { hashKeyInput } from '../document/key-encoding.js';
import type { Element } from '../elements/element.js';
import type { ElementCommand, RootOutcome, Workshop } from '../elements/kind.js';
import { runtimeScope } from '../elements/scope.js';
import { stage } from '../elements/staging.js';
import { platformFields } from '../graph/keys.js';
import { once, present } from '../host/collections.js';
import type {
  Command,
  Environment,
  FailedJob,
  Job,
  JobResult,
  KeptFolder,
  RunContext,
  SandboxName,
  SandboxNeeds,
} from '../sandbox/sandbox.js';
import type { Fetcher } from '../sources/fetcher.js';
import { allSourceRecords } from '../sources/info.js';
import { folderAt } from '../store/tree-paths.js';
import type { Tree } from '../store/tree.js';
import type { JobCache } from './cutoff/job-cache.js';
import type { ElementJob } from './cutoff/names.js';
import { placeOf } from './element-place.js';
import type { KeptTree } from './incremental/kept-tree.js';
import { SharedIntegrations } from './integrations.js';
import type { BuildServices } from './services.js';

/** The options that a workshop runs one element's commands with. */
export interface RunOptions extends Omit<RunContext, keyof SandboxNeeds | 'kept'> {
  readonly needs: SandboxNeeds;
  /** Called with the name of the sandbox that runs the commands. */
  readonly onSandbox?: (name: SandboxName) => void;
  /** Replaces values in the environment of the element's own commands. */
  readonly environment?: Environment;
  /** Skips the jobs that have succeeded before. Without it, every job runs. */
  readonly jobCache?: JobCache;
  /** The tree for an incremental build. Without it, every job starts from a clean build root. */
  readonly keptTree?: KeptTree;
  /** Called for each job whose command has failed. */
  readonly onFailedJob?: (job: Job, result: FailedJob) => void;
  /** If true, a failed integration command gives only a warning. */
  readonly toleratesFailedIntegration?: boolean;
}

/**
 * Makes the `Workshop` of each element: the interface through which its recipe stages dependencies and runs commands.
 * The workshops of one run share their integrated roots.
 */
export class Workshops {
  private readonly integrations: SharedIntegrations<{ result: JobResult; commands: readonly Command[] }>;
  /** The elements whose sources have been passed to the source caches. */
  private readonly shared = new Set<Element>();
  private readonly fetcher: Fetcher;

  constructor(
    private readonly services: BuildServices,
    private readonly sharesSources = false,
  ) {
    this.fetcher = services.fetcher.with({ signal: services.signal });
    this.integrations = new SharedIntegrations(services.store);
  }

  async sources(element: Element): Promise<Tree> {
    const share = this.sharesSources && !this.shared.has(element);
    const tree = await this.services.caches.sources(element, this.fetcher, { share });
    this.shared.add(element);
    return tree;
  }

  open(element: Element, options: RunOptions): Workshop {
    const { artifacts, warn, sandbox } = this.services;
    const readable = async (tree: Tree) => {
      if (!element.recipe?.readsNoFiles) await sandbox.download?.(tree);
      return tree;
    };
    const adjusted = (command: ElementCommand) => {
      const replaced = Object.entries(options.environment ?? {}).filter(
        ([name]) => !command.integrator && command.environment[name] === element.environment[name],
      );
      return { ...command, environment: { ...command.environment, ...Object.fromEntries(replaced) } };
    };
    const run = async (job: ElementJob) => {
      const own = { ...job, commands: job.commands.map(adjusted) };
      const logStart = fs.statSync(options.log).size;
      const result = await this.run(own, element, options);
      const { collected, failed } = await this.outcomeOf(result, own, element, options, logStart);
      return { root: await readable(collected), failed };
    };
    const log = (text: string) => {
      fs.appendFileSync(options.log, text);
    };
    const workshop: Workshop = {
      files: this.fetcher.files,
      artifactOf: (dependency) => artifacts.get(dependency),
      sources: once(() => this.sources(element)),
      sourceInfo: ({ sources }) => allSourceRecords(sources, this.fetcher),
      withRuntime: runtimeScope,
      stage: (elements) => stage(workshop, new Map([['/', elements]])),
      run: async (job) => (await run(job)).root,
      change: (job) => run({ ...job, collect: '/', toleratesFailure: true }),
      keyOf: (dependency = element) => artifacts.keyOf(dependency),
      log,
      signal: options.signal,
      integrate: (root, elements) => this.integrate(root, elements, element, options).then(readable),
      warn: (diagnostic) => {
        const [own] = placed([{ ...diagnostic, severity: 'warning', element: element.name }], placeOf(element));
        log(`${[diagnostic.message, ...(diagnostic.details ?? [])].join('\n')}\n`);
        warnOrFail(present(own), element.project.fatalWarnings, warn);
      },
    };
    return workshop;
  }

  private async integrate(
    root: Tree,
    elements: readonly Element[],
    owner: Element,
    options: RunOptions,
  ): Promise<Tree> {
    const commands = elements.flatMap((element) => {
      const texts = this.services.artifacts.get(element).publicData().mapping('bst').strings('integration-commands');
      const written = element.publicData.mapping('bst').scalars('integration-commands');
      return texts.map((text) => ({
        text,
        environment: element.environment,
        origin: written.find((each) => each.text.trim() === text),
        integrator: element,
      }));
    });
    if (commands.length === 0) return root;
    const key = hashKeyInput([
      root.digest.hash,
      commands.map(({ text, environment }) => [text, environment]),
      platformFields(options.needs.platform),
      await this.sandboxFor(options),
    ]);
    const job = {
      root,
      commands,
      writable: ['/'],
      workingDirectory: '/',
      collect: '/',
      toleratesFailure: options.toleratesFailedIntegration,
    };
    const logStart = fs.statSync(options.log).size;
    const run = async () => ({ result: await this.run(job, owner, options), commands });
    const { result, commands: ran } = await this.integrations.resultOf(key, options.log, run);
    // A shared result may name another element's copy of the failed command, so it is mapped to this element's.
    const own = result.ok ? result : { ...result, command: commands[ran.indexOf(result.command)] ?? result.command };
    const { collected, failed } = await this.outcomeOf(own, job, owner, options, logStart);
    for (const each of failed ? diagnosticsOf(failed.error) : [])
      this.services.warn({
        ...each,
        severity: 'warning',
        hint: 'the root is as that command left it, and no later one has run',
      });
    return collected;
  }

  private async sandboxFor({ needs, onSandbox }: RunOptions): Promise<SandboxName> {
    const name = await this.services.sandbox.nameFor(needs);
    onSandbox?.(name);
    return name;
  }

  private async run(job: ElementJob, element: Element, options: RunOptions): Promise<JobResult> {
    if (job.commands.length === 0) return { ok: true, collected: folderAt(job.root, job.collect) };
    const { sandbox } = this.services;
    const { needs, log, signal, onTimed, maxFailedRootBytes, jobCache, keptTree } = options;
    // Planning has made this check already, except for a recipe that claimed to run no commands.
    const unavailable = element.recipe?.needsSandbox === false ? await sandbox.whyUnavailable(needs) : undefined;
    if (unavailable)
      throw failure('unsupported-platform', `${element.name} cannot run its commands: ${unavailable.reason}`, {
        hint: unavailable.hint,
      });
    const place = { platform: needs.platform, sandbox: await this.sandboxFor(options) };
    const inSandbox = (given: Job, kept?: KeptFolder) =>
      sandbox.run(given, { ...needs, log, signal, onTimed, maxFailedRootBytes, kept });
    const run = () => (keptTree && place.sandbox === 'native' ? keptTree.run(job, inSandbox) : inSandbox(job));
    return jobCache ? jobCache.resultOf(job, place, run) : run();
  }

  /** Throws for a job that has failed, unless it tolerates that. `logStart` is where its output begins in the log. */
  private async outcomeOf(
    result: JobResult,
    job: ElementJob,
    element: Element,
    options: RunOptions,
    logStart: number,
  ): Promise<{ collected: Tree } & Pick<RootOutcome, 'failed'>> {
    let failed: RootOutcome['failed'];
    if (!result.ok) {
      const { sandbox, buildSettings } = this.services;
      const integrator = job.commands.find((command) => command === result.command)?.integrator;
      const about = {
        log: options.log,
        logStart,
        errorLines: buildSettings.errorLines,
        isRemote: !sandbox.isLocal,
      };
      const { commandError } = await import('./failures/command-error.js');
      failed = { exitCode: result.exitCode, error: await commandError({ result, job, element, integrator, ...about }) };
      options.onFailedJob?.(job, result);
      if (!job.toleratesFailure) throw failed.error;
    }
    if (!result.collected)
      throw failure('missing-install-root', `the commands left no folder ${job.collect} to collect`);
    return { collected: result.collected, failed };
  }
}
