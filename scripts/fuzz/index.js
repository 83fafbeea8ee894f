// Fuzzes the parsers that Compositor has of its own, each on a thread with 256 MB of heap. An input that crashes one, or takes
// ten seconds, is written to the folder `build`.
//   npm run bundle -- cli && node scripts/fuzz/index.js [--seconds N] [--seed N] [yaml] [conditions] [protobuf] [elf] [globs] [tar] [zip]
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { Worker } from 'node:worker_threads';
import { TARGETS } from './targets.js';

const HANG_MS = 10_000;
const MAX_INPUT_BYTES = 2 ** 17;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { seconds: { type: 'string', default: '600' }, seed: { type: 'string', default: '1' } },
});

async function fuzz(name) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'compositor-fuzz-'));
  const [current, counter] = [
    new Uint8Array(new SharedArrayBuffer(MAX_INPUT_BYTES)),
    new Int32Array(new SharedArrayBuffer(4)),
  ];
  const workerData = { name, folder, current, counter, seconds: Number(values.seconds), seed: Number(values.seed) };
  const worker = new Worker(new URL('worker.js', import.meta.url), {
    workerData,
    resourceLimits: { maxOldGenerationSizeMb: 256 },
  });
  let [watchdog, last] = [undefined, 0];
  const fault = await new Promise((settle) => {
    worker.on('message', () => settle(undefined)).on('error', settle);
    worker.on('exit', () => settle(new Error('it ended with an input unanswered')));
    watchdog = setInterval(() => {
      if (last > 0 && counter[0] === last) settle(new Error('it hangs'));
      last = counter[0];
    }, HANG_MS);
  });
  clearInterval(watchdog);
  const file = `build/fuzz-${name}`;
  if (fault) fs.writeFileSync(file, current.subarray(4, 4 + new DataView(current.buffer).getUint32(0)));
  console.log(`${name}: ${counter[0]} inputs, ${fault ? `and then ${file}: ${fault.stack}` : 'no fault'}`);
  await worker.terminate();
  fs.rmSync(folder, { recursive: true });
  return fault === undefined;
}

const results = await Promise.all((positionals.length > 0 ? positionals : Object.keys(TARGETS)).map(fuzz));
process.exitCode = results.every(Boolean) ? 0 : 1;
