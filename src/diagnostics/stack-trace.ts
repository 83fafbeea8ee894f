// Turns the stack trace of a bundle into one of the source. scripts/source-maps.js writes the maps that lie beside the bundles.
import fs from 'node:fs';
import { SourceMap, type SourceMapPayload } from 'node:module';
import { fileURLToPath } from 'node:url';

const FRAME = /^\s+at (?:async )?(?:.*? \()?(file:\/\/.*):(\d+):(\d+)\)?$/;

/** One line for each frame, such as `src/build/plan.ts:31: const steps = ...`. A frame in a library stays as Node gives it. */
export function stackTraceOf(error: unknown): string[] | undefined {
  const { stack } = (error ?? {}) as { stack?: unknown };
  if (typeof stack !== 'string') return undefined;
  return stack.split('\n').flatMap((line) => (/^\s+at /.test(line) ? (sourceFrameOf(line) ?? line.trim()) : []));
}

function sourceFrameOf(frame: string): string | undefined {
  const [, bundle, line, column] = FRAME.exec(frame) ?? [];
  if (bundle === undefined) return undefined;
  const map = readOrUndefined(new URL(`${bundle}.map`));
  const entry =
    map === undefined
      ? {}
      : new SourceMap(JSON.parse(map) as SourceMapPayload).findEntry(Number(line) - 1, Number(column) - 1);
  const { originalSource: source, originalLine = 0 } = entry as { originalSource?: string; originalLine?: number };
  if (!source?.startsWith('src/')) return undefined;
  // The Action is a checkout with src/ beside dist/. The npm package has only dist/.
  const lines = readOrUndefined(new URL(`../../${source}`, bundle))?.split('\n');
  const text = lines?.[originalLine]?.trim();
  return `at ${source}:${originalLine + 1}${text ? `: ${text}` : ''}`;
}

function readOrUndefined(file: URL): string | undefined {
  try {
    return fs.readFileSync(fileURLToPath(file), 'utf8');
  } catch {
    return undefined;
  }
}
