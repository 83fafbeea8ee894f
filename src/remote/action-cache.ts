import { NetworkFault, NotFound } from '../network/faults.js';
import type { Blobs } from '../store/blobs.js';
import { type Digest, digestOf } from '../store/digest.js';
import { encode } from '../store/protobuf.js';
import { Tree } from '../store/tree.js';
import { type Connection, isUnimplemented } from './connection.js';
import { ACTION, type ActionResult, COMMAND } from './messages.js';
import { GET_ACTION_RESULT, UPDATE_ACTION_RESULT } from './methods.js';
import type { RemoteStorage } from './storage.js';

/** The path of the one output of an action that stands for an early-cutoff name. */
const RECORD_PATH = 'record';

/**
 * Returns an action's result from the action cache. Returns undefined if there is none, or the server has no action
 * cache.
 */
export async function cachedResult(connection: Connection, action: Digest): Promise<ActionResult | undefined> {
  return connection
    .call(GET_ACTION_RESULT, { instanceName: connection.instanceName, actionDigest: action })
    .catch((error: unknown) => {
      if (error instanceof NotFound || isUnimplemented(error)) return undefined;
      throw error;
    });
}

/**
 * Keeps early-cutoff names in a server's action cache. Each name becomes an action whose one output is an artifact's
 * record. A cache for `bst` need not have an action cache, or may refuse the calls. The refused call is then not made
 * again, and the server still serves artifacts.
 */
export class CutoffNameTable {
  private readonly isRefused = { find: false, add: false };

  constructor(
    private readonly connection: Connection,
    private readonly storage: RemoteStorage,
    private readonly blobs: Blobs,
  ) {}

  find(name: string): Promise<Digest | undefined> {
    return this.unlessRefused('find', async () => {
      const result = await cachedResult(this.connection, digestOf(actionMessages(name).action));
      return result?.outputFiles[0]?.digest;
    });
  }

  async add(name: string, record: Digest): Promise<void> {
    const { connection } = this;
    const { action, command } = actionMessages(name);
    await this.unlessRefused('add', async () => {
      // An action cache needs these blobs on its own server, even if another server stores the artifact.
      await this.storage.send([record, this.blobs.addBytes(action), this.blobs.addBytes(command)]);
      await connection.call(UPDATE_ACTION_RESULT, {
        instanceName: connection.instanceName,
        actionDigest: digestOf(action),
        actionResult: { outputFiles: [{ path: RECORD_PATH, digest: record }] },
      });
    });
  }

  private async unlessRefused<T>(method: 'find' | 'add', call: () => Promise<T>): Promise<T | undefined> {
    try {
      return this.isRefused[method] ? undefined : await call();
    } catch (error) {
      // Only an outage counts against the server. A proxy without this service may answer with any other status.
      if (!(error instanceof NetworkFault) || error.kind === 'outage') throw error;
      this.isRefused[method] = true;
      return undefined;
    }
  }
}

/** Encodes the `Command` and the `Action` that stand for an early-cutoff name. */
function actionMessages(name: string): { command: Buffer; action: Buffer } {
  const command = encode(COMMAND, { arguments: ['compositor-early-cutoff', name], outputPaths: [RECORD_PATH] });
  const action = encode(ACTION, { commandDigest: digestOf(command), inputRootDigest: Tree.EMPTY.digest });
  return { command, action };
}
