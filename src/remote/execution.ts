import { setTimeout as sleep } from 'node:timers/promises';
import { formatSeconds } from '../diagnostics/wording.js';
import { timerMs } from '../host/signals.js';
import { NetworkFault, NotFound } from '../network/faults.js';
import type { Digest } from '../store/digest.js';
import { decode, type Decoded } from '../store/protobuf.js';
import { type Connection, isUnimplemented, requireOk } from './connection.js';
import {
  type ActionResult,
  EXECUTE_OPERATION_METADATA,
  EXECUTE_RESPONSE,
  type OPERATION,
  type Status,
  type TIMESTAMP,
} from './messages.js';
import { CANCEL_OPERATION, EXECUTE, WAIT_EXECUTION } from './methods.js';

/** The value of `ExecutionStage` for an action that waits for a worker. */
const QUEUED = 2;
/** The gRPC status code with which a server reports that it could not start a job. */
const UNAVAILABLE = 14;
/** How long to wait for the server to confirm a cancellation. A stopped run must end within seconds. */
const CANCEL_MS = 2000;
const RECONNECT_MS = 500;
/**
 * The least number of retries, whatever the settings say: a proxy may end a silent stream, and a server may restart.
 */
const MIN_RECONNECTS = 5;

/** An operation's state, as the server sends it after each change. */
type OperationUpdate = Decoded<typeof OPERATION>;

export interface OperationOptions {
  readonly skipCache: boolean;
  /** How long the action may wait for a worker, at first or after its worker was lost. */
  readonly queueSeconds: number;
  readonly signal?: AbortSignal;
}

/**
 * Returns the job's whole time on the worker, or else its command's time. Returns undefined if the server reports
 * neither.
 */
export function workerSecondsOf({ executionMetadata: times }: ActionResult): number | undefined {
  const secondsOf = (time?: Decoded<typeof TIMESTAMP>) => (time ? time.seconds + time.nanos / 1e9 : NaN);
  return [
    secondsOf(times?.workerCompletedTimestamp) - secondsOf(times?.workerStartTimestamp),
    secondsOf(times?.executionCompletedTimestamp) - secondsOf(times?.executionStartTimestamp),
  ].find((seconds) => seconds >= 0);
}

/** Executes one action on a server, and follows it across lost connections until it ends. */
export class Operation {
  private name = '';
  private queueTimer?: NodeJS.Timeout;
  private readonly stop = new AbortController();

  constructor(
    private readonly connection: Connection,
    private readonly action: Digest,
    private readonly options: OperationOptions,
  ) {}

  /** Returns the action's result. If the run is aborted or gives up, the operation is cancelled on the server. */
  async run(): Promise<ActionResult> {
    const signal = AbortSignal.any([this.stop.signal, ...(this.options.signal ? [this.options.signal] : [])]);
    const done = await this.followToEnd(signal)
      .catch(async (error: unknown) => {
        await this.cancel();
        signal.throwIfAborted();
        throw error;
      })
      .finally(() => {
        clearTimeout(this.queueTimer);
      });
    requireOk(statusOf(done));
    const { result } = responseOf(done);
    if (result) return result;
    throw new NetworkFault('it ended the operation with no result');
  }

  private async followToEnd(signal: AbortSignal): Promise<OperationUpdate> {
    const { settings, health } = this.connection;
    const retries = Math.max(settings.retries, MIN_RECONNECTS);
    let failingSince: number | undefined;
    for (let failures = 0, starts = 0; ; failures++) {
      if (this.name === '') starts++;
      try {
        for await (const update of this.updates(signal)) {
          if (update.done) return this.throwIfUnavailable(update);
          this.recordUpdate(update);
          failures = 0;
          failingSince = undefined;
        }
        throw new NetworkFault('it ended the stream before the operation', 'passing');
      } catch (error) {
        // If the server has forgotten the operation, or cannot resume one, the action is sent again.
        const isForgotten = this.name !== '' && (error instanceof NotFound || isUnimplemented(error));
        const isTransient = isForgotten || (error instanceof NetworkFault && error.kind !== 'lasting');
        if (signal.aborted || !isTransient) throw error;
        failingSince ??= performance.now();
        const isOutage = error instanceof NetworkFault && error.kind === 'outage';
        const isWaiting = isOutage && health.isWorthWaitingFor(settings, failingSince);
        // A server that is back after a restart has forgotten the operation, however many tries it took to reach it.
        if (!isWaiting && Math.max(isForgotten ? 0 : failures, starts - 1) >= retries) throw error;
        if (isWaiting && this.name === '') starts--;
        if (isForgotten) this.name = '';
      }
      await sleep(RECONNECT_MS * 2 ** Math.min(failures, 5), undefined, { signal });
    }
  }

  /** If the server could not start the job, throws a transient fault, so that `followToEnd` sends the action again. */
  private throwIfUnavailable(done: OperationUpdate): OperationUpdate {
    if (statusOf(done)?.code === UNAVAILABLE) {
      this.name = '';
      requireOk(statusOf(done));
    }
    return done;
  }

  private updates(signal: AbortSignal): AsyncGenerator<OperationUpdate> {
    const { connection, name } = this;
    if (name !== '') return connection.follow(WAIT_EXECUTION, { name }, signal);
    const { instanceName } = connection;
    return connection.follow(
      EXECUTE,
      { instanceName, skipCacheLookup: this.options.skipCache, actionDigest: this.action },
      signal,
    );
  }

  private recordUpdate(update: OperationUpdate): void {
    const { queueSeconds } = this.options;
    this.name = update.name;
    if (decode(EXECUTE_OPERATION_METADATA, update.metadata?.value ?? new Uint8Array()).stage === QUEUED) {
      this.queueTimer ??= setTimeout(() => {
        this.stop.abort(new NetworkFault(`no worker took the job within ${formatSeconds(queueSeconds)}`));
      }, timerMs(queueSeconds));
    } else {
      clearTimeout(this.queueTimer);
      this.queueTimer = undefined;
    }
  }

  private async cancel(): Promise<void> {
    if (this.name === '') return;
    await this.connection
      .attempt(CANCEL_OPERATION, { name: this.name }, 0, AbortSignal.timeout(CANCEL_MS))
      .catch(() => undefined);
  }
}

/** Returns the operation's own error, or else the status in its response. */
function statusOf(done: OperationUpdate): Status | undefined {
  return done.error ?? responseOf(done).status;
}

function responseOf(done: OperationUpdate): Decoded<typeof EXECUTE_RESPONSE> {
  return decode(EXECUTE_RESPONSE, done.response?.value ?? new Uint8Array());
}
