// Makes a compiled copy of the repository in which an environment variable switches any one mutant on.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { transformSync } from '@swc/core';
import { TOOLS } from '../../__tests__/support/tools-folder.js';
import { PARTS } from './parts.js';

/** Version 10 needs Node 22. */
const STRYKER = '9.0.1';
const SWC_OPTIONS = { swcrc: false, jsc: { target: 'es2022', parser: { syntax: 'typescript' } } };
export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));

/** The files that `names` stand for, relative to `root`. A name that does not exist is an error. */
export function filesOf(root, names, suffix) {
  const inside = (name) =>
    fs.readdirSync(path.join(root, name), { recursive: true }).map((each) => path.join(name, each));
  return names
    .flatMap((name) => (fs.statSync(path.join(root, name)).isDirectory() ? inside(name) : name))
    .filter((name) => name.endsWith(suffix))
    .sort();
}

/** Fills `copy`, and returns every mutant of every part. */
export async function instrumentInto(copy) {
  for (const name of ['src', '__tests__', 'dist', 'scripts', 'package.json'])
    fs.cpSync(path.join(REPOSITORY, name), path.join(copy, name), { recursive: true });
  fs.symlinkSync(fs.realpathSync(path.join(REPOSITORY, 'node_modules')), path.join(copy, 'node_modules'));
  const source = path.join(copy, 'src');
  const mutants = await addMutants(source);
  for (const name of filesOf(source, ['.'], '.ts')) {
    const { code } = transformSync(fs.readFileSync(path.join(source, name), 'utf8'), SWC_OPTIONS);
    fs.writeFileSync(path.join(source, name.replace(/ts$/, 'js')), code);
  }
  fs.writeFileSync(path.join(copy, 'dist/thread/index.js'), "import '../../src/store/thread.js';\n");
  // `@jest/globals` throws outside Jest.
  for (const name of filesOf(copy, ['__tests__'], '.js')) {
    const file = path.join(copy, name);
    fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace(/^import .* from '@jest\/globals';/m, ''));
  }
  return mutants;
}

async function addMutants(source) {
  const inputs = new Map();
  for (const [part, { sources, only = {} }] of Object.entries(PARTS))
    for (const name of filesOf(source, sources, '.ts')) {
      const content = fs.readFileSync(path.join(source, name), 'utf8');
      inputs.set(name, { name, part, content, mutate: only[name] ? [rangeOfFunction(content, only[name])] : true });
    }
  const options = { plugins: null, excludedMutations: [], ignorers: [] };
  const { files, mutants } = await (await loadInstrumenter()).instrument([...inputs.values()], options);
  for (const { name, content } of files) fs.writeFileSync(path.join(source, name), content);
  return mutants.map(({ id, fileName, location: { start, end }, replacement }) => {
    const { part, content } = inputs.get(fileName);
    const lines = content.split('\n').slice(start.line, end.line + 1);
    lines.push(lines.pop().slice(0, end.column));
    const original = lines.join('\n').slice(start.column);
    return { id, part, place: `src/${fileName}:${start.line + 1}:${start.column + 1}`, original, replacement };
  });
}

function rangeOfFunction(content, name) {
  const lines = content.split('\n');
  const first = lines.findIndex((line) => line.includes(`function ${name}(`));
  if (first < 0) throw new Error(`parts.js names the function ${name}, which does not exist`);
  return { start: { line: first, column: 0 }, end: { line: lines.indexOf('}', first), column: 1 } };
}

/** The first use installs Stryker's instrumenter outside the repository. */
async function loadInstrumenter() {
  const tools = path.join(TOOLS, `stryker-${STRYKER}`);
  const name = '@stryker-mutator/instrumenter';
  if (!fs.existsSync(path.join(tools, 'package-lock.json')))
    execFileSync('npm', ['install', '--ignore-scripts', '--prefix', tools, `${name}@${STRYKER}`], { stdio: 'inherit' });
  const { Instrumenter } = await import(pathToFileURL(path.join(tools, 'node_modules', name, 'dist/src/index.js')));
  return new Instrumenter({ debug() {}, info() {}, warn: console.error, isDebugEnabled: () => false });
}
