import fs from 'node:fs';
import { type ChannelCredentials, Client, connectivityState, credentials, Metadata } from '@grpc/grpc-js';
import { messageOf } from '../diagnostics/caught.js';
import { timerMs } from '../host/signals.js';
import { NetworkFault } from '../network/faults.js';
import type { Credential, RemoteSpec } from './spec.js';

/**
 * HTTP/2 renews its flow-control window when half is used, so this is twice what a distant server should have in
 * flight.
 */
const WINDOW_BYTES = 64 * 2 ** 20;
const MAX_MESSAGE_BYTES = 64 * 2 ** 20;

/**
 * No connection is left silent for longer than this: a hosted runner's network drops one after about four minutes.
 * Pings cannot prevent that, as a gRPC server by default hangs up on a client that sends them more often than every
 * five minutes.
 */
export const MAX_IDLE_SECONDS = 60;

/** A gRPC client for one server, and the calls that run on it. It closes its connection when that is idle. */
export class Channel {
  readonly client: Client;
  /** For each running call, the function that cancels it because the connection is dead. */
  readonly calls = new Set<(stallSeconds: number) => void>();
  private isClosed = false;

  constructor(spec: RemoteSpec) {
    const { hostname, port, protocol } = new URL(spec.url);
    const isSecure = protocol.endsWith('s:');
    this.client = new Client(
      protocol === 'unix:' ? spec.url : `${hostname}:${port || (isSecure ? '443' : '80')}`,
      isSecure ? tlsOf(spec) : credentials.createInsecure(),
      {
        'grpc.enable_channelz': 0,
        'grpc.enable_retries': 0,
        'grpc.service_config_disable_resolution': 1,
        'grpc.use_local_subchannel_pool': 1,
        'grpc.client_idle_timeout_ms': timerMs(MAX_IDLE_SECONDS),
        'grpc.max_receive_message_length': MAX_MESSAGE_BYTES,
        'grpc-node.flow_control_window': WINDOW_BYTES,
        ...(spec.keepaliveSeconds && { 'grpc.keepalive_time_ms': timerMs(spec.keepaliveSeconds) }),
      },
    );
  }

  /**
   * False once the channel is closed or has failed to connect. After such a failure, gRPC would refuse calls until its
   * own next try, which has no time limit.
   */
  get isUsable(): boolean {
    return (
      !this.isClosed && this.client.getChannel().getConnectivityState(false) !== connectivityState.TRANSIENT_FAILURE
    );
  }

  /**
   * Cancels all calls and closes the channel. One call has stalled for `stallSeconds`, so the connection counts as
   * dead.
   */
  abandon(stallSeconds: number): void {
    for (const cancel of this.calls) cancel(stallSeconds);
    this.close();
  }

  close(): void {
    if (!this.isClosed) this.client.close();
    this.isClosed = true;
  }
}

/** Reads the access token anew for each call, as another program may renew it. */
export function metadataFor(spec: RemoteSpec): Metadata {
  const metadata = new Metadata();
  const token = credentialOf(spec, 'access-token')?.toString().trim();
  if (token && !/^[!-~]+$/.test(token)) throw new NetworkFault('its access token has characters that no token has');
  if (token) metadata.set('authorization', `Bearer ${token}`);
  return metadata;
}

function tlsOf(spec: RemoteSpec): ChannelCredentials {
  const [authority, key, certificate] = (['server-cert', 'client-key', 'client-cert'] as const).map((name) =>
    credentialOf(spec, name),
  );
  try {
    return credentials.createSsl(authority, key, certificate);
  } catch (error) {
    throw new NetworkFault(`its certificates cannot be used: ${messageOf(error)}`);
  }
}

function credentialOf(spec: RemoteSpec, name: Credential): Buffer | undefined {
  const secret = spec.credentials[name];
  try {
    return secret && ('text' in secret ? Buffer.from(secret.text) : fs.readFileSync(secret.file));
  } catch (error) {
    throw new NetworkFault(`its ${name} cannot be read: ${messageOf(error)}`);
  }
}
