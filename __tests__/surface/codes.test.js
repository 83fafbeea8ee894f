import fs from 'node:fs';
import path from 'node:path';
import { pythonCodes, typeScriptCodes } from '../support/codes.js';
import { codeIn, tablesOf } from '../support/manual.js';
import { REPOSITORY } from '../support/processes.js';

function sourceFiles(ending) {
  const folder = path.join(REPOSITORY, 'src');
  const names = fs.readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(ending));
  return Object.fromEntries(names.map((name) => [name, fs.readFileSync(path.join(folder, name), 'utf8')]));
}

describe('docs/codes.md', () => {
  const rows = tablesOf('docs/codes.md', 'Code').flat();
  const documented = rows.flatMap(([first]) => codeIn(first));

  test('has a row for each code of the source, and for no other', () => {
    const given = new Set([...typeScriptCodes(sourceFiles('.ts')), ...pythonCodes(sourceFiles('.py'))]);
    expect({
      codesWithoutRow: [...given].filter((code) => !documented.includes(code)),
      rowsWithoutCode: documented.filter((code) => !given.has(code)),
    }).toEqual({ codesWithoutRow: [], rowsWithoutCode: [] });
  });

  test('lists no code twice', () => {
    expect(documented.filter((code, index) => documented.indexOf(code) !== index)).toEqual([]);
  });

  test('gives a severity, a cause and a remedy in each row', () => {
    const isWhole = ([, severity, cause, remedy]) =>
      /^((error|warning|notice)(, |$))+$/.test(severity) && cause && remedy;
    expect(rows.filter((row) => !isWhole(row))).toEqual([]);
  });
});

describe('the search for codes in TypeScript', () => {
  const codesIn = (text) =>
    typeScriptCodes({
      'base.ts': `export function failure(code: string, message: string) { return { code, message }; }
        export const SHARED = 'shared';
        export class Node { error(code: string) { return failure(code, ''); } }`,
      'use.ts': `import { failure, SHARED } from './base.js';\n${text}`,
    });

  test.each([
    ["failure('a', 'message')", ['a']],
    ["const node = find(); node.child().error('a')", ['a']],
    ["warn({ code: isOld ? 'a' : 'b' })", ['a', 'b']],
    ["const OWN = 'own'; failure(OWN); failure(SHARED)", ['own', 'shared']],
    ["type Sort = 'a' | 'b'; function blame(sort: Sort) { failure(`${sort}-failed`); }", ['a-failed', 'b-failed']],
    ["const at = (line: number, code: string) => failure(code); at(1, 'a')", ['a']],
    ["function own() { const failure = (text: string) => text; failure('no code'); }", []],
    ["console.error('no code'); all.map(({ code }) => failure(code))", []],
  ])('resolves %s', (text, codes) => {
    expect(codesIn(text)).toEqual(codes);
  });

  test.each([
    'failure(compute())',
    'warn({ code: TABLE[name] })',
    'function blame(sort: string) { failure(`${sort}-failed`); }',
    "let code = 'a'; failure(code)",
    "['a'].map((code) => failure(code))",
    "const alias = failure; alias('a')",
    "import { failure as fail } from './base.js'; fail('a')",
  ])('refuses %s', (text) => {
    expect(() => codesIn(text)).toThrow(/^use\.ts:2: cannot tell/);
  });
});

describe('the search for codes in Python', () => {
  const codesIn = (text) => pythonCodes({ 'use.py': `${text}\n` });

  test.each([
    ['raise SourceError("text", reason="a")', ['a']],
    [`raise PluginError("text", reason=f"x-{'a' if old else 'b'}")`, ['x-a', 'x-b']],
    ['def __init__(self, reason: str = "a") -> None:', ['a']],
    ['super().__init__(message, reason=reason)', []],
  ])('resolves %s', (text, codes) => {
    expect(codesIn(text)).toEqual(codes);
  });

  test.each(['SourceError("text", reason=NAME)', 'SourceError("text", reason="a" + b)', 'DirectoryError("text", "a")'])(
    'refuses %s',
    (text) => {
      expect(() => codesIn(text)).toThrow(/^use\.py: cannot tell/);
    },
  );
});
