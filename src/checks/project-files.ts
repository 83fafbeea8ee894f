import fs from 'node:fs';
import path from 'node:path';
import type { Place } from '../diagnostics/diagnostic.js';
import { type Matcher, wildcardMatcher } from '../document/glob.js';
import { encodingOf } from '../document/text-file.js';
import { once } from '../host/collections.js';
import { unlessMissing } from '../host/files.js';
import { MAX_PROJECT_DEPTH, projectTooDeep } from '../project/names.js';

const SKIPPED = new Set(['.git', '.bst', 'node_modules']);
const YAML = /\.(bst|conf|inc|ya?ml)(\.in)?$/;
const SCRIPT = /(^|\/)[Mm]akefile$|\.(js|mjs|mk|py|sh)$/;
const MAX_TEXT_BYTES = 2 ** 22;
const MAX_PATH_LENGTH = 4096;

/**
 * A project's files, and the file names that they mention. It searches the raw text, not the loaded project, so it
 * covers every value of every option and errs on the side of "used".
 */
export class ProjectFiles {
  constructor(private readonly root: string) {}

  /** Lists all files, relative to the project's folder. Nested projects are left out. */
  readonly all = once(() => this.filesBelow(''));

  placeOf(name: string): Place {
    return { file: name, path: path.join(this.root, name), line: 1 };
  }

  /** Returns '' for a file that is missing or too large. */
  textOf(name: string): string {
    const file = path.join(this.root, name);
    const stats = unlessMissing(() => fs.statSync(file));
    const bytes = stats?.isFile() && stats.size <= MAX_TEXT_BYTES ? fs.readFileSync(file) : Buffer.alloc(0);
    return new TextDecoder(encodingOf(bytes)).decode(bytes);
  }

  /** True if any YAML file or script mentions `name`, alone or at the end of a longer path. */
  isMentioned(name: string): boolean {
    return (
      this.mentions().endings.has(name) ||
      this.mentions().patterns.some((pattern) => pattern.test(name)) ||
      (/[\s,:=<>;|[\]{}()]/.test(name) && this.texts().some(({ text }) => text.includes(name)))
    );
  }

  /** True if `name` occurs in a file that has an include directive, `(@)`. */
  isIncluded(name: string): boolean {
    return this.texts().some(({ text }) => text.includes('(@)') && text.includes(name));
  }

  /** True if `name` is below a folder that a source's `path` names, or is the target of a symlinked patch. */
  isSourceFile(name: string): boolean {
    const folders = name.split('/').map((_, index, parts) => parts.slice(0, index).join('/') || '.');
    return (
      this.patchLinkTargets().has(name) ||
      folders.some((folder) => this.sourcePaths().some((pattern) => pattern.test(folder)))
    );
  }

  private readonly texts = once(() =>
    this.all()
      .filter((name) => YAML.test(name) || SCRIPT.test(name))
      .map((name) => ({ name, text: this.textOf(name) })),
  );

  private readonly mentions = once(() => {
    const words = new Set(this.texts().flatMap(({ text }) => fileNamesIn(text)));
    const endings = [...words].flatMap((word) =>
      word.split('/').map((_, index, parts) => parts.slice(index).join('/')),
    );
    return { endings: new Set(endings), patterns: [...words].filter((word) => word.includes('%{')).map(patternOf) };
  });

  private readonly sourcePaths = once(() => {
    const yamlFiles = this.texts().filter(({ name }) => YAML.test(name));
    const paths = yamlFiles.flatMap(({ text }) =>
      [...text.matchAll(/(?<![\w-])path["']?: *["']?((?:%\{[\w-]+\}|[^\r\n"',#}])+)/g)].map(([, each = '']) =>
        each.trim(),
      ),
    );
    return [...new Set(paths)].map((each) => patternOf(path.posix.normalize(each).replace(/(?<=.)\/$/, '')));
  });

  private readonly patchLinkTargets = once(() => {
    const links = this.all().filter(
      (name) => /\.(patch|diff)$/.test(name) && fs.lstatSync(path.join(this.root, name)).isSymbolicLink(),
    );
    return new Set(
      links.map((name) => path.posix.join(path.posix.dirname(name), fs.readlinkSync(path.join(this.root, name)))),
    );
  });

  private filesBelow(prefix: string): string[] {
    if (prefix.split('/').length > MAX_PROJECT_DEPTH) throw projectTooDeep(prefix);
    const entries = fs.readdirSync(path.join(this.root, prefix), { withFileTypes: true });
    if (prefix !== '' && entries.some(({ name }) => name === 'project.conf')) return [];
    return entries.flatMap((entry) => {
      if (!entry.isDirectory()) return prefix + entry.name;
      return SKIPPED.has(entry.name) ? [] : this.filesBelow(`${prefix}${entry.name}/`);
    });
  }
}

/**
 * Splits the text into words first, then finds file names. A single regex for both steps would take quadratic time on a
 * long word, such as base64 data.
 */
function fileNamesIn(text: string): string[] {
  const words = text.match(/(?:[^\s"'`,:=<>;|[\]{}()]+|(?<=%)\{[\w-]+\})+/g) ?? [];
  return words
    .filter(({ length }) => length <= MAX_PATH_LENGTH)
    .flatMap((word) => /^.+\.(?:bst|inc|ya?ml|patch|diff)\b/.exec(word)?.[0] ?? []);
}

/** Turns a path into a matcher in which each `%{variable}` matches any text. */
function patternOf(written: string): Matcher {
  return wildcardMatcher(written.replace(/[*?[]/g, '[$&]').replace(/%\{[\w-]+\}/g, '*'));
}
