// Finds the first real error in the output of a failed command, with the lines around it that belong to it.
import { type ErrorLine, readErrorLine, readPositionLine } from './error-lines.js';
import { readLogLines } from './log-lines.js';

const MAX_BEFORE = 30;
const MAX_AFTER = 12;
const MAX_LINE_LENGTH = 500;
/** A possible error with more lines than this after it has not ended the command. */
const MAX_LINES_TO_END = 100;

/** Lines that lead up to an error: where a header was included, the function, a configure check or a traceback. */
const LEADS_IN =
  /^(?:In file included from | {4,}from \S+:\d+[:,]|checking |configure: error: in |Traceback \(most|Run-time dependency |Program \S+ found: NO|FAILED: )|: (?:[Ii]n (?:\w+ ){0,2}(?:function|instantiation|constructor|destructor|lambda)| {2,}required |At top level)/;
/** Lines that explain an error: the quoted source, notes, and CMake's indented text. */
const FOLLOWS =
  /^(?:\s|$|\d+ *[|+-]|>>>|(?:help|note): |Call Stack |.*:\d+: note: |collect2: |.*: undefined reference to )/;
/** A Python exception that only says that another program has failed. */
const PASSES_ON = /CalledProcessError|CompileError|LinkError|exit (?:status|code)|failed/;
const MAKE_ENTERS = /^(?:g?make(?:\[\d+\])?|ninja): Entering directory [`'‘](.*)['’]$/;

export interface FoundCause extends ErrorLine {
  readonly message: string;
  readonly lines: readonly string[];
  /** Other positions that the error names, innermost first, such as the frames of a traceback. */
  readonly frames: readonly Omit<ErrorLine, 'certainty'>[];
  /** The folder that make or ninja had entered last. */
  readonly folder?: string;
}

/** An error line with what came before it. It takes further lines until `after` is full. */
interface Candidate extends ErrorLine {
  readonly message: string;
  readonly before: readonly string[];
  readonly after: string[];
  /** Whether it is the last line of a Python traceback. */
  readonly isException: boolean;
  readonly folder?: string;
}

/** Reads the log of a job from the byte `start` on. Only the lines after the echo of the failed `command` count. */
export async function findCause(log: string, start: number, command: string): Promise<FoundCause | undefined> {
  const echo = `+ ${command.split('\n', 1)[0] ?? ''}`;
  let search = new CauseSearch();
  for await (const lines of readLogLines(log, start)) {
    for (const line of lines) {
      if (line.endsWith(echo)) search = new CauseSearch();
      else search.add(line.slice(0, MAX_LINE_LENGTH), readErrorLine(line));
    }
  }
  return search.result();
}

/** Takes a command's output line by line, and keeps the best candidate of each sort. */
class CauseSearch {
  private readonly recent: string[] = [];
  /** The first fatal error, the first summary, and the last possible error before that. `ignored` is a fatal one that make went past. */
  private readonly found: Partial<Record<ErrorLine['certainty'] | 'ignored', Candidate>> = {};
  private folder?: string;
  private isInTraceback = false;
  private linesSincePossible = Infinity;

  add(line: string, recognised: ErrorLine | undefined): void {
    const { found, recent } = this;
    for (const { after } of Object.values(found)) if (after.length < MAX_AFTER) after.push(line);
    if (line.includes('Entering directory')) this.folder = MAKE_ENTERS.exec(line)?.[1] ?? this.folder;
    // A traceback ends with its exception, whatever that is called.
    const isException = this.isInTraceback && !line.startsWith(' ');
    this.isInTraceback = line.startsWith('Traceback (most') || (this.isInTraceback && !isException);
    const error = recognised ?? (isException ? { certainty: 'possible' as const } : undefined);
    // rustc has errors without a code, which only the position on the next line tells from other text.
    if (++this.linesSincePossible === 1 && line.includes('--> ') && found.possible)
      found.fatal ??= { ...found.possible, after: [line] };
    if (error && this.takes(error)) {
      found[error.certainty] = {
        ...error,
        message: line,
        before: [...recent],
        after: [],
        folder: this.folder,
        isException,
      };
      if (error.certainty === 'possible') this.linesSincePossible = 0;
    }
    if (line.endsWith('(ignored)') && found.fatal && !found.summary) {
      found.ignored = found.fatal;
      delete found.fatal;
    }
    if (recent.push(line) > MAX_BEFORE) recent.shift();
  }

  private takes({ certainty }: ErrorLine): boolean {
    if (certainty !== 'possible') return this.found[certainty] === undefined;
    // ninja prints a command's output after its `FAILED:` line, and make prints its own line last.
    const { summary } = this.found;
    return summary === undefined || summary.message.startsWith('FAILED: ');
  }

  /** A fatal error wins, unless an exception of Python's own is what has ended the command. */
  result(): FoundCause | undefined {
    const { fatal, possible, ignored, summary } = this.found;
    const linesToEnd =
      summary && possible?.after.includes(summary.message)
        ? possible.after.indexOf(summary.message)
        : this.linesSincePossible;
    const hasEndedCommand = possible?.isException === true && linesToEnd === 0 && !PASSES_ON.test(possible.message);
    const isLate = linesToEnd < MAX_LINES_TO_END || summary?.before.includes(possible?.message ?? '');
    const best = (hasEndedCommand ? possible : fatal) ?? (isLate ? possible : undefined) ?? ignored ?? summary;
    return best && withContext(best);
  }
}

function withContext({ before, after, ...error }: Candidate): FoundCause {
  const isSummary = error.certainty === 'summary';
  const lines = isSummary
    ? [...(error.message.startsWith('FAILED: ') ? [] : before.slice(-8)), error.message, ...after.slice(0, 8)]
    : [...leadIn(before), error.message, ...explanation(after)];
  const positions = isSummary ? [] : lines.flatMap((line) => readPositionLine(line) ?? []);
  const frames = lines.some((line) => line.startsWith('Traceback')) ? positions.reverse() : positions;
  // CMake's first line has only the position, and a paragraph follows.
  const paragraph = /^CMake Error.*:$/.test(error.message) ? /^(?: .*\n?)*/.exec(after.join('\n'))?.[0] : undefined;
  const message = paragraph ? `${error.message} ${paragraph.trim().replace(/\s+/g, ' ')}` : error.message;
  return { ...error, message, lines, frames };
}

function leadIn(before: readonly string[]): readonly string[] {
  const lastUnindented = before.findLastIndex((line) => !line.startsWith('  '));
  if (before[lastUnindented]?.startsWith('Traceback')) return before.slice(lastUnindented);
  // A syntax error, or a long traceback, has frames and no first line.
  const indented = before.slice(lastUnindented + 1);
  if (indented.some((line) => line.startsWith('  File "'))) return indented;
  const filled = before.filter((line) => line !== '');
  const own = filled.slice(filled.findLastIndex((line) => !LEADS_IN.test(line)) + 1);
  return own.slice(own.some((line) => line.startsWith('checking ')) ? -3 : -6);
}

function explanation(after: readonly string[]): readonly string[] {
  const end = after.findIndex((line, index) => !FOLLOWS.test(line) && !isQuotedByClang(after, index));
  const own = end < 0 ? after : after.slice(0, end);
  return own.slice(0, own.findLastIndex((line) => line.trim() !== '') + 1);
}

/** Before version 17, clang quotes a source line with no margin, and puts a caret below it. */
function isQuotedByClang(lines: readonly string[], index: number): boolean {
  return [index, index + 1].some((each) => /^[ ~]*\^[ ~]*$/.test(lines[each] ?? ''));
}
