import fs from 'node:fs';
import path from 'node:path';
import { unlessMissing } from '../host/files.js';

/** Matches a plugin that subclasses `BuildElement` and adds no code, so that only its YAML defaults matter. */
const DEFAULTS_ONLY = new RegExp(
  [
    String.raw`^from buildstream import BuildElement`,
    String.raw`class (\w+)\(BuildElement\):`,
    String.raw` +BST_MIN_VERSION = ["']2\.\d+["']`,
    String.raw`def setup\(\):`,
    String.raw` +return \1$`,
  ].join('\n'),
);

/**
 * Matches a comment, or a docstring on lines of its own. One pattern covers both, because a docstring can contain `#`
 * and a comment can contain quotes.
 */
const COMMENT_OR_DOCSTRING = /#.*|^[ \t]*("""|''')(?:\\[^]|(?!\1)[^\\])*\1(?=[ \t]*$)/gm;

export function isDefaultsOnly(python: string): boolean {
  const lines = python
    .replace(/^\uFEFF/, '')
    .replaceAll('\r', '')
    .replace(COMMENT_OR_DOCSTRING, '')
    .split('\n');
  return DEFAULTS_ONLY.test(
    lines
      .map((line) => line.trimEnd())
      .filter(Boolean)
      .join('\n'),
  );
}

/**
 * Reads a Python module, then every module in its folder that it imports directly or indirectly. Maps names to texts.
 */
export function readWithImports(folder: string, name: string): Map<string, string> {
  const modules = new Map<string, string>();
  const names = new Set([name]);
  for (const each of names) {
    // Normalise line endings, so that a checkout with CRLF gives the same hash.
    const text = unlessMissing(() => fs.readFileSync(path.join(folder, `${each}.py`), 'utf8'))?.replaceAll(
      '\r\n',
      '\n',
    );
    if (text === undefined) continue;
    modules.set(each, text);
    for (const [, module, listed = ''] of text.matchAll(/^[ \t]*from +\.(?:(\w+) +import| +import +(\([^)]*|.*))/gm))
      for (const imported of module === undefined ? (listed.match(/\w+/g) ?? []) : [module]) names.add(imported);
  }
  return modules;
}
