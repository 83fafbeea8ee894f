// Checks at run time what traits and discoveries return, because a user's classes are plain JavaScript.
import type { Diagnostic } from '../diagnostics/diagnostic.js';

/** The type that an answer must have. `name` describes the type in an error message. */
export interface Shape {
  readonly name: string;
  fits(answer: unknown): boolean;
}

const isText = (value: unknown) => typeof value === 'string';
const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const listOf = (name: string, fits: Shape['fits']): Shape => ({
  name: `a list of ${name}`,
  fits: (answer) => Array.isArray(answer) && answer.every(fits),
});

const TEXT: Shape = { name: 'a string', fits: isText };
const BOOLEAN: Shape = { name: 'true or false', fits: (answer) => typeof answer === 'boolean' };
export const TEXTS = listOf('strings', isText);

const isCount = (value: unknown) => Number.isInteger(value) && Number(value) > 0;
const DIAGNOSTIC_FIELDS: Readonly<Record<string, Shape['fits']>> = {
  ...Object.fromEntries(['code', 'hint', 'file', 'path', 'element', 'excerpt'].map((name) => [name, isText])),
  ...Object.fromEntries(['line', 'column', 'endColumn'].map((name) => [name, isCount])),
  ...Object.fromEntries(['details', 'via'].map((name) => [name, (value: unknown) => TEXTS.fits(value)])),
  severity: (value) => ['error', 'warning', 'notice'].some((each) => each === value),
};

/** The expected answer of each method that a trait may implement. */
export const SHAPES = {
  label: TEXT,
  info: TEXT,
  icon: TEXT,
  parent: TEXT,
  statusIcons: TEXTS,
  children: TEXTS,
  actions: listOf(
    'actions, each with a `name` and a function `run`',
    (each) => isRecord(each) && isText(each.name) && typeof each.run === 'function',
  ),
  diagnostics: listOf('diagnostics, each with a `message`', (each) => isRecord(each) && isText(each.message)),
  pull: BOOLEAN,
  isVisible: BOOLEAN,
  isValid: BOOLEAN,
  customData: { name: 'an object', fits: isRecord },
} satisfies Record<string, Shape>;

/** Returns undefined if the trait gave no answer. Throws if the answer has the wrong shape. */
export function checked<T>(answer: T | undefined, shape: Shape): T | undefined {
  if (answer === undefined || answer === null) return undefined;
  if (shape.fits(answer)) return answer;
  throw new Error(`the answer must be ${shape.name}`);
}

/**
 * Fills in the default severity and code of a trait's diagnostic. A malformed field is dropped, not rejected, so that a
 * typo in it does not hide an error.
 */
export function completed(diagnostic: Pick<Diagnostic, 'message'>, trait: string): Diagnostic {
  const fields = Object.entries(diagnostic).filter(([name, value]) => DIAGNOSTIC_FIELDS[name]?.(value));
  return { severity: 'warning', code: trait, message: diagnostic.message, ...Object.fromEntries(fields) };
}
