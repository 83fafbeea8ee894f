#!/usr/bin/env node
import { optimiseOnlyHotCode } from '../host/engine.js';
import { stopOnSignals } from '../host/signals.js';
import { reportCrashes } from '../report/crash.js';
import { runCli } from './run.js';

const streams = [process.stdout, process.stderr];

// A reader such as `head` may leave early, and a terminal may close.
for (const stream of streams) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE' && error.code !== 'EIO') throw error;
  });
}

optimiseOnlyHotCode();
reportCrashes();
const exitCode = await runCli(process.argv.slice(2), stopOnSignals());
// Left to itself, Node would first wait for its compiler and free every object.
await Promise.all(streams.map((stream) => new Promise((flushed) => stream.write('', flushed))));
process.exit(exitCode);
