import fs from 'node:fs';
import { Worker } from 'node:worker_threads';
import { jest } from '@jest/globals';
import { BlobThread, ownBuffersOf } from '../../src/store/blob-thread.js';
import { digestOf } from '../../src/store/digest.js';
import { storePerTest } from '../support/stores.js';

let thread, posted;
afterEach(async () => {
  await thread.close();
  jest.restoreAllMocks();
});
const fixture = storePerTest();
beforeEach(() => {
  posted = jest.spyOn(Worker.prototype, 'postMessage');
  thread = new BlobThread(fixture.store);
});
const requests = () => posted.mock.calls.map(([request]) => request).filter(({ pieces, copies }) => pieces ?? copies);
async function* chunksOf(...texts) {
  for (const text of texts) yield Buffer.from(text);
}

test('streams that are stored at once stay apart, and count as verified', async () => {
  const digests = await Promise.all([
    thread.addStream(chunksOf(...'abcdef'), true),
    thread.addAll([{ bytes: Buffer.from('whole'), executable: false }]).then(([digest]) => digest),
    thread.addStream(chunksOf(...'uvwxyz'), false),
  ]);
  expect(digests).toEqual(['abcdef', 'whole', 'uvwxyz'].map((text) => digestOf(Buffer.from(text))));
  expect(digests.map((digest) => fixture.store.blobs.isVerified(digest, true))).toEqual([true, false, false]);
  await thread.copyAll([{ file: `${fixture.folder}/copy`, digest: digests[0], executable: true }]);
  expect(requests().at(-1).copies).toMatchObject([{ isVerified: true }]);
});

test('a stream is read four pieces ahead of the thread', async () => {
  const answered = [];
  let answers = 0;
  await thread.addAll([]);
  posted.mock.contexts.at(-1).prependListener('message', () => answers++);
  async function* chunks() {
    for (let index = 0; index < 8; index++) {
      answered.push(answers);
      yield Buffer.from('piece');
    }
  }
  await thread.addStream(chunks(), false);
  expect(answered.slice(0, 4)).toEqual([0, 0, 0, 0]);
  expect(answered.filter((count, index) => index - count >= 4)).toEqual([]);
});

test('a stream that breaks off leaves no draft and no blob', async () => {
  async function* broken() {
    yield* chunksOf('start');
    throw new Error('cut');
  }
  await expect(thread.addStream(broken(), false)).rejects.toThrow('cut');
  const files = fs.readdirSync(fixture.store.folder, { recursive: true, withFileTypes: true });
  expect(files.filter((each) => each.isFile()).map(({ name }) => name)).toEqual(['format-version']);
});

test('once the thread has crashed, the waiting calls and all later ones fail', async () => {
  posted.mockImplementation(() => {});
  const waiting = thread.addAll([]);
  posted.mock.contexts.at(-1).emit('error', new Error('out of memory'));
  await expect(waiting).rejects.toThrow('out of memory');
  await expect(thread.addAll([])).rejects.toThrow('out of memory');
});

test("only buffers that are larger than Node's pool are handed over, each once", () => {
  const [pooled, own] = [0, 1].map((more) => new Uint8Array(Buffer.poolSize + more));
  const buffers = ownBuffersOf([pooled, own, own.subarray(1)].map((bytes) => ({ bytes })));
  expect(buffers.map(({ byteLength }) => byteLength)).toEqual([own.length]);
});
