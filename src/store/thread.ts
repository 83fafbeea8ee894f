// The entry point of the worker thread that `BlobThread` starts.
import path from 'node:path';
import { MessageChannel, parentPort, workerData } from 'node:worker_threads';
import { messageOf, systemCode } from '../diagnostics/caught.js';
import { getOrCreate } from '../host/collections.js';
import { ownBuffersOf, type Piece, type ThreadResponse, type ThreadRequest, type ThreadSetup } from './blob-thread.js';
import { type BlobDraft, Blobs } from './blobs.js';
import type { Digest } from './digest.js';
import { Scratch } from './scratch.js';
import { Usage } from './usage.js';

const { store, scratch } = workerData as ThreadSetup;
const usage = new Usage(path.join(store, 'usage'));
const blobs = new Blobs(path.join(store, 'blobs'), new Scratch(scratch), usage);
const drafts = new Map<number, BlobDraft>();

/** A buffer that is sent to a closed port is freed at once. The garbage collector would let tens of megabytes pile up. */
const { port1: closedPort } = new MessageChannel();
closedPort.close();

function write(pieces: readonly Piece[]): Digest[] {
  const digests = pieces.flatMap(({ draft: id, bytes, executable, isLast, isAbandoned }) => {
    if (isAbandoned) {
      drafts.get(id)?.discard();
      drafts.delete(id);
      return [];
    }
    if (isLast && !drafts.has(id)) return blobs.addBytes(bytes, executable);
    const draft = getOrCreate(drafts, id, () => blobs.draft(executable, 0));
    draft.write(bytes);
    return isLast && drafts.delete(id) ? draft.finish() : [];
  });
  usage.record();
  closedPort.postMessage(undefined, ownBuffersOf(pieces));
  return digests;
}

async function handle(request: ThreadRequest): Promise<ThreadResponse> {
  try {
    if ('pieces' in request) return { digests: write(request.pieces) };
    for (const { file, digest, executable, isVerified } of request.copies) {
      if (isVerified) blobs.markVerified(digest, executable);
      await blobs.copyTo(file, digest, executable);
    }
    return { digests: [] };
  } catch (error) {
    return { message: messageOf(error), code: systemCode(error) };
  }
}

let last = Promise.resolve();
parentPort?.on('message', (request: ThreadRequest) => {
  last = last.then(async () => parentPort?.postMessage(await handle(request)));
});
