import os from 'node:os';
import path from 'node:path';
import { failure, type Place } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { type Mapping, mappingOf } from '../document/nodes.js';
import { readBoolean } from '../host/typed-input.js';
import { withoutLogin } from '../network/faults.js';

export const CREDENTIALS = ['server-cert', 'client-cert', 'client-key', 'access-token'] as const;
export type Credential = (typeof CREDENTIALS)[number];

/** A host with no login, or the absolute path of a Unix socket. */
const ADDRESS = /^((http|grpc)s?:\/\/[^@]+|unix:(\/\/)?\/[^/].*)$/;

/** A file's path, or the content itself. */
export type Secret = { readonly file: string } | { readonly text: string };

/** A server of the Remote Execution API, and how to reach it. */
export interface RemoteSpec {
  readonly url: string;
  readonly instanceName: string;
  /** An index maps URIs to digests, and storage holds the blobs. */
  readonly type: 'index' | 'storage' | 'all';
  readonly push: boolean;
  readonly credentials: Partial<Record<Credential, Secret>>;
  readonly retries?: number;
  readonly timeoutSeconds?: number;
  readonly keepaliveSeconds?: number;
  readonly place?: Place;
}

/**
 * Reads a remote from project.conf or the user configuration. The paths of its credentials are relative to `folder`.
 */
export function readRemoteSpec(node: Mapping, folder: string): RemoteSpec {
  node.allowOnly(['url', 'instance-name', 'type', 'push', 'auth', 'connection-config']);
  const url = node.scalar('url');
  if (!URL.canParse(url.text) || !ADDRESS.test(url.text))
    throw url.error(
      'invalid-remote',
      `${quoted(withoutLogin(url.text))} is no address of a remote`,
      'write it as in https://host:port or unix:/path/to/socket',
    );
  const auth = node.mapping('auth').allowOnly([...CREDENTIALS, 'access-token-reload-interval']);
  if (!auth.get('client-cert') !== !auth.get('client-key'))
    throw auth.error('invalid-remote', '`client-cert` and `client-key` need each other');
  const files = CREDENTIALS.flatMap((name) => {
    const file = auth.optionalString(name)?.replace(/^~(?=\/)/, os.homedir());
    return file ? [[name, { file: path.resolve(folder, file) }] as const] : [];
  });
  const connection = node.mapping('connection-config');
  return {
    url: url.text,
    instanceName: node.optionalString('instance-name') ?? '',
    type: node.oneOf('type', ['index', 'storage', 'all']) ?? 'all',
    push: node.boolean('push') ?? false,
    credentials: Object.fromEntries(files),
    retries: connection.integer('retry-limit'),
    timeoutSeconds: (connection.integer('request-timeout') ?? 0) || undefined,
    keepaliveSeconds: (connection.integer('keepalive-time') ?? 0) || undefined,
    place: url.place,
  };
}

/**
 * Parses a remote from the command line: an address, or pairs such as `url=ADDRESS,push=false`. `push` is true by
 * default.
 */
export function parseRemoteSpec(text: string): RemoteSpec {
  const pairs = /^[\w-]+=/.test(text) ? text.split(',').map((pair) => pair.split(/=(.*)/s, 2)) : [['url', text]];
  if (pairs.some(([, value]) => value === undefined))
    throw failure(
      'invalid-remote',
      `the remote ${quoted(withoutLogin(text))} must be an address, or pairs of NAME=VALUE`,
    );
  const isCredential = ([name]: string[]) => CREDENTIALS.some((each) => each === name);
  const fields = (list: string[][]) => Object.fromEntries(list) as Record<string, string>;
  const own = fields(pairs.filter((pair) => !isCredential(pair)));
  const reading = readBoolean(own.push ?? 'true');
  const push = 'value' in reading ? String(reading.value) : (own.push ?? '');
  return readRemoteSpec(mappingOf({ ...own, push, auth: fields(pairs.filter(isCredential)) }), process.cwd());
}

/** The services that remote execution needs. */
export interface ExecutionSpec {
  readonly execution: RemoteSpec;
  readonly storage: RemoteSpec;
  readonly actionCache: RemoteSpec;
}

/**
 * Reads the user configuration's `remote-execution`. Returns undefined if it has no execution service, so builds stay
 * local.
 */
export function readExecutionSpec(node: Mapping, cache: Mapping, folder: string): ExecutionSpec | undefined {
  node.allowOnly(['execution-service', 'storage-service', 'action-cache-service']);
  const service = (parent: Mapping, key: string) => parent.get(key) && readRemoteSpec(parent.mapping(key), folder);
  const execution = service(node, 'execution-service');
  const storage = service(node, 'storage-service') ?? service(cache, 'storage-service');
  if (!execution) return undefined;
  if (!storage) throw node.error('invalid-remote', '`remote-execution` needs a `storage-service`');
  // The action cache is always asked. Otherwise a cached failure would go unnoticed, and the server would return it for
  // ever.
  return { execution, storage, actionCache: service(node, 'action-cache-service') ?? execution };
}
