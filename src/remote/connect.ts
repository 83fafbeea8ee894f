import type { NetworkSettings } from '../network/retries.js';
import type { Store } from '../store/store.js';
import { CutoffNameTable } from './action-cache.js';
import { AssetIndex } from './assets.js';
import { Connection } from './connection.js';
import type { RemoteSpec } from './spec.js';
import { RemoteStorage } from './storage.js';

/** Returns the clients that a remote cache needs, all on one connection. */
export function connect(spec: RemoteSpec, store: Store, settings: NetworkSettings) {
  const connection = new Connection(spec, settings);
  const storage = new RemoteStorage(connection, store);
  const close = () => {
    connection.close();
    return storage.close();
  };
  const isAlive = (signal: AbortSignal) => {
    // An earlier probe may have left a connection attempt that hangs.
    connection.reconnect();
    return connection.isAlive(signal);
  };
  return {
    index: new AssetIndex(connection),
    cutoffNames: new CutoffNameTable(connection, storage, store.blobs),
    storage,
    isAlive,
    close,
  };
}
