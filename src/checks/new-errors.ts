// Separates the errors that a change introduces from those that its base commit already had.
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { counted } from '../diagnostics/wording.js';

const MAX_NAMED = 20;

/** Identifies a diagnostic across commits. The line number is left out, because any edit above it changes it. */
export function fingerprintOf({ code, file, message }: Diagnostic): string {
  return JSON.stringify([code, file, message]);
}

/**
 * Downgrades to warnings the errors that the base has too. `broken` names the elements that loaded in the base, and no
 * longer do.
 */
export function downgradeOldErrors(
  found: readonly Diagnostic[],
  old: readonly Diagnostic[],
  broken: readonly string[],
): Diagnostic[] {
  const known = new Set(old.map(fingerprintOf));
  const errors = found.filter(({ severity }) => severity === 'error');
  const preexisting = new Set(errors.filter((each) => known.has(fingerprintOf(each))));
  const downgraded = found.map((each): Diagnostic =>
    preexisting.has(each)
      ? { ...each, severity: 'warning', via: [...(each.via ?? []), 'the base has this error too'] }
      : each,
  );
  // A change can break an element without a new error, by making the element depend on one that was already broken.
  if (broken.length === 0 || errors.length === 0 || errors.length > preexisting.size) return downgraded;
  const message = `the change makes ${counted(broken.length, 'more element')} depend on what does not load`;
  return [{ severity: 'error', code: 'newly-unloadable', message, details: broken.slice(0, MAX_NAMED) }, ...downgraded];
}
