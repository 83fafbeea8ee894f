import { setImmediate } from 'node:timers/promises';
import { NotFound } from '../../src/network/faults.js';
import { RemoteStorage } from '../../src/remote/storage.js';
import { digestOf } from '../../src/store/digest.js';
import { Store } from '../../src/store/store.js';
import { temporaryFolder } from '../support/project.js';

test('a blob that failed in one download is asked for again while that download waits for a third', async () => {
  const content = Buffer.from('slow');
  const [slow, lost] = [content, Buffer.from('lost')].map(digestOf);
  let sendSlow;
  const slowIsSent = new Promise((resolve) => (sendSlow = resolve));
  const connection = {
    instanceName: '',
    attempt: async () => ({}),
    async call(_, { digests: [digest] }) {
      await (digest.hash === slow.hash ? slowIsSent : setImmediate());
      return { responses: digest.hash === slow.hash ? [{ digest, data: content }] : [] };
    },
  };
  const store = new Store(temporaryFolder());
  const storage = new RemoteStorage(connection, store);
  // A download that finds the failed one again repeats without ever yielding, which no time limit could stop.
  let calls = 0;
  const receive = storage.receive.bind(storage);
  storage.receive = (blobs) => (++calls > 100 ? Promise.reject(new Error('it repeats forever')) : receive(blobs));

  const first = Promise.allSettled([storage.receive([slow]), storage.receive([slow, lost])]);
  const [third] = await Promise.allSettled([storage.receive([lost])]);
  sendSlow();
  const results = [...(await first), third];
  await storage.close();
  await store.close();
  expect(results.map(({ reason }) => reason)).toEqual([undefined, expect.any(NotFound), expect.any(NotFound)]);
});
