import { COLLECTION_STYLE, EVENT_ID, SCALAR_STYLE } from 'js-yaml';
import type { Place } from '../diagnostics/diagnostic.js';
import type { TextFile } from './text-file.js';
import { readYamlEvents } from './yaml-events.js';

export interface LibyamlRefusal extends Place {
  readonly message: string;
  readonly hint: string;
}

const REASONS = {
  inFlow: {
    message: 'bst cannot load a value with a colon or a question mark inside [] or {}, unless it has quotes',
    hint: 'put it in quotes',
  },
  tab: { message: 'bst cannot load a tab at the start of a line, or after the dash of a list', hint: 'use spaces' },
  lineBreak: { message: 'bst reads this invisible character as the end of a line', hint: 'remove it' },
};

/**
 * Finds the places where a file is valid YAML 1.2, but libyaml, the parser of `bst`, rejects it or reads it
 * differently.
 */
export function findLibyamlRefusals(file: TextFile): LibyamlRefusal[] {
  const { text } = file;
  const refusals: LibyamlRefusal[] = [];
  const add = (reason: keyof typeof REASONS, start: number, end = start + 1) =>
    refusals.push({ ...REASONS[reason], ...file.place(start, end) });
  const lineBreak = text.search(/[\u0085\u2028\u2029]/);
  if (lineBreak >= 0) add('lineBreak', lineBreak);
  if (!/(?<!%)\{|[[\t]/.test(text)) return refusals;

  const inFlow: boolean[] = [];
  let previousEnd = 0;
  /** Searches only the text between two scalars, where a tab cannot be part of a value. */
  const findTab = (end: number) => {
    const start = Math.max(0, previousEnd - 1);
    const tab = inFlow.at(-1) ? null : /\n(?: *-[ -]*)?\t/.exec(text.slice(start, end));
    if (tab) add('tab', start + tab.index + tab[0].length - 1);
  };
  for (const event of readYamlEvents(file)) {
    if (event.type === EVENT_ID.POP) inFlow.pop();
    if (event.type === EVENT_ID.SEQUENCE || event.type === EVENT_ID.MAPPING)
      inFlow.push(event.style === COLLECTION_STYLE.FLOW);
    if (event.type !== EVENT_ID.SCALAR || event.valueStart < 0) continue;
    const { valueStart, valueEnd, style } = event;
    findTab(valueStart);
    if (style === SCALAR_STYLE.PLAIN && inFlow.at(-1) && /[:?]/.test(text.slice(valueStart, valueEnd)))
      add('inFlow', valueStart, valueEnd);
    previousEnd = valueEnd;
  }
  findTab(text.length);
  return refusals;
}
