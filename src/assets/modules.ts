// Loads the traits and discoveries in a user's folders, and says why a file there cannot be used.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf } from '../diagnostics/caught.js';
import { type Warn, warning } from '../diagnostics/diagnostic.js';
import { sorted } from '../host/collections.js';
import { isDirectory } from '../host/files.js';
import { SHAPES } from './answers.js';
import type { DiscoveryClass } from './discovery.js';
import type { TraitClass } from './trait.js';

type Sort = 'trait' | 'discovery';

const SCRIPT = /\.[mc]?js$/;
const STATIC_NAMES = ['canBind', 'traitName', 'discoveryName'];

export function isTrait(exported: unknown): exported is TraitClass {
  return typeof exported === 'function' && 'canBind' in exported;
}

/** Its `search` may be static. */
export function isDiscovery(exported: unknown): exported is DiscoveryClass {
  return typeof exported === 'function' && ('search' in exported || 'search' in Object(exported.prototype));
}

/** What the scripts in some folders export, as far as it is wanted. A file that cannot be used costs a warning. */
export async function exportsIn<T>(
  folders: readonly string[],
  sort: Sort,
  isWanted: (exported: unknown) => exported is T,
  warn: Warn,
): Promise<T[]> {
  const found = new Set<T>();
  for (const folder of folders) {
    if (!isDirectory(folder)) warn(warning(`${sort}-failed`, `there is no ${sort} folder ${folder}`));
    const files = isDirectory(folder) ? await sourceFilesIn(folder) : [];
    for (const file of files) {
      const name = path.relative(folder, file);
      const complain = (problem: string, hint?: string) => {
        warn(
          warning(`${sort}-failed`, `the ${sort} file ${name} ${problem}`, { file: name, path: file, line: 1, hint }),
        );
      };
      try {
        for (const exported of (await exportsOf(file, files, complain)).filter(isWanted))
          found.add(named(exported, file));
      } catch (error) {
        complain(`does not load: ${messageOf(error)}`);
      }
    }
  }
  return [...found];
}

async function exportsOf(
  file: string,
  all: readonly string[],
  complain: (problem: string, hint: string) => void,
): Promise<unknown[]> {
  const stem = path.parse(file).name;
  const scripts = all.filter((each) => SCRIPT.test(each) && each !== file);
  if (!SCRIPT.test(file)) {
    const isCompiled = scripts.some((each) => path.parse(each).name === stem);
    if (!isCompiled) complain('is not JavaScript, and is passed over', 'only .js, .mjs and .cjs files are loaded');
    return [];
  }
  // The comment keeps the bundler from looking for the module itself.
  const module = (await import(/* webpackIgnore: true */ pathToFileURL(file).href)) as object;
  const exports: unknown[] = Object.values(module);
  const slips = exports.flatMap(slipsIn);
  for (const [problem, hint] of slips) complain(problem, hint);
  const isHelper = () =>
    scripts.some((each) => importsOf(each).some((other) => [file, file.replace(SCRIPT, '')].includes(other)));
  if (slips.length === 0 && !exports.some((each) => isTrait(each) || isDiscovery(each)) && !isHelper())
    complain('exports no trait and no discovery', 'export a class with a static `canBind`, or one with `search`');
  return exports;
}

/** The paths that a script names relative to itself, as an import does. */
function importsOf(script: string): string[] {
  const names = fs.readFileSync(script, 'utf8').match(/(?<=['"`])\.\.?\/[^'"`\n]+/g) ?? [];
  return names.map((name) => path.resolve(path.dirname(script), name));
}

/** The members of a class that were surely meant to be another, such as `can_bind`. */
function slipsIn(exported: unknown): [problem: string, hint: string][] {
  if (typeof exported !== 'function') return [];
  const prototype = Object(exported.prototype) as object;
  const misspelt = (owner: object, names: readonly string[]) =>
    Object.getOwnPropertyNames(owner).flatMap((written): [string, string][] => {
      const meant = names.find((name) => name.toLowerCase() === written.replaceAll('_', '').toLowerCase());
      const isSlip = meant !== undefined && !(meant in owner) && !written.startsWith('_');
      return isSlip ? [[`has \`${written}\`, which is never used`, `name it \`${meant}\``]] : [];
    });
  const isOnInstance = 'canBind' in prototype && !isTrait(exported);
  return [
    ...misspelt(exported, STATIC_NAMES),
    ...misspelt(prototype, [...Object.keys(SHAPES), 'canBind']),
    ...(isOnInstance ? [['has a `canBind` that is not static', 'write `static canBind`'] as [string, string]] : []),
  ];
}

async function sourceFilesIn(folder: string): Promise<string[]> {
  const { default: glob } = await import('fast-glob');
  const ignore = ['**/node_modules', '**/*.d.{ts,mts,cts}'];
  return sorted(await glob('**/*.{js,mjs,cjs,ts,mts,cts,jsx,tsx,py}', { cwd: folder, absolute: true, ignore }));
}

/** A class without a name goes by that of its file. */
function named<T>(exported: T, file: string): T {
  const { name } = exported as { name: string };
  return name === 'default' || name === ''
    ? Object.defineProperty(exported, 'name', { value: path.parse(file).name })
    : exported;
}
