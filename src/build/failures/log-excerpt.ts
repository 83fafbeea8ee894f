import { formatCount } from '../../diagnostics/wording.js';
import { readErrorLine } from './error-lines.js';
import { readLogLines } from './log-lines.js';

const CONTEXT = { before: 5, after: 15 };
const MAX_LINE_LENGTH = 8000;

type NumberedLine = readonly [number: number, text: string];

/**
 * The lines of a log, in about `mostCharacters` at most. Of a longer log these are its start, its errors with the lines around
 * them, and its end. A line says how many are left out between them.
 */
export async function excerptOfLog(file: string, mostCharacters: number): Promise<string[]> {
  const share = mostCharacters / 4;
  const [start, errors, end] = [new LineBudget(share), new LineBudget(share), new LineBudget(3 * share)];
  let [number, contextEnd] = [0, 0];
  for await (const lines of readLogLines(file)) {
    for (const whole of lines) {
      const line = [++number, whole.length > MAX_LINE_LENGTH ? `${whole.slice(0, MAX_LINE_LENGTH)}…` : whole] as const;
      if (!start.isFull) start.add(line);
      else end.add(line);
      if (start.isFull && !errors.isFull && readErrorLine(whole)) {
        for (const earlier of end.lines.slice(-1 - CONTEXT.before, -1))
          if (earlier[0] > contextEnd) errors.add(earlier);
        contextEnd = number + CONTEXT.after;
      }
      if (number <= contextEnd && !errors.isFull) errors.add(line);
    }
    end.dropOldest();
  }
  return withGaps([...start.lines, ...errors.lines, ...end.lines]);
}

class LineBudget {
  lines: NumberedLine[] = [];

  constructor(private left: number) {}

  get isFull(): boolean {
    return this.left <= 0;
  }

  add(line: NumberedLine): void {
    this.lines.push(line);
    this.left -= line[1].length + 1;
  }

  dropOldest(): void {
    this.lines = this.lines.filter(([, text]) => {
      if (this.left >= 0) return true;
      this.left += text.length + 1;
      return false;
    });
  }
}

function withGaps(lines: readonly NumberedLine[]): string[] {
  let last = 0;
  return [...new Map(lines)]
    .sort(([a], [b]) => a - b)
    .flatMap(([number, text]) => {
      const missing = number - last - 1;
      last = number;
      return missing > 0 ? [`[${formatCount(missing)} lines are left out]`, text] : text;
    });
}
