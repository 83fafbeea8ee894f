import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { diagnosticsOf, messageOf } from '../diagnostics/caught.js';
import { failure } from '../diagnostics/diagnostic.js';
import type { ElementKind } from '../elements/kind.js';
import type { SourceKind } from '../sources/source.js';

/** Loads an element kind from a project's `.mjs` plugin. */
export async function loadElementKind(file: string): Promise<ElementKind> {
  const kind = (await defaultExport(file)) as Partial<ElementKind> | undefined;
  const configure = kind?.configure?.bind(kind);
  if (!configure) throw invalidExport(file, 'an object with a method `configure`');
  return { ...kind, configure: (element) => withWrappedMethods(wrapErrors(file, configure)(element), file) };
}

export async function loadSourceKind(file: string): Promise<SourceKind> {
  const kind = await defaultExport(file);
  if (typeof kind !== 'function') throw invalidExport(file, 'a function');
  return async (definition) => withWrappedMethods(await wrapErrors(file, kind as SourceKind)(definition), file);
}

async function defaultExport(file: string): Promise<unknown> {
  // `webpackIgnore` stops the bundler from trying to resolve the module at build time.
  const load = () => import(/* webpackIgnore: true */ pathToFileURL(file).href) as Promise<{ default?: unknown }>;
  return (await wrapErrors(file, load)()).default;
}

/** Wraps the object that a plugin returned, so that errors from its methods are reported as errors of the plugin. */
function withWrappedMethods<T extends object>(result: T, file: string): T {
  if (!('key' in Object(result)))
    throw failure('plugin-failed', `${path.basename(file)} returned no object with a \`key\``, placeIn(file));
  // The proxy's target is an empty object, because a proxy cannot replace the methods of a frozen target.
  return new Proxy({} as T, {
    get(_, name) {
      const member: unknown = Reflect.get(result, name);
      return typeof member === 'function' ? wrapErrors(file, (member as () => unknown).bind(result)) : member;
    },
  });
}

/**
 * Wraps a plugin's function. An unexpected error becomes `plugin-failed` at the plugin's line; diagnostics pass
 * unchanged.
 */
function wrapErrors<Args extends unknown[], Result>(
  file: string,
  work: (...args: Args) => Result,
): (...args: Args) => Result {
  const rethrow = (error: unknown): never => {
    if (diagnosticsOf(error)[0]?.code !== 'internal-error') throw error;
    throw failure('plugin-failed', `${path.basename(file)} failed: ${messageOf(error)}`, placeIn(file, error));
  };
  return (...args) => {
    try {
      const result = work(...args);
      return (result instanceof Promise ? result.catch(rethrow) : result) as Result;
    } catch (error) {
      return rethrow(error);
    }
  };
}

function invalidExport(file: string, expected: string): Error {
  return failure('plugin-failed', `the default export of ${path.basename(file)} must be ${expected}`, placeIn(file));
}

function placeIn(file: string, error?: unknown) {
  const { stack = '' } = (error ?? {}) as { stack?: string };
  const line = parseInt(stack.split(`${path.basename(file)}:`)[1] ?? '');
  return { file: path.basename(file), path: file, line: line || 1 };
}
