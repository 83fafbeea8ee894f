// Finds the first real error in the output of a failed command, with the lines around it that belong to it.
import { type ErrorLine, readErrorLine, readPositionLine } from './error-lines.js';
import { readLogLines } from './log-lines.js';

const MOST_BEFORE = 30;
const MOST_AFTER = 12;
const MOST_LINE_LENGTH = 500;

/** Lines that lead up to an error: where a header was included, the function, a configure check or a traceback. */
const LEADS_IN =
  /^(?:In file included from | {4,}from \S+:\d+[:,]|checking |Traceback \(most|Run-time dependency |Program \S+ found: NO|FAILED: )|: (?:[Ii]n (?:\w+ ){0,2}(?:function|instantiation|constructor|destructor|lambda)| {2,}required |At top level)/;
/** Lines that explain an error: the quoted source, notes, and CMake's indented text. */
const FOLLOWS =
  /^(?:\s|$|\d+ *[|+-]|>>>|(?:help|note): |Call Stack |.*:\d+: note: |collect2: |.*: undefined reference to )/;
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
  readonly folder?: string;
}

/**
 * Reads the log of a job from the byte `start` on. Only the lines after the echo of the failed `command` count. Of those,
 * the first fatal error wins, unless a tool had reported a failure before it. Then the last possible error before that does.
 */
export async function findCause(log: string, start: number, command: string): Promise<FoundCause | undefined> {
  const echo = `+ ${command.split('\n', 1)[0] ?? ''}`;
  let search = new CauseSearch();
  for await (const lines of readLogLines(log, start)) {
    for (const line of lines) {
      if (line.endsWith(echo)) search = new CauseSearch();
      else search.add(line.slice(0, MOST_LINE_LENGTH), readErrorLine(line));
    }
  }
  return search.result();
}

class CauseSearch {
  private readonly recent: string[] = [];
  private readonly found: Partial<Record<ErrorLine['certainty'], Candidate>> = {};
  private folder?: string;
  private lineCount = 0;
  private possibleAt = -Infinity;

  add(line: string, error: ErrorLine | undefined): void {
    const { found, recent } = this;
    for (const { after } of Object.values(found)) if (after.length < MOST_AFTER) after.push(line);
    this.lineCount++;
    if (line.includes('Entering directory')) this.folder = MAKE_ENTERS.exec(line)?.[1] ?? this.folder;
    // rustc has errors without a code, which only the position on the next line tells from other text.
    if (this.possibleAt === this.lineCount - 1 && line.includes('--> ') && found.possible)
      found.fatal ??= { ...found.possible, after: [line] };
    if (error && this.takes(error)) {
      found[error.certainty] = { ...error, message: line, before: [...recent], after: [], folder: this.folder };
      if (error.certainty === 'possible') this.possibleAt = this.lineCount;
    }
    // make goes on after a command whose failure it ignores, so that command's errors are no cause.
    if (line.endsWith('(ignored)') && !found.summary) delete found.fatal;
    if (recent.push(line) > MOST_BEFORE) recent.shift();
  }

  private takes({ certainty }: ErrorLine): boolean {
    if (certainty !== 'possible') return this.found[certainty] === undefined;
    // ninja prints a command's output after its `FAILED:` line, and make prints its own line last.
    const { summary } = this.found;
    return summary === undefined || summary.message.startsWith('FAILED: ');
  }

  result(): FoundCause | undefined {
    const { fatal, possible, summary } = this.found;
    const isRecent = this.lineCount - this.possibleAt < 100 || summary?.before.includes(possible?.message ?? '');
    const best = fatal ?? (isRecent ? possible : undefined) ?? summary;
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
  // CMake's first line has only the position.
  const text = /^CMake Error.*:$/.test(error.message) ? after.find((line) => line.trim() !== '') : undefined;
  return { ...error, message: [error.message, text?.trim()].filter(Boolean).join(' '), lines, frames };
}

function leadIn(before: readonly string[]): readonly string[] {
  const lastUnindented = before.findLastIndex((line) => !line.startsWith('  '));
  if (before[lastUnindented]?.startsWith('Traceback')) return before.slice(lastUnindented);
  // A syntax error, or a long traceback, has frames and no first line.
  const indented = before.slice(lastUnindented + 1);
  if (indented.some((line) => line.startsWith('  File "'))) return indented;
  const filled = before.filter((line) => line !== '');
  const own = filled.slice(filled.findLastIndex((line) => !LEADS_IN.test(line)) + 1);
  return own.slice(own.at(-1)?.startsWith('checking ') ? -3 : -6);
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
