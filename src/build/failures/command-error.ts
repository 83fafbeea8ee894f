// Makes the error for a command that has failed in a sandbox. Start here for this folder, which reads the logs of
// failed builds: find-cause.ts finds the first real error, source-place.ts its file, and log-excerpt.ts shortens a log.
import { type DiagnosticError, failure, type Place } from '../../diagnostics/diagnostic.js';
import type { Element } from '../../elements/element.js';
import { lastLines } from '../../host/files.js';
import { SIGKILL_EXIT_CODE } from '../../sandbox/result.js';
import type { Command, FailedJob, Job } from '../../sandbox/sandbox.js';
import { placeOf } from '../element-place.js';
import { findCause } from './find-cause.js';
import { sourcePlaceOf } from './source-place.js';

/** How gcc, clang, collect2, make, cargo and the shell say that a process got SIGKILL. */
const KILLED = /\bKilled\b|signal:? 9\b|SIGKILL|Error 137\b|code=137\b/;
const MEMORY_HINT = 'lower `max-jobs` or `builders` in the user configuration, or use a machine with more memory';

export interface CommandFailure {
  readonly result: FailedJob;
  readonly job: Job;
  readonly element: Element;
  /** For an integration command, the element that declares it. */
  readonly integrator?: Element;
  /** The file of the log, and the byte at which the job's output starts. */
  readonly log: string;
  readonly logStart: number;
  /** How many of the log's last lines the error shows. */
  readonly errorLines: number;
  readonly isRemote: boolean;
}

export async function commandError(failed: CommandFailure): Promise<DiagnosticError> {
  const { result, job, element, integrator, log } = failed;
  const found = await findCause(log, failed.logStart, result.command.text);
  const cause = found && { message: found.message, lines: found.lines, ...sourcePlaceOf(found, element, job) };
  const details = lastLines(log, failed.errorLines);
  const telling = [...(found?.lines ?? []), ...lastLines(log, 20)];
  const wasKilled = result.exitCode === SIGKILL_EXIT_CODE || telling.some((line) => KILLED.test(line));
  const subject = integrator ? `an integration command of ${integrator.name}` : 'a command';
  const isForMemory = wasKilled && result.sawOomKill === true;
  const outcome = isForMemory ? 'was killed because memory ran out' : `ended with exit code ${result.exitCode}`;
  const killHint = isForMemory
    ? MEMORY_HINT
    : `a process was killed, perhaps for lack of memory; if so, ${MEMORY_HINT}`;
  return failure('command-failed', `${subject} ${outcome}: ${headline(result.command)}`, {
    ...placeOfCommand(result.command, integrator ?? element),
    cause,
    details,
    hint: wasKilled ? killHint : adviceOn(telling, failed),
  });
}

/** Returns the line of the command. For a command from a plugin's defaults, it returns that of the element's `kind`. */
function placeOfCommand({ origin }: Command, element: Element): Partial<Place> {
  const own = placeOf(element);
  const written = origin?.place;
  return written && written.path === own.path ? written : own;
}

function adviceOn(lines: readonly string[], { element: { name }, result, isRemote }: CommandFailure): string {
  if (lines.some((line) => /cross-device link/i.test(line)))
    return "the native sandbox cannot hard-link a dependency's files: copy them, or set `sandbox` to `buildbox`";
  const first = isRemote ? `after \`compositor build --deps build ${name}\`, ` : '';
  const shell = result.failedRoot
    ? `\`compositor shell --build --use-buildtree ${name}\` opens the failed build's tree`
    : `\`compositor shell --build ${name}\` opens its sandbox`;
  return `${first}${shell}, and \`compositor artifact log\` has the whole log`;
}

function headline({ text }: Command): string {
  const [first = '', ...rest] = text.trim().split('\n');
  return rest.length > 0 ? `${first.replace(/\s*\\$/, '')} ...` : first;
}
