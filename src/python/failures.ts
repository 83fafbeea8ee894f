import fs from 'node:fs';
import path from 'node:path';
import { type Diagnostic, DiagnosticError, failure, type Place } from '../diagnostics/diagnostic.js';
import { formatSeconds, listed, quoted } from '../diagnostics/wording.js';
import { Mapping } from '../document/nodes.js';
import { present } from '../host/collections.js';
import { isInside, unlessMissing } from '../host/files.js';
import { withoutLogin } from '../network/faults.js';
import type { PinnedPlugin } from '../sources/source.js';
import type { HandleTable, NodeTable } from './handles.js';
import type { HostExit } from './host-process.js';
import { type Job, type JobLog, lastLinesOf, type Request } from './job.js';
import type { MissingModules } from './modules.js';
import type { Failure, Frames } from './protocol.js';

const FAILED = 'plugin-failed';
const MAX_FRAMES = 8;

/** The parts of `PythonHost` that turn a failure into an error. */
interface FailureContext {
  readonly errors: HandleTable<unknown>;
  readonly nodes: NodeTable;
  readonly missingModules: MissingModules;
}

/** An error that the plugin has marked as temporary, such as a failed download. Fetching and tracking retry it. */
export class TemporaryError extends DiagnosticError {}

/**
 * Converts a job's failure to an error. A bug in the plugin points to its line of Python, and a mistake in the project
 * points to the YAML.
 */
export async function errorOfFailure(cause: Failure, { request, log }: Job, host: FailureContext): Promise<unknown> {
  if (cause.type === 'engine') return host.errors.get(cause.handle);
  const { plugin, subject } = request;
  const name = nameOf(plugin);
  const place = placeInPlugin(cause.frames, plugin) ?? subject?.place;
  const atPlugin = (code: string, message: string, hint?: string) =>
    failure(code, withoutLogin(message), {
      ...place,
      hint,
      details: detailsOf([...log.lines, ...stackOf(cause, plugin)]),
    });

  switch (cause.type) {
    case 'node': {
      const node = host.nodes.find(cause.route);
      if (node instanceof Mapping && cause.allowed) node.allowOnly(cause.allowed);
      const written = node?.place ?? subject?.place;
      return failure(cause.code ?? 'invalid-value', cause.message, written);
    }
    case 'raised': {
      const [message = '', ...more] = withoutPluginPrefix(cause.message).split('\n');
      const diagnostic: Diagnostic = {
        severity: 'error',
        code: codeOf(cause.reason),
        message: withoutLogin(message),
        ...(subject?.place ?? place),
        details: detailsOf([...log.lines, ...lastLinesOf([...more, cause.detail ?? ''].join('\n'))]),
      };
      return new (cause.isTemporary ? TemporaryError : DiagnosticError)([diagnostic]);
    }
    case 'missing-module':
      if (plugin && fs.existsSync(path.join(path.dirname(plugin.path), `${cause.module}.py`))) {
        const hint = `write \`from . import ${cause.module}\` for a file beside the plugin`;
        return atPlugin(FAILED, `${name} failed: there is no module ${quoted(cause.module)}`, hint);
      }
      return host.missingModules.errorFor(cause.module, name, place);
    case 'stall':
      return atPlugin(
        'plugin-stalled',
        `${name} has shown no progress for ${formatSeconds(cause.seconds)}`,
        'raise `network-timeout` if it needs longer',
      );
    case 'crash':
      return atPlugin(
        FAILED,
        `${name} failed: ${cause.message}`,
        cause.isUnknownApi
          ? "if that name is BuildStream's: Compositor has the documented plugin API, and not the private one"
          : undefined,
      );
  }
}

/**
 * Returns the error for `job`, one of the `jobs` that were open when the host exited. Of the queued jobs only the
 * oldest was running, so they all name that job's plugin.
 */
export function errorOfExit({ description, output }: HostExit, job: Job, jobs: readonly Job[]): DiagnosticError {
  const requests = jobs.map(({ request }) => request);
  const firstQueued = requests.find(({ isQuick }) => isQuick);
  const running = requests.filter((request) => !request.isQuick || request === firstQueued);
  const { plugin, subject } = job.request.isQuick ? present(firstQueued) : job.request;
  const names = listed(new Set(running.map((request) => nameOf(request.plugin))), 'or');
  // Python's fault handler writes the stacks, innermost frame first, when a plugin keeps all threads from running.
  const frames = [...output.matchAll(/^ {2}File "(.*)", line (\d+) in (.*)/gm)]
    .map(([, file = '', line, name = '']) => ({ path: file, line: Number(line), function: name }))
    .reverse();
  const place = placeInPlugin(frames, plugin) ?? subject?.place;
  if (/^Timeout \(.*\)!$/m.test(output))
    return failure('plugin-stalled', `${names} has shown no progress, and was ended`, place);
  return failure(FAILED, `Python ${description} while it ran ${names}`, {
    ...place,
    details: detailsOf(lastLinesOf(output)),
  });
}

export function printedNotice({ plugin, subject }: Request, { printed }: JobLog): Diagnostic {
  const message = `${nameOf(plugin)} has printed something`;
  return { severity: 'notice', code: 'plugin-output', message, ...subject?.place, details: detailsOf(printed) };
}

/** Strips the `str(self)` that plugins start their messages with. The diagnostic shows that place anyway. */
export function withoutPluginPrefix(message: string): string {
  return message.replace(/^\S+ (?:source|element|mirror) at .*? \[line \d+ column \d+\]: /, '');
}

function nameOf(plugin: PinnedPlugin | undefined): string {
  return plugin ? path.basename(plugin.path) : 'the Python host';
}

function codeOf(reason: string | null): string {
  return (reason ?? '').toLowerCase().replace(/[^a-z\d]+/g, '-') || FAILED;
}

function detailsOf(lines: readonly string[]): string[] | undefined {
  return lines.length > 0 ? lines.map(withoutLogin) : undefined;
}

/** Returns the place of the innermost frame that is in the plugin's folder. */
function placeInPlugin(frames: Frames, plugin: PinnedPlugin | undefined): Place | undefined {
  const frame = plugin && frames.findLast((each) => isInside(path.dirname(plugin.path), each.path));
  if (!frame) return undefined;
  const excerpt = unlessMissing(() => fs.readFileSync(frame.path, 'utf8'))?.split(/\r?\n/)[frame.line - 1];
  const columns = excerpt ? { column: excerpt.search(/\S|$/) + 1, endColumn: excerpt.trimEnd().length + 1 } : {};
  return { file: shownPath(frame.path, plugin), path: frame.path, line: frame.line, excerpt, ...columns };
}

function stackOf({ frames }: { frames: Frames }, plugin: PinnedPlugin | undefined): string[] {
  const lines = frames.map((frame) => `in ${frame.function}, at ${shownPath(frame.path, plugin)}:${frame.line}`);
  return lines.length > 1 ? lines.slice(-MAX_FRAMES) : [];
}

function shownPath(file: string, plugin: PinnedPlugin | undefined): string {
  if (!plugin || !isInside(path.dirname(plugin.path), file)) return file;
  return plugin.name.slice(0, -path.basename(plugin.path).length) + path.relative(path.dirname(plugin.path), file);
}
