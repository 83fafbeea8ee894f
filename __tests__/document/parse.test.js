import { parse, refusal } from '../support/documents.js';

const CLEAN = 'kind: manual\ndescription: Grüße 🌍\ncommands:\n- |\n  one\n  two\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

test('every scalar stays the text that was typed, without the white space around it', () => {
  expect(parse('a: True\nb: 007\nc: 1e3\nd: ~\ne:\nf: " x "\ng: |\n  y\n').plain()).toEqual({
    a: 'True',
    b: '007',
    c: '1e3',
    d: '~',
    e: '',
    f: 'x',
    g: 'y',
  });
});

test.each([
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['CR', CLEAN.replaceAll('\n', '\r')],
  ['a byte-order mark', `\uFEFF${CLEAN}`],
  ['UTF-16LE', utf16(`\uFEFF${CLEAN}`)],
  ['UTF-16BE', utf16(`\uFEFF${CLEAN}`).swap16()],
  ['UTF-16 without a mark', utf16(CLEAN)],
  ['no final newline', CLEAN.trimEnd()],
  ['trailing spaces', CLEAN.replace('manual', 'manual  ').replace('commands:', 'commands:  ')],
  ['document markers', `---\n${CLEAN}...\n`],
])('a file saved with %s reads like a clean one', (_, content) => {
  expect(parse(content).plain()).toEqual({ kind: 'manual', description: 'Grüße 🌍', commands: ['one\ntwo'] });
});

test.each(['', '# only a comment\n', '---\n'])('the empty file %j is an empty mapping', (content) => {
  expect(parse(content).plain()).toEqual({});
});

test.each([
  ['a: 1\nb:\n\t- 2\n', 'invalid-yaml', 3, /tab/],
  ['a: 1\nb: 2\na: 3\n', 'invalid-yaml', 3, /"a" is given twice/],
  ['a:\u00a01\nb: 2\n', 'invalid-yaml', 1, /no-break space/],
  ['a: &x 1\n', 'invalid-yaml', 1, /anchors/],
  ['a: 1\nb: *x\n', 'invalid-yaml', 2, /aliases/],
  ['a: !tag 1\n', 'invalid-yaml', 1, /tags/],
  ['a: 1\n---\nb: 2\n', 'invalid-yaml', 3, /second YAML document/],
  ['- a\n', 'invalid-yaml', 1, /must hold a mapping/],
  ['[a]: 1\n', 'invalid-yaml', 1, /key must be a single value/],
  ['a: [1\n', 'invalid-yaml', 1, /not valid YAML/],
  [Buffer.from('a: 1\nb: Grüße\n', 'latin1'), 'invalid-encoding', 2, /encoding/],
  [`a: ${'['.repeat(5000)}`, 'limit-exceeded', 1, /nested deeper/],
])('bad file %# is refused with its line and cause', (content, code, line, message) => {
  expect(refusal(() => parse(content))).toMatchObject({
    code,
    file: 'file.yml',
    line,
    message: expect.stringMatching(message),
  });
});

test('an unknown key is underlined, and the nearest one is suggested', () => {
  expect(refusal(() => parse('kind: x\n  \nsorces: y\n').allowOnly(['kind', 'sources']))).toMatchObject({
    code: 'unknown-key',
    line: 3,
    column: 1,
    endColumn: 7,
    excerpt: 'sorces: y',
    hint: 'did you mean "sources"?',
  });
});

test('a key named like a property of Object is an ordinary key', () => {
  expect(Object.entries(parse('__proto__: a\nconstructor: b\n').plain())).toEqual([
    ['__proto__', 'a'],
    ['constructor', 'b'],
  ]);
});

test.each([
  ['a: [\n  b,\n]\n', { a: ['b'] }],
  ['x:\n  a: [\nb,\nc\nd]\n', { x: { a: ['b', 'c d'] } }],
  ['x:\n  a: "b\nc"\n  d: |\n    e\n', { x: { a: 'b c', d: 'e' } }],
  ['x:\n  a: {\nb: c\n}\n', { x: { a: { b: 'c' } } }],
  ['a: "b"#c\nd: [e,#f\n\tg]#h\ni: |#j\n  k\n', { a: 'b', d: ['e', 'g'], i: 'k' }],
])('%j is read as bst reads it, though it lacks white space', (text, value) => {
  expect(parse(text).plain()).toEqual(value);
});

test('a value after missing white space keeps its place', () => {
  expect(parse('a: [\nb,\n]#c\nd: e\n').scalar('d').place).toMatchObject({ line: 4, column: 4, endColumn: 5 });
});

test.each([
  ['echo note: this # why', "'echo note: this'"],
  ['[ -f x ] && make', "'[ -f x ] && make'"],
])('the command %s gets a hint with its quoted form', (command, form) => {
  expect(refusal(() => parse(`a:\n- ${command}\n`).strings('a')).hint).toBe(`put the value in quotes: - ${form}`);
});
