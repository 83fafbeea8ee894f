import fs from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { failure } from '../diagnostics/diagnostic.js';
import { once, getOrCreate } from '../host/collections.js';
import { lastLines } from '../host/files.js';
import { NetworkFault, NotFound } from '../network/faults.js';
import type { NetworkSettings } from '../network/retries.js';
import { cachedResult } from '../remote/action-cache.js';
import { Connection } from '../remote/connection.js';
import { Operation, workerSecondsOf } from '../remote/execution.js';
import { type ActionResult, TREE } from '../remote/messages.js';
import type { ExecutionSpec, RemoteSpec } from '../remote/spec.js';
import { RemoteStorage } from '../remote/storage.js';
import { type Digest, streamFile } from '../store/digest.js';
import { decode, requireDigest } from '../store/protobuf.js';
import type { Store } from '../store/store.js';
import { absolute, blobsOfTree } from '../store/tree-paths.js';
import { Tree } from '../store/tree.js';
import { type Action, actionOf } from './action.js';
import { jobInvocation } from './invocation.js';
import { collectedFrom, outputFolders } from './outputs.js';
import type { Environment, ExecutionUse, Job, JobResult, RunContext, Sandbox } from './sandbox.js';
import { failureIn } from './script.js';

const MAX_STATUS_BYTES = 2 ** 20;

export interface RemoteSandboxOptions {
  readonly properties: Environment;
  readonly queueSeconds: number;
}

/** Runs jobs on a server of the Remote Execution API. Their output files stay there until `download` is called. */
export class RemoteSandbox implements Sandbox {
  readonly isLocal = false;
  private readonly connections = new Map<RemoteSpec, Connection>();
  private readonly counts = { executed: 0, cached: 0 };
  private readonly storage = once(() => new RemoteStorage(this.connect(this.spec.storage), this.store));
  private readonly strippedTrees = new WeakMap<Tree, Tree>();

  constructor(
    private readonly spec: ExecutionSpec,
    private readonly store: Store,
    private readonly network: NetworkSettings,
    private readonly options: RemoteSandboxOptions,
  ) {}

  /** Never reports a reason, as only the server knows what its workers can run. */
  readonly whyUnavailable = () => Promise.resolve(undefined);

  readonly nameFor = () => Promise.resolve('remote' as const);

  readonly hasRunJob = () => this.counts.executed > 0;

  readonly download = (tree: Tree): Promise<void> =>
    this.withRemoteDiagnostic(() => this.storage().receiveTree(this.store.saveTree(tree)));

  run(requested: Job, { platform, log, signal, onTimed }: RunContext): Promise<JobResult> {
    const invocation = jobInvocation(requested, platform, { twoStreams: true });
    const job = { ...requested, ...invocation, collect: absolute(requested.collect) };
    const folders = outputFolders(requested);
    const action = actionOf(invocation, folders, this.options.properties, this.store);
    return this.withRemoteDiagnostic(async () => {
      const { result, outputs } = await this.resultOf(action, job, signal);
      const collected = collectedFrom(job.root, job.collect, new Map(folders.map((each) => [each, outputs.get(each)])));
      await this.appendOutput(log, result.stdoutDigest, result.stdoutRaw);
      const seconds = workerSecondsOf(result);
      if (seconds !== undefined) onTimed?.(seconds);
      if (job.program) await this.appendOutput(log, result.stderrDigest, result.stderrRaw);
      if (result.exitCode === 0) return { ok: true, collected };
      const status = await this.endOfStandardError(result);
      const failed = failureIn(status, result.exitCode, job);
      if (failed) return job.toleratesFailure ? { ...failed, collected } : failed;
      fs.appendFileSync(log, status);
      throw failure('sandbox-failed', `the remote job ended with exit code ${result.exitCode} outside of any command`, {
        details: lastLines(log, 10),
      });
    });
  }

  /** Closes the connections, and reports the traffic. Returns undefined if the server was never used. */
  async finish(): Promise<ExecutionUse | undefined> {
    if (this.connections.size === 0) return undefined;
    const { received, sent } = this.storage().transferredBytes;
    await this.storage().close();
    for (const connection of this.connections.values()) connection.close();
    return { name: this.spec.execution.url, ...this.counts, sentBytes: sent, receivedBytes: received };
  }

