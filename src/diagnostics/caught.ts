import { type Diagnostic, DiagnosticError, failure } from './diagnostic.js';
import { stackTraceOf } from './stack-trace.js';

const SYSTEM_HINTS: Readonly<Record<string, string>> = {
  E2BIG: "an element's commands must stay below 128 KiB: move long ones to a script among its sources",
  EACCES: 'check the permissions of that path',
  EROFS: 'choose a folder that can be written to',
};

/** The `code` of a failed system call, such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  const { code } = (error ?? {}) as { code?: unknown };
  return typeof code === 'string' ? code : undefined;
}

export function messageOf(error: unknown): string {
  const { message } = (error ?? {}) as { message?: unknown };
  return typeof message === 'string' ? message : String(error);
}

export function diskFull(symptom: string): DiagnosticError {
  return failure('disk-full', `the disk is full: ${symptom}`, {
    hint: 'free some space, or in the user configuration lower `cache.quota` or move `cachedir`',
  });
}

export function isDiskFull(error: unknown): boolean {
  return diagnosticsOf(error).some(({ code }) => code === 'disk-full');
}

/** Turns whatever was thrown into diagnostics. An error that nobody expected becomes an `internal-error`. */
export function diagnosticsOf(error: unknown): readonly Diagnostic[] {
  if (error instanceof DiagnosticError) return error.diagnostics;
  const message = messageOf(error);
  const code = systemCode(error);
  if (code === 'ENOSPC' || code === 'EDQUOT') return diskFull(message).diagnostics;
  if (code !== undefined && /^E[A-Z0-9]+$/.test(code)) {
    return [{ severity: 'error', code: 'system-error', message, hint: SYSTEM_HINTS[code], stack: stackTraceOf(error) }];
  }
  const hint =
    'this is a fault in Compositor: please report it, with the stack trace that `--debug` prints, or on GitHub a re-run with debug logging';
  return [{ severity: 'error', code: 'internal-error', message, hint, stack: stackTraceOf(error) }];
}
