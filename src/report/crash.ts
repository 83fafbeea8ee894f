import { diagnosticsOf } from '../diagnostics/caught.js';
import { renderDiagnostic, terminalStyle } from './terminal.js';

/** Reports an error that no command has caught, always with its stack trace, and exits. Node itself would print a whole line of the bundle. */
export function reportCrashes(): void {
  Error.stackTraceLimit = 30;
  process.on('uncaughtException', (error) => {
    for (const each of diagnosticsOf(error))
      process.stderr.write(`${renderDiagnostic(each, terminalStyle(false, process.cwd(), true))}\n`);
    process.exit(1);
  });
}
