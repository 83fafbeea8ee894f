// Feeds one parser mutated inputs. index.js starts it, and watches for a hang.
import { parentPort, workerData } from 'node:worker_threads';
import { TARGETS } from './targets.js';

const { name, folder, current, counter, seconds } = workerData;
const { seeds, run, isExpected, repair, mostPosition = Infinity } = await TARGETS[name](folder);

let state = workerData.seed;
const below = (count) => Math.floor(((state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0) / 2 ** 32) * count);
const pick = (list) => list[below(list.length)];
const TELLING_BYTES = Buffer.from('\0\x01\x7f\x80\xff\n\t !"#%&\'()*,-./0179:>?@[\\]{|}~LKSgx', 'latin1');

function mutated(bytes) {
  const at = below(Math.min(bytes.length, below(2) ? mostPosition : Infinity) + 1);
  const [before, after] = [bytes.subarray(0, at), bytes.subarray(at)];
  const other = pick(seeds).subarray(below(200));
  const piece = after.subarray(0, 1 + below(8));
  const overwritten = (part) => [before, part, after.subarray(part.length)];
  const changes = [
    () => overwritten(Buffer.of(below(256))),
    () => overwritten(Buffer.of(pick(TELLING_BYTES))),
    () => overwritten(Buffer.alloc(1 + below(11), pick(TELLING_BYTES))),
    () => [before, Buffer.of(pick(TELLING_BYTES)), after],
    () => [before, after.subarray(1 + below(16))],
    () => [before, other.subarray(0, below(60)), after],
    () => [before, ...Array(1 + below(pick([4, 40, 2000]))).fill(piece), after],
    () => [before],
  ];
  return Buffer.concat(pick(changes)()).subarray(0, current.length - 4);
}

for (const end = Date.now() + 1000 * seconds; Date.now() < end; Atomics.add(counter, 0, 1)) {
  let bytes = pick(seeds);
  for (let left = 1 + below(4); left > 0; left--) bytes = mutated(bytes);
  repair?.(bytes);
  new DataView(current.buffer).setUint32(0, bytes.length);
  current.set(bytes, 4);
  try {
    await run(bytes);
  } catch (error) {
    if (!isExpected(error)) throw error;
  }
}
parentPort.postMessage('done');
