// The GitHub Action. run.ts is its main step: it reads inputs.ts, calls one function of commands/, and hands the report
// to outputs.ts. post.ts is its post step.
import path from 'node:path';
import { stopOnSignals } from '../host/signals.js';
import { reportCrashes } from '../report/crash.js';
import { runPostStep } from './post.js';
import { runAction } from './run.js';

reportCrashes();
const isPostStep = path.basename(process.argv[1] ?? '') === 'post.js';

process.exitCode = await (isPostStep ? runPostStep() : runAction(stopOnSignals()));
