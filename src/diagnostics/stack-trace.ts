// Maps the frames of a stack trace from the bundles to the source files. scripts/source-maps.js writes the source maps
// beside the bundles.
import fs from 'node:fs';
import { SourceMap, type SourceMapPayload } from 'node:module';
import { fileURLToPath } from 'node:url';

const FRAME = /^\s+at (?:async )?(?:.*? \()?(file:\/\/.*):(\d+):(\d+)\)?$/;

/** The parsed source map of each bundle, by the bundle's URL. */
const sourceMaps = new Map<string, SourceMap | undefined>();

/**
 * Returns one line for each frame, such as `at src/build/plan.ts:31: const steps = ...`. A frame in a library stays as
 * Node gives it.
 */
export function stackTraceOf(error: unknown): string[] | undefined {
  const { stack } = (error ?? {}) as { stack?: unknown };
  if (typeof stack !== 'string') return undefined;
  const frames = stack.split('\n').filter((line) => /^\s+at /.test(line));
  return frames.map((frame) => sourceFrameOf(frame) ?? frame.trim());
}

function sourceFrameOf(frame: string): string | undefined {
  const [, bundle, line, column] = FRAME.exec(frame) ?? [];
  if (bundle === undefined) return undefined;
  const entry = sourceMapOf(bundle)?.findEntry(Number(line) - 1, Number(column) - 1) ?? {};
  const { originalSource: source, originalLine = 0 } = entry as { originalSource?: string; originalLine?: number };
  if (!source?.startsWith('src/')) return undefined;
  // The Action is a checkout with src/ beside dist/. The npm package has only dist/.
  const lines = readOrUndefined(new URL(`../../${source}`, bundle))?.split('\n');
  const text = lines?.[originalLine]?.trim();
  return `at ${source}:${originalLine + 1}${text ? `: ${text}` : ''}`;
}

function sourceMapOf(bundle: string): SourceMap | undefined {
  if (!sourceMaps.has(bundle)) {
    const text = readOrUndefined(new URL(`${bundle}.map`));
    sourceMaps.set(bundle, text === undefined ? undefined : new SourceMap(JSON.parse(text) as SourceMapPayload));
  }
  return sourceMaps.get(bundle);
}

function readOrUndefined(file: URL): string | undefined {
  try {
    return fs.readFileSync(fileURLToPath(file), 'utf8');
  } catch {
    return undefined;
  }
}
