import { type Event, parseEvents, YAMLException } from 'js-yaml';
import { type DiagnosticError, failure } from '../diagnostics/diagnostic.js';
import { quotingHint } from './quoting-hint.js';
import type { TextFile } from './text-file.js';

const MAX_NESTING = 100;
/** Each padding parses the file again. This limits the total number of characters parsed for one file. */
const MAX_REPARSED_CHARACTERS = 2 ** 23;

/** Spaces that were inserted into the text. `offset` refers to the text with all earlier paddings applied. */
interface Padding {
  readonly offset: number;
  readonly length: number;
}

/**
 * Parses a file into js-yaml events. libyaml, which `bst` uses, needs less white space than YAML 1.2: continuation
 * lines inside `[]`, `{}` and quotes need no indentation, and a comment needs no space before it. When js-yaml fails at
 * such a place, this inserts spaces and parses again. The offsets in the returned events refer to the original text.
 */
export function readYamlEvents(file: TextFile): Event[] {
  const paddings: Padding[] = [];
  let [text, firstError] = [file.text, undefined as YAMLException | undefined];
  for (;;) {
    try {
      const events = parseEvents(text, { maxDepth: MAX_NESTING });
      return paddings.length === 0 ? events : events.map((event) => withoutPaddings(event, paddings));
    } catch (error) {
      if (!(error instanceof YAMLException)) throw error;
      firstError ??= error;
      const padding = paddingFor(error, text);
      if (!padding || paddings.length * text.length > MAX_REPARSED_CHARACTERS) throw syntaxError(firstError, file);
      text = text.slice(0, padding.offset) + ' '.repeat(padding.length) + text.slice(padding.offset);
      paddings.push(padding);
    }
  }
}

function paddingFor({ reason, mark }: YAMLException, text: string): Padding | undefined {
  const offset = mark?.position ?? 0;
  if (text[offset] === '#' && /\S/.test(text[offset - 1] ?? ' ')) return { offset, length: 1 };
  if (reason !== 'deficient indentation' || offset >= text.length) return undefined;
  const lineStart = text.lastIndexOf('\n', offset - 1) + 1;
  // js-yaml does not report how much indentation it needs, so each retry doubles the indentation.
  const length = Math.max(8, offset - lineStart);
  return length > 2 ** 10 ? undefined : { offset: lineStart, length };
}

function withoutPaddings(event: Event, paddings: readonly Padding[]): Event {
  const original = (padded: number) =>
    paddings.reduceRight((at, { offset, length }) => (at > offset ? Math.max(offset, at - length) : at), padded);
  const fields = Object.entries(event).map(([name, value]: [string, unknown]) => [
    name,
    typeof value === 'number' && /^start$|Start$|End$/.test(name) ? original(value) : value,
  ]);
  return Object.fromEntries(fields) as Event;
}

function syntaxError({ reason, mark }: YAMLException, file: TextFile): DiagnosticError {
  const offset = Math.min(mark?.position ?? 0, file.text.trimEnd().length);
  const place = file.place(offset, offset + 1);
  if (reason.includes('maxDepth'))
    return failure('limit-exceeded', `this file is nested deeper than the limit of ${MAX_NESTING} levels`, place);
  if (/^ *\t/.test(place.excerpt ?? ''))
    return failure('invalid-yaml', 'this line is indented with a tab', { ...place, hint: 'indent with spaces' });
  const lookalike = file.text.search(/[:-]\u00a0|^ *\u00a0/m);
  if (lookalike >= 0) {
    const at = file.text.indexOf('\u00a0', lookalike);
    return failure('invalid-yaml', 'this is a no-break space', {
      ...file.place(at, at + 1),
      hint: 'type an ordinary one',
    });
  }
  return failure('invalid-yaml', `this is not valid YAML: ${reason}`, { ...place, hint: quotingHint(place.excerpt) });
}
