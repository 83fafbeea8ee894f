import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { mergeByCause } from '../diagnostics/merge.js';

/** Every command's result has these. It succeeded if there are no errors. */
export interface Findings {
  readonly errors: readonly Diagnostic[];
  /** Notices too. */
  readonly warnings: readonly Diagnostic[];
}

export function splitFindings(diagnostics: readonly Diagnostic[]): Findings {
  return {
    errors: diagnostics.filter(({ severity }) => severity === 'error'),
    warnings: diagnostics.filter(({ severity }) => severity !== 'error'),
  };
}

/** These are about how a project is written, and stay the same from one run to the next. */
const STYLE_CODES = [
  'unaliased-url',
  'redundant-ref',
  'deprecated-key',
  'deprecated-plugin',
  'dropped-list',
  'impossible-comparison',
];

/** A result as people are shown it: builds that share an error have one, and only `check` has warnings of style. JSON has them all. */
export function forDisplay<T extends Findings & { readonly command?: string }>(result: T): T {
  const warnings = result.warnings.filter(({ code }) => result.command === 'check' || !STYLE_CODES.includes(code));
  return { ...result, errors: mergeByCause(result.errors, { acrossBuilds: true }), warnings };
}
