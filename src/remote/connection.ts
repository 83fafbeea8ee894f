// The client of the Remote Execution API. Start with `Connection` below, which makes the gRPC calls of methods.ts. On
// top of it, storage.ts moves blobs, assets.ts maps URIs to digests, action-cache.ts looks up results, and execution.ts
// runs an action. spec.ts reads a server's address and credentials from the configuration.
import { type ServiceError, status } from '@grpc/grpc-js';
import { messageOf } from '../diagnostics/caught.js';
import { timerMs } from '../host/signals.js';
import { NetworkFault, ResponseTimeout, NotFound } from '../network/faults.js';
import { type NetworkSettings, ServerHealth, withRetries } from '../network/retries.js';
import { STREAM_CHUNK } from '../store/digest.js';
import { decode, type Decoded, encode, type Input } from '../store/protobuf.js';
import { Channel, metadataFor, MAX_IDLE_SECONDS } from './channel.js';
import type { Status } from './messages.js';
import { GET_CAPABILITIES, type Method } from './methods.js';
import type { RemoteSpec } from './spec.js';

const TRANSIENT_STATUSES = ['UNAVAILABLE', 'INTERNAL', 'UNKNOWN', 'ABORTED', 'CANCELLED'];
/**
 * Extends the time-out of a large message, which shows no progress until it is complete and shares the line with
 * others.
 */
const MIN_BYTES_PER_SECOND = 2 ** 14;

interface Call {
  cancel(): void;
}

interface Watchdog {
  /** Restarts the time-out. */
  readonly refresh: () => void;
  /** Stops watching, and cancels the call if it is still running. */
  readonly release: () => void;
  /** Throws the abort reason, or else the gRPC error as a `NetworkFault`. */
  readonly rethrow: (error: unknown) => never;
}

type RequestOf<M extends Method> = Input<M['request']>;
export type ResponseOf<M extends Method> = Decoded<M['response']>;

/**
 * Makes gRPC calls to one server, each with a time-out. After a call has stalled or could not connect, the next call
 * opens a new channel.
 */
export class Connection {
  readonly instanceName: string;
  readonly settings: NetworkSettings;
  readonly health = new ServerHealth();
  /** The time of the quickest call so far. */
  roundTripMs?: number;
  private current: Channel;
  private isClosed = false;

  constructor(
    private readonly spec: RemoteSpec,
    settings: NetworkSettings,
  ) {
    this.instanceName = spec.instanceName;
    this.settings = {
      ...settings,
      retries: spec.retries ?? settings.retries,
      stallSeconds: spec.timeoutSeconds ?? settings.stallSeconds,
    };
    this.current = new Channel(spec);
  }

  /**
   * Makes a unary call, and retries after a transient fault. `bytes`, the size of a large request or response, extends
   * the time-out.
   */
  call<M extends Method>(method: M, request: RequestOf<M>, bytes = 0): Promise<ResponseOf<M>> {
    return withRetries(this.settings, () => this.attempt(method, request, bytes), this.health);
  }

  /** Makes a unary call once, with no retry. */
  async attempt<M extends Method>(
    method: M,
    request: RequestOf<M>,
    bytes = 0,
    signal = this.settings.signal,
  ): Promise<ResponseOf<M>> {
    const channel = this.channel();
    const { answered, callback } = pendingResponse<ResponseOf<M>>();
    const call = channel.client.makeUnaryRequest(...grpcMethod(method), request, metadataFor(this.spec), callback);
    const watch = this.watch(channel, call, bytes, signal);
    const start = performance.now();
    const message = await answered.catch(watch.rethrow).finally(watch.release);
    this.roundTripMs = Math.min(this.roundTripMs ?? Infinity, performance.now() - start);
    this.health.noteAnswer();
    return message;
  }

  /** Returns true if the server answers one small call. A refusal counts as an answer. */
  isAlive(signal?: AbortSignal): Promise<boolean> {
    return this.attempt(GET_CAPABILITIES, { instanceName: this.instanceName }, 0, signal).then(
      () => true,
      (error: unknown) => error instanceof NetworkFault && error.kind === 'lasting',
    );
  }

  /** Makes a server-streaming call, with no retry. */
  receive<M extends Method>(method: M, request: RequestOf<M>): AsyncGenerator<ResponseOf<M>> {
    return this.stream(method, request, (channel, call) => this.watch(channel, call, STREAM_CHUNK));
  }

  /**
   * Like `receive`, for a stream that may be silent for hours. Small calls beside the stream keep the connection from
   * going idle, and the stream counts as stalled only if they get no answer either.
   */
  follow<M extends Method>(method: M, request: RequestOf<M>, signal: AbortSignal): AsyncGenerator<ResponseOf<M>> {
    return this.stream(method, request, (channel, call) =>
      this.watch(channel, call, 0, signal, () => this.isAlive(signal)),
    );
  }

