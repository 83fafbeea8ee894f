#!/usr/bin/env node
// The command-line front end. run.ts parses a command line, program.ts lists the commands, and output.ts prints
// results. The other files define the flags of a group of commands, each of which calls one function of commands/.
import { stopOnSignals } from '../host/signals.js';
import { optimiseOnlyHotCode } from '../host/v8-flags.js';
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
// `process.exit` is quicker than a normal end, for which Node waits for its compiler and frees every object.
await Promise.all(streams.map((stream) => new Promise((flushed) => stream.write('', flushed))));
process.exit(exitCode);
