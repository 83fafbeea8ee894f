// Minifies the files of a bundle, and makes the source maps that src/diagnostics/stack-trace.ts reads. Since dist/ is committed,
// a map has only what a stack trace needs: for each stretch of the bundle, its line in src/, with no columns, names or text.
import fs from 'node:fs';
import path from 'node:path';
import { decode, encode } from '@jridgewell/sourcemap-codec';
import { minifySync } from '@swc/core';

const LIBRARY = 'library';

/** `webpackMap` leads from the lines of `source` to those of the compiled files in build/. The result has no `map` if none is ours. */
export function minifyWithMap(source, webpackMap, options) {
  const { code, map } = minifySync(source, {
    module: true,
    compress: false,
    sourceMap: Boolean(webpackMap),
    ...options,
  });
  if (!webpackMap) return { code };
  const originOf = lineOrigins(JSON.parse(webpackMap));
  const sources = [LIBRARY];
  const mappings = decode(JSON.parse(map).mappings).map((segments) => {
    let last;
    return segments.flatMap(([column, , line]) => {
      const [file, sourceLine] = originOf(line) ?? [LIBRARY, 0];
      if (last === `${file}:${sourceLine}`) return [];
      last = `${file}:${sourceLine}`;
      if (!sources.includes(file)) sources.push(file);
      return [[column, sources.indexOf(file), sourceLine, 0]];
    });
  });
  return {
    code,
    map:
      sources.length > 1 ? JSON.stringify({ version: 3, sources, names: [], mappings: encode(mappings) }) : undefined,
  };
}

/** Gives a function from a line of webpack's output to the file and line in src/ that it was compiled from. */
function lineOrigins({ sources, mappings }) {
  const lines = decode(mappings);
  const compiled = sources.map((source) => {
    const name = /(?:^|\/)build\/(.*)\.js$/.exec(source)?.[1];
    const map = path.join('build', `${name}.js.map`);
    if (source.includes('node_modules') || !fs.existsSync(map)) return undefined;
    return { file: `src/${name}.ts`, lines: decode(JSON.parse(fs.readFileSync(map, 'utf8')).mappings) };
  });
  return (line) => {
    const [, source, compiledLine] = lines[line]?.[0] ?? [];
    const sourceLine = compiled[source]?.lines[compiledLine]?.[0]?.[2];
    return sourceLine === undefined ? undefined : [compiled[source].file, sourceLine];
  };
}
