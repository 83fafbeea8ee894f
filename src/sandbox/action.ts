import path from 'node:path';
import { byCodePoint, sorted } from '../host/collections.js';
import { ACTION, COMMAND } from '../remote/messages.js';
import type { Digest } from '../store/digest.js';
import { DIRECTORY } from '../store/messages.js';
import { encode } from '../store/protobuf.js';
import type { Store } from '../store/store.js';
import { Tree } from '../store/tree.js';
import type { Invocation } from './invocation.js';
import type { Environment, Platform } from './sandbox.js';

/** The `OutputDirectoryFormat` that asks for an output's root digest, and not for a `Tree` message. */
const DIRECTORY_ONLY = 1;

/**
 * A job as the Remote Execution API describes it: the digests of its `Action` and `Command` messages, which are in the
 * store.
 */
export interface Action {
  readonly digest: Digest;
  readonly command: Digest;
  readonly root: Tree;
}

/**
 * `outputs` are the absolute paths of the folders to read back. `properties` are further platform properties for the
 * worker.
 */
export function actionOf(
  invocation: Invocation,
  outputs: readonly string[],
  properties: Environment,
  store: Store,
): Action {
  const { workingDirectory, environment, platform } = invocation;
  const workerPlatform = { properties: sortedPairs({ ...propertiesOf(platform), ...properties }) };
  const command = store.blobs.addBytes(
    encode(COMMAND, {
      arguments: invocation.command,
      environmentVariables: sortedPairs({ ...environment, PWD: workingDirectory }),
      platform: workerPlatform,
      workingDirectory: workingDirectory.slice(1),
      outputPaths: sorted(outputs.map((folder) => path.posix.relative(workingDirectory, folder) || '.')),
      outputDirectoryFormat: DIRECTORY_ONLY,
    }),
  );
  const root = inputRootOf(invocation, store);
  const digest = store.blobs.addBytes(
    encode(ACTION, { commandDigest: command, inputRootDigest: root.digest, platform: workerPlatform }),
  );
  return { digest, command, root };
}

/**
 * Returns the root with the node properties that tell BuildBox what is read-only. Its folders are saved in the store.
 */
export function inputRootOf({ root, writable }: Invocation, store: Store): Tree {
  store.saveTree(root);
  return writable.includes('/') ? root : withReadOnlyProperties(root, '', writable, store);
}

/** Returns the platform's properties under the names that BuildBox workers know. */
function propertiesOf({ system, architecture, uid, gid, remoteApisSocket }: Platform) {
  return {
    OSFamily: system,
    ISA: architecture,
    unixUID: uid?.toString(),
    unixGID: gid?.toString(),
    remoteApisSocketPath: remoteApisSocket?.path.replace(/^\/+/, ''),
  };
}

/** Sorts by name, as the API requires, so that equal jobs have equal digests. */
function sortedPairs(values: Readonly<Record<string, string | undefined>>) {
  return Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .sort(([a], [b]) => byCodePoint(a, b))
    .map(([name, value]) => ({ name, value }));
}

/** Adds the node property `SubtreeReadOnly`: true on the root, and false on each writable folder. */
function withReadOnlyProperties(folder: Tree, location: string, writable: readonly string[], store: Store): Tree {
  if (!writable.some((each) => each === location || each.startsWith(`${location}/`))) return folder;
  const entries = [...folder.entries].map(
    ([name, entry]) =>
      [
        name,
        entry.type === 'directory' ? withReadOnlyProperties(entry, `${location}/${name}`, writable, store) : entry,
      ] as const,
  );
  const needsProperty = location === '' || writable.includes(location);
  const properties = [{ name: 'SubtreeReadOnly', value: String(location === '') }];
  // Two encoded messages in a row read as one message with the fields of both.
  const suffix = encode(DIRECTORY, { nodeProperties: needsProperty ? { properties } : undefined });
  return store.tree(store.blobs.addBytes(Buffer.concat([Tree.of(new Map(entries)).encode(), suffix])));
}
