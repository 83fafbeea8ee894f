// Checks at run time what traits and discoveries return, because a user's classes are plain JavaScript.
import type { Diagnostic } from '../diagnostics/diagnostic.js';

/** The type that an answer must have. `name` describes the type in an error message. */
export interface AnswerShape {
  readonly name: string;
  fits(answer: unknown): boolean;
}

const isString = (value: unknown) => typeof value === 'string';
const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const listOf = (name: string, fits: AnswerShape['fits']): AnswerShape => ({
  name: `a list of ${name}`,
  fits: (answer) => Array.isArray(answer) && answer.every(fits),
});

const STRING: AnswerShape = { name: 'a string', fits: isString };
const BOOLEAN: AnswerShape = { name: 'true or false', fits: (answer) => typeof answer === 'boolean' };
export const STRING_LIST = listOf('strings', isString);

const isPositiveInteger = (value: unknown) => Number.isInteger(value) && Number(value) > 0;
const DIAGNOSTIC_FIELDS: Readonly<Record<string, AnswerShape['fits']>> = {
  ...Object.fromEntries(['code', 'hint', 'file', 'path', 'element', 'excerpt'].map((name) => [name, isString])),
  ...Object.fromEntries(['line', 'column', 'endColumn'].map((name) => [name, isPositiveInteger])),
  ...Object.fromEntries(['details', 'via'].map((name) => [name, (value: unknown) => STRING_LIST.fits(value)])),
  severity: (value) => ['error', 'warning', 'notice'].some((each) => each === value),
};

/** The expected answer of each method that a trait may implement. */
export const ANSWER_SHAPES = {
  label: STRING,
  info: STRING,
  icon: STRING,
  parent: STRING,
  statusIcons: STRING_LIST,
  children: STRING_LIST,
  actions: listOf(
    'actions, each with a `name` and a function `run`',
    (each) => isRecord(each) && isString(each.name) && typeof each.run === 'function',
  ),
  diagnostics: listOf('diagnostics, each with a `message`', (each) => isRecord(each) && isString(each.message)),
  pull: BOOLEAN,
  isVisible: BOOLEAN,
  isValid: BOOLEAN,
  customData: { name: 'an object', fits: isRecord },
} satisfies Record<string, AnswerShape>;

/** Returns undefined if the trait gave no answer. Throws if the answer has the wrong shape. */
export function checkAnswer<T>(answer: T | undefined, shape: AnswerShape): T | undefined {
  if (answer === undefined || answer === null) return undefined;
  if (shape.fits(answer)) return answer;
  throw new Error(`the answer must be ${shape.name}`);
}

/**
 * Fills in the default severity and code of a trait's diagnostic. A malformed field is dropped, not rejected, so that a
 * typo in it does not hide an error.
 */
export function toDiagnostic(diagnostic: Pick<Diagnostic, 'message'>, trait: string): Diagnostic {
  const fields = Object.entries(diagnostic).filter(([name, value]) => DIAGNOSTIC_FIELDS[name]?.(value));
  return { severity: 'warning', code: trait, message: diagnostic.message, ...Object.fromEntries(fields) };
}