  private async resultOf(action: Action, job: Job, signal?: AbortSignal) {
    const { actionCache, execution } = this.spec;
    const cached = await cachedResult(this.connect(actionCache), action.digest);
    // A failure is always tried again, and so is a job whose files the server has evicted.
    const reusable = cached?.exitCode === 0 && (await this.withOutputsIfComplete(cached, job));
    if (reusable) {
      this.counts.cached++;
      return reusable;
    }
    await this.upload(action, job.companions ?? []);
    signal?.throwIfAborted();
    const options = { skipCache: cached !== undefined, queueSeconds: this.options.queueSeconds, signal };
    const result = await new Operation(this.connect(execution), action.digest, options).run();
    this.counts.executed++;
    const hasOutputs = result.exitCode === 0 || job.toleratesFailure;
    return { result, outputs: hasOutputs ? await this.outputsOf(result, job) : new Map<string, Tree>() };
  }

  private async upload({ digest, command, root }: Action, companions: readonly Tree[]): Promise<void> {
    for (const tree of companions) this.store.saveTree(tree);
    const missing = await this.storage().missing([
      digest,
      command,
      ...[root, ...companions].flatMap((tree) => blobsOfTree(tree)),
    ]);
    const lost = missing.find((blob) => blob.size > 0 && !this.store.blobs.has(blob));
    if (lost) throw new NotFound(`it has lost the blob ${lost.hash}, which an earlier job made`);
    await this.storage().send(missing);
  }

  /** Returns a cached result with its outputs, or false if a blob is missing from both the server and the store. */
  private async withOutputsIfComplete(result: ActionResult, job: Job) {
    try {
      const outputs = await this.outputsOf(result, job);
      for (const output of outputs.values()) this.store.saveTree(output);
      const log = result.stdoutDigest;
      const blobs = [...[...outputs.values()].flatMap((output) => blobsOfTree(output)), ...(log ? [log] : [])];
      const missing = await this.storage().missing(blobs.filter(({ size }) => size > 0));
      return missing.every((blob) => this.store.blobs.claim(blob)) && { result, outputs };
    } catch (error) {
      if (error instanceof NotFound) return false;
      throw error;
    }
  }

  /** Returns the output folders by their absolute paths. Only their listings are downloaded, and no files. */
  private async outputsOf(result: ActionResult, { workingDirectory }: Job): Promise<Map<string, Tree>> {
    const outputs = new Map<string, Tree>();
    for (const folder of result.outputDirectories) {
      // A server that does not know `output_directory_format` sends a `Tree` message instead of the root's digest.
      const root = folder.rootDirectoryDigest ?? (await this.unpackTree(requireDigest(folder.treeDigest)));
      await this.storage().receiveTree(root, { withFiles: false });
      outputs.set(absolute(`${workingDirectory}/${folder.path}`), this.withoutProperties(this.store.tree(root)));
    }
    return outputs;
  }

  /** Downloads a `Tree` message, adds its folders to the store, and returns the root's digest. */
  private async unpackTree(digest: Digest): Promise<Digest> {
    await this.storage().receive([digest]);
    const { root, children } = decode(TREE, this.store.blobs.read(digest));
    for (const child of children) this.store.blobs.addBytes(child);
    return this.store.blobs.addBytes(root);
  }

  /** Drops node properties. A worker may record times and modes, which would change the digest. */
  private withoutProperties(tree: Tree): Tree {
    return getOrCreate(this.strippedTrees, tree, () =>
      Tree.of(
        new Map(
          [...tree.entries].map(([name, entry]) => [
            name,
            entry.type === 'directory' ? this.withoutProperties(entry) : entry,
          ]),
        ),
      ),
    );
  }

  /** Appends a job's output stream to the log. A server sends the stream either as a blob or inline. */
  private async appendOutput(log: string, digest: Digest | undefined, inline: Uint8Array): Promise<void> {
    if (digest) await this.storage().receive([digest]);
    const chunks = digest ? streamFile(await this.store.blobs.verifiedFile(digest)) : [inline];
    await pipeline(chunks, fs.createWriteStream(log, { flags: 'a' }));
  }

  /** Reads only the end of stderr, where the status line is. A program may have printed gigabytes before it. */
  private async endOfStandardError(result: ActionResult): Promise<string> {
    const digest = result.stderrDigest;
    if (!digest?.size) return Buffer.from(result.stderrRaw).toString();
    await this.storage().receive([digest]);
    const start = Math.max(0, digest.size - MAX_STATUS_BYTES);
    return this.store.blobs.peek(digest, (read) => read(start, MAX_STATUS_BYTES)).toString();
  }

  private connect(spec: RemoteSpec): Connection {
    return getOrCreate(this.connections, spec, () => new Connection(spec, this.network));
  }

  private async withRemoteDiagnostic<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof NetworkFault)) throw error;
      throw failure(
        'remote-execution-failed',
        `remote execution on ${this.spec.execution.url} failed: ${error.message}`,
      );
    }
  }
}
