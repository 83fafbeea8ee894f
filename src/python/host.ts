// Sends requests to the Python host, and answers the callbacks that it makes meanwhile. protocol.ts has the messages.
import { AsyncLocalStorage } from 'node:async_hooks';
import fs from 'node:fs';
import { diagnosticsOf } from '../diagnostics/caught.js';
import { failure } from '../diagnostics/diagnostic.js';
import type { Definition } from '../elements/element.js';
import { once, present } from '../host/collections.js';
import type { NetworkSettings } from '../network/retries.js';
import { Fetcher } from '../sources/fetcher.js';
import type { MirrorLookup } from '../sources/upstream.js';
import { MACHINE_FAULTS } from '../store/damage.js';
import type { Store } from '../store/store.js';
import { errorOfExit, errorOfFailure, printedNotice } from './failures.js';
import { HandleTable, NodeTable } from './handles.js';
import { type HostExit, HostProcess } from './host-process.js';
import { type Job, JobLog, type Request } from './job.js';
import { type InstallModules, MissingModules, upstreamModules } from './modules.js';
import { type PluginInstance, pluginCallbacks } from './plugin-callbacks.js';
import type { Callbacks, HostMessage } from './protocol.js';
import { JobTrees } from './trees.js';

/** Multiplies the stall timeout for downloads and builds, which can be silent for much longer than a quick request. */
const LONG_JOB_FACTOR = 10;

export interface HostSettings {
  readonly store: Store;
  readonly network: NetworkSettings;
  /** Set only on a disposable machine, such as a hosted runner. */
  readonly installModules?: InstallModules;
}

/** The engine's side of the Python host. If a plugin ends the process, the next request starts a new one. */
export class PythonHost {
  readonly nodes = new NodeTable();
  readonly plugins = new HandleTable<PluginInstance>();
  readonly elements = new HandleTable<Definition>();
  readonly mirrors = new HandleTable<MirrorLookup>();
  readonly aliasScopes = new HandleTable<object>();
  /** The errors that callbacks have thrown. If the plugin does not catch one, the job fails with the original error. */
  readonly errors = new HandleTable<unknown>();
  readonly missingModules = new MissingModules(this);
  private readonly jobs = new Map<number, Job>();
  private readonly callbacks: Callbacks;
  private process?: HostProcess;
  private jobCount = 0;
  private treeCount = 0;

  constructor(
    readonly interpreter: string,
    readonly settings: HostSettings,
  ) {
    const { store, network, installModules } = settings;
    this.callbacks = {
      ...pluginCallbacks(this, new Fetcher(store, network)),
      workFolder: once(() => fs.mkdirSync(store.scratch.newPath(), { recursive: true })),
      installModules: once(() => installModules?.(interpreter)),
    };
  }

  /** Starts the process. Resolves to undefined once it is ready, or to its exit if it ends before that. */
  start(): Promise<HostExit | undefined> {
    return this.running().started;
  }

  /** Runs one job. `Result` is what the handler of `method` returns: see host/buildstream/_host/server.py. */
  async request<Result>(request: Request): Promise<Result> {
    const { method, params, isQuick = false, signal = this.settings.network.signal } = request;
    signal?.throwIfAborted();
    const [id, process, log] = [this.jobCount++, this.running(), new JobLog(request.onLog)];
    const stallSeconds = this.settings.network.stallSeconds * (isQuick ? 1 : LONG_JOB_FACTOR);
    const cancel = () => {
      process.send({ cancel: id });
      this.jobs.get(id)?.reject(signal?.reason);
    };
    const openCalls = new Set<Promise<void>>();
    try {
      const result = await new Promise((resolve, reject) => {
        this.jobs.set(id, { request, log, openCalls, inTask: AsyncLocalStorage.snapshot(), resolve, reject });
        signal?.addEventListener('abort', cancel);
        process.send({ job: id, method, params, stallSeconds, isQueued: isQuick });
      });
      if (log.printed.length > 0 && !request.onLog) request.warn?.(printedNotice(request, log));
      return result as Result;
    } finally {
      this.jobs.delete(id);
      signal?.removeEventListener('abort', cancel);
      // A callback may still write into the store or run a sandbox, and the caller is about to remove its folders.
      await Promise.all(openCalls);
    }
  }

  newTrees(): JobTrees {
    return new JobTrees(this.settings.store, () => this.treeCount++);
  }

  async stop(): Promise<void> {
    await this.process?.stop();
  }

  private running(): HostProcess {
    if (this.process) return this.process;
    const installable = this.settings.installModules ? [...upstreamModules().keys()] : [];
    const process = new HostProcess(this.interpreter, installable, (message) => {
      this.receive(message, process);
    });
    void process.ended.then((exit) => {
      this.process = undefined;
      const jobs = [...this.jobs.values()];
      for (const job of jobs) job.reject(errorOfExit(exit, job, jobs));
    });
    return (this.process = process);
  }

  private receive(message: Exclude<HostMessage, { ready: unknown }>, process: HostProcess): void {
    const job = this.jobs.get(message.job);
    if ('call' in message && !job) process.send({ reply: message.call, error: null });
    if (!job) return;
    if ('call' in message) {
      const answering = job
        .inTask(() => this.answer(message, job, process))
        .finally(() => job.openCalls.delete(answering));
      job.openCalls.add(answering);
    } else if ('log' in message) {
      job.log.add(message.log, message.isPrinted);
    } else if ('result' in message) {
      job.resolve(message.result);
    } else {
      void errorOfFailure(message.failure, job, this).then(job.reject, job.reject);
    }
  }

  private async answer(
    { call, method, params }: Extract<HostMessage, { call: unknown }>,
    { request, reject }: Job,
    process: HostProcess,
  ): Promise<void> {
    try {
      const callback = request.callbacks?.[method] ?? this.callbacks[method];
      if (!callback) throw unavailableCallbackError(method);
      process.send({ reply: call, value: await callback(params as never) });
    } catch (error) {
      const { code, message } = present(diagnosticsOf(error)[0]);
      process.send({ reply: call, error: { code, message, handle: this.errors.handleOf(error) } });
      // A plugin that caught a full disk or a damaged store would go on, and give a result with files missing.
      if (MACHINE_FAULTS.includes(code)) reject(error);
    }
  }
}

function unavailableCallbackError(method: string): Error {
  return failure('plugin-failed', `the plugin uses ${method}, which it can do only while it fetches or builds`);
}
