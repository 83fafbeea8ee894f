import { diagnosticsOf } from '../diagnostics/caught.js';

/** The code of the error after which a command repairs the store, and starts again. */
export const DAMAGED = 'damaged-store';
/** The codes of errors that are the machine's fault, and not that of an element or a plugin. */
export const MACHINE_FAULTS = ['disk-full', DAMAGED];

/** True if the store needs a repair. Code that collects errors and goes on must rethrow such an error. */
export function isDamage(error: unknown): boolean {
  return diagnosticsOf(error).some(({ code }) => code === DAMAGED);
}
