import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { mergeByCause } from '../diagnostics/merge.js';

/** The diagnostics in every command's result. A command succeeded if `errors` is empty. */
export interface Findings {
  readonly errors: readonly Diagnostic[];
  /** Warnings and notices. */
  readonly warnings: readonly Diagnostic[];
}

export function splitFindings(diagnostics: readonly Diagnostic[]): Findings {
  return {
    errors: diagnostics.filter(({ severity }) => severity === 'error'),
    warnings: diagnostics.filter(({ severity }) => severity !== 'error'),
  };
}

/** Warnings about how a project is written. They would repeat unchanged in every run. */
const STYLE_CODES = [
  'unaliased-url',
  'redundant-ref',
  'deprecated-key',
  'deprecated-plugin',
  'dropped-list',
  'impossible-comparison',
];

/**
 * Prepares a result for people to read: builds that failed with the same error are merged into one entry, and style
 * warnings are dropped unless the command is `check`. JSON output is not filtered.
 */
export function forDisplay<T extends Findings & { readonly command?: string }>(result: T): T {
  const warnings = result.warnings.filter(({ code }) => result.command === 'check' || !STYLE_CODES.includes(code));
  return { ...result, errors: mergeByCause(result.errors, { acrossBuilds: true }), warnings };
}
