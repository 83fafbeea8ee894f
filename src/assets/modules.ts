// Loads the trait and discovery classes from a user's folders, and warns about the files that cannot be used.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf } from '../diagnostics/caught.js';
import { type Warn, warning } from '../diagnostics/diagnostic.js';
import { sorted } from '../host/collections.js';
import { isDirectory } from '../host/files.js';
import { ANSWER_SHAPES } from './answers.js';

type Category = 'trait' | 'discovery';

const SCRIPT = /\.[mc]?js$/;
const STATIC_NAMES = ['canBind', 'traitName', 'discoveryName'];

function isTrait(exported: unknown): exported is object {
  return typeof exported === 'function' && 'canBind' in exported;
}

/** A discovery's `search` may be a static method or an instance method. */
function isDiscovery(exported: unknown): exported is object {
  return typeof exported === 'function' && ('search' in exported || 'search' in Object(exported.prototype));
}

/** Returns the traits, or the discoveries, that the scripts in `folders` export. An unusable file gives a warning. */
export async function loadClasses(folders: readonly string[], category: Category, warn: Warn): Promise<object[]> {
  const isWanted = category === 'trait' ? isTrait : isDiscovery;
  const found = new Set<object>();
  for (const folder of folders) {
    if (!isDirectory(folder)) warn(warning(`${category}-failed`, `there is no ${category} folder ${folder}`));
    const files = isDirectory(folder) ? await sourceFilesIn(folder) : [];
    for (const file of files) {
      const name = path.relative(folder, file);
      const warnAboutFile = (problem: string, hint?: string) => {
        warn(
          warning(`${category}-failed`, `the ${category} file ${name} ${problem}`, {
            file: name,
            path: file,
            line: 1,
            hint,
          }),
        );
      };
      try {
        for (const exported of (await exportsOf(file, files, warnAboutFile)).filter(isWanted))
          found.add(withFallbackName(exported, file));
      } catch (error) {
        warnAboutFile(`does not load: ${messageOf(error)}`);
      }
    }
  }
  return [...found];
}

async function exportsOf(
  file: string,
  all: readonly string[],
  warnAboutFile: (problem: string, hint: string) => void,
): Promise<unknown[]> {
  const stem = path.parse(file).name;
  const scripts = all.filter((each) => SCRIPT.test(each) && each !== file);
  if (!SCRIPT.test(file)) {
    const isCompiled = scripts.some((each) => path.parse(each).name === stem);
    if (!isCompiled) warnAboutFile('is not JavaScript, and is passed over', 'only .js, .mjs and .cjs files are loaded');
    return [];
  }
  // `webpackIgnore` keeps the bundler from resolving this import at build time.
  const module = (await import(/* webpackIgnore: true */ pathToFileURL(file).href)) as object;
  const exports: unknown[] = Object.values(module);
  const mistakes = exports.flatMap(mistakesIn);
  for (const [problem, hint] of mistakes) warnAboutFile(problem, hint);
  const isHelper = () =>
    scripts.some((each) => importsOf(each).some((other) => [file, file.replace(SCRIPT, '')].includes(other)));
  if (mistakes.length === 0 && !exports.some((each) => isTrait(each) || isDiscovery(each)) && !isHelper())
    warnAboutFile('exports no trait and no discovery', 'export a class with a static `canBind`, or one with `search`');
  return exports;
}

/** Approximates a script's imports: every string literal in it that starts with `./` or `../`, resolved to a path. */
function importsOf(script: string): string[] {
  const names = fs.readFileSync(script, 'utf8').match(/(?<=['"`])\.\.?\/[^'"`\n]+/g) ?? [];
  return names.map((name) => path.resolve(path.dirname(script), name));
}

/** Finds class members that are almost certainly mistakes, such as `can_bind` for `canBind`. */
function mistakesIn(exported: unknown): [problem: string, hint: string][] {
  if (typeof exported !== 'function') return [];
  const prototype = Object(exported.prototype) as object;
  const misspelt = (owner: object, names: readonly string[]) =>
    Object.getOwnPropertyNames(owner).flatMap((written): [string, string][] => {
      const meant = names.find((name) => name.toLowerCase() === written.replaceAll('_', '').toLowerCase());
      const isMisspelt = meant !== undefined && !(meant in owner) && !written.startsWith('_');
      return isMisspelt ? [[`has \`${written}\`, which is never used`, `name it \`${meant}\``]] : [];
    });
  const isOnInstance = 'canBind' in prototype && !isTrait(exported);
  return [
    ...misspelt(exported, STATIC_NAMES),
    ...misspelt(prototype, [...Object.keys(ANSWER_SHAPES), 'canBind']),
    ...(isOnInstance ? [['has a `canBind` that is not static', 'write `static canBind`'] as [string, string]] : []),
  ];
}

async function sourceFilesIn(folder: string): Promise<string[]> {
  const { default: glob } = await import('fast-glob');
  const ignore = ['**/node_modules', '**/*.d.{ts,mts,cts}'];
  return sorted(await glob('**/*.{js,mjs,cjs,ts,mts,cts,jsx,tsx,py}', { cwd: folder, absolute: true, ignore }));
}

/** Names an anonymous class after its file. */
function withFallbackName(exported: object, file: string): object {
  const { name } = exported as { name: string };
  return name === 'default' || name === ''
    ? Object.defineProperty(exported, 'name', { value: path.parse(file).name })
    : exported;
}