  /** Makes a client-streaming call, with no retry. The server may answer before it has all messages. */
  async send<M extends Method>(method: M, requests: AsyncIterable<RequestOf<M>>): Promise<ResponseOf<M>> {
    const channel = this.channel();
    const { answered, callback } = pendingResponse<ResponseOf<M>>();
    const call = channel.client.makeClientStreamRequest(...grpcMethod(method), metadataFor(this.spec), callback);
    // One waiter at a time: racing each wait against `answered` would keep a promise for every message.
    const progress: { hasEnded: boolean; wake?: () => void } = { hasEnded: false };
    const onEnd = () => {
      progress.hasEnded = true;
      progress.wake?.();
    };
    answered.then(onEnd, onEnd);
    call.on('drain', () => progress.wake?.());
    const watch = this.watch(channel, call, STREAM_CHUNK);
    try {
      for await (const request of requests) {
        if (progress.hasEnded) break;
        if (!call.write(request)) await new Promise<void>((wake) => (progress.wake = wake));
        watch.refresh();
      }
      call.end();
      const message = await answered.catch(watch.rethrow);
      this.health.noteAnswer();
      return message;
    } finally {
      watch.release();
    }
  }

  /** Makes the next call open a new channel, unless calls are running on the current channel. */
  reconnect(): void {
    if (this.current.calls.size === 0) this.current.close();
  }

  close(): void {
    this.isClosed = true;
    this.current.close();
  }

  private channel(): Channel {
    if (this.isClosed) throw new NetworkFault('the connection is closed');
    if (this.current.isUsable) return this.current;
    this.current.close();
    return (this.current = new Channel(this.spec));
  }

  private async *stream<M extends Method>(
    method: M,
    request: RequestOf<M>,
    startWatchdog: (channel: Channel, call: Call) => Watchdog,
  ): AsyncGenerator<ResponseOf<M>> {
    const channel = this.channel();
    const call = channel.client.makeServerStreamRequest(...grpcMethod(method), request, metadataFor(this.spec));
    call.on('error', () => undefined);
    const watch = startWatchdog(channel, call);
    try {
      for await (const message of call) {
        watch.refresh();
        this.health.noteAnswer();
        yield message as ResponseOf<M>;
      }
    } catch (error) {
      watch.rethrow(error);
    } finally {
      watch.release();
    }
  }

  /** Cancels the call if it stalls or `signal` aborts. */
  private watch(
    channel: Channel,
    call: Call,
    messageBytes: number,
    signal = this.settings.signal,
    isAlive?: () => Promise<boolean>,
  ): Watchdog {
    const stallSeconds = this.settings.stallSeconds + Math.floor(messageBytes / MIN_BYTES_PER_SECOND);
    let stall: NetworkFault | undefined;
    const cancel = () => {
      call.cancel();
    };
    const onDeadConnection = (seconds: number) => {
      stall = new ResponseTimeout(seconds);
      cancel();
    };
    async function onSilence(): Promise<void> {
      const isAnswering = await isAlive?.();
      if (!channel.calls.has(onDeadConnection)) return;
      if (isAnswering) timer.refresh();
      else channel.abandon(stallSeconds);
    }
    const silentSeconds = isAlive ? Math.min(stallSeconds, MAX_IDLE_SECONDS) : stallSeconds;
    const timer = setTimeout(() => void onSilence(), timerMs(silentSeconds));
    channel.calls.add(onDeadConnection);
    signal?.addEventListener('abort', cancel);
    if (signal?.aborted) cancel();
    return {
      refresh: () => timer.refresh(),
      release: () => {
        clearTimeout(timer);
        channel.calls.delete(onDeadConnection);
        signal?.removeEventListener('abort', cancel);
        cancel();
      },
      rethrow: (error: unknown): never => {
        signal?.throwIfAborted();
        const { code = status.UNKNOWN, details = messageOf(error) } = error as Partial<ServiceError>;
        const fault = stall ?? faultOf(code, details);
        if (fault.kind === 'lasting') this.health.noteAnswer();
        throw !stall && code === status.UNAVAILABLE ? new NetworkFault(fault.message, 'outage') : fault;
      },
    };
  }
}

/** Throws unless a `google.rpc.Status` is absent or says OK. */
export function requireOk(result: Status | undefined): void {
  if (result?.code) throw faultOf(result.code, result.message);
}

export function isUnimplemented(error: unknown): boolean {
  return error instanceof NetworkFault && error.message.startsWith('UNIMPLEMENTED');
}

function faultOf(code: number, details: string): NetworkFault {
  const name = status[code] ?? `status ${code}`;
  const message = `${name}: ${details.replace(/ Resolution note:.*| \(\d{4}-.*?Z\)/gs, '').trim()}`;
  return name === 'NOT_FOUND'
    ? new NotFound(message)
    : new NetworkFault(message, TRANSIENT_STATUSES.includes(name) ? 'passing' : 'lasting');
}

/** Returns the first three arguments of a grpc-js call: the method's path, its serializer and its deserializer. */
function grpcMethod<M extends Method>(method: M) {
  return [
    method.path,
    (request: RequestOf<M>) => encode<M['request']>(method.request, request),
    (bytes: Buffer) => decode<M['response']>(method.response, bytes),
  ] as const;
}

/** Returns a callback for grpc-js, and the promise that the callback settles. */
function pendingResponse<Response>() {
  let callback: (error: ServiceError | null, message?: Response) => void = () => undefined;
  const answered = new Promise<Response>((resolve, reject) => {
    callback = (error, message) => {
      if (message) resolve(message);
      else reject(error ?? new Error('the answer is empty'));
    };
  });
  return { answered, callback };
}
