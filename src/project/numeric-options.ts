import { failure } from '../diagnostics/diagnostic.js';

/** The minimum of each option that is a count. */
const MIN_COUNTS = { builders: 1, fetchers: 1, jobs: 1, maxJobs: 0, networkRetries: 0, errorLines: 0 } as const;
const TIMES = ['elementTimeout', 'timeBudget', 'networkTimeout', 'queueTimeout'] as const;
/** These options end up in a build's environment, so they cannot be `Infinity`. */
const FINITE = ['jobs', 'maxJobs'];

type NumberOptions = Partial<Readonly<Record<keyof typeof MIN_COUNTS | (typeof TIMES)[number], unknown>>>;

/**
 * Throws if a numeric option is out of range. Callers of the library pass these options without a parser that checks
 * them.
 */
export function checkNumericOptions(options: NumberOptions): void {
  for (const [name, min] of Object.entries(MIN_COUNTS)) {
    const value = options[name as keyof typeof MIN_COUNTS];
    const isWhole = Number.isInteger(value) || (value === Infinity && !FINITE.includes(name));
    if (value !== undefined && !(isWhole && Number(value) >= min))
      throw invalidOption(name, `a whole number, ${min} or more`, value);
  }
  for (const name of TIMES) {
    const value = options[name];
    if (value !== undefined && !(typeof value === 'number' && value > 0))
      throw invalidOption(name, 'a number of seconds above 0', value);
  }
}

function invalidOption(name: string, expected: string, value: unknown): Error {
  const given = typeof value === 'number' ? String(value) : JSON.stringify(value);
  return failure('usage', `the option \`${name}\` must be ${expected}, and is ${given}`);
}
