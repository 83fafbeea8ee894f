import { diagnosticsOf } from '../diagnostics/caught.js';
import { renderDiagnostic, terminalStyle } from './terminal.js';

/**
 * Installs a handler that prints an uncaught error with its stack trace, and exits. Node's own handler would also print
 * a whole line of the bundle.
 */
export function reportCrashes(): void {
  Error.stackTraceLimit = 30;
  process.on('uncaughtException', (error) => {
    for (const each of diagnosticsOf(error))
      process.stderr.write(`${renderDiagnostic(each, terminalStyle(false, process.cwd(), true))}\n`);
    process.exit(1);
  });
}
