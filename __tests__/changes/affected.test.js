import fs from 'node:fs';
import path from 'node:path';
import { affected, graph, why } from '../../src/index.js';
import { action, cli } from '../support/processes.js';
import {
  BUSYBOX,
  commit,
  conf,
  git,
  imports,
  junction,
  runs,
  stack,
  temporaryFolder,
  TestProject,
  withStatus,
} from '../support/project.js';

const tar = (ref) => ({ kind: 'tar', url: 'up:a.tar', ref: ref.repeat(64) });
const project = (more) =>
  conf({
    aliases: { up: 'https://example.com/' },
    defaults: { targets: ['app.bst', 'other.bst'] },
    plugins: [],
    variables: { level: '1', flags: '-O%{level}', unused: 'a' },
    ...more,
  });
const library = (more) => runs('echo %{flags} >library', { sources: [{ kind: 'local', path: 'src' }], ...more });
const FILES = {
  ...BUSYBOX,
  'project.conf': project(),
  'library.bst': library(),
  'src/main.c': 'one',
  'app.bst': runs('true', { 'build-depends': ['library.bst'] }),
  'other.bst': { kind: 'import', sources: [tar('a')] },
};

function committed(files = FILES) {
  const made = new TestProject(files);
  commit(made.directory, {});
  return made;
}

const names = ({ elements }) => elements.map(({ name }) => name).sort();
const BOTH = ['app.bst', 'library.bst'];
const variables = (changed) => ({ 'project.conf': project({ variables: { ...project().variables, ...changed } }) });
const CHANGES = [
  [
    'a variable that another uses',
    variables({ level: '2' }),
    BOTH,
    [{ type: 'variable', name: 'level', before: '1', after: '2', file: 'project.conf', line: 11 }],
  ],
  [
    'a file',
    { 'src/main.c': 'two', 'src/new.c': '' },
    BOTH,
    [{ message: 'the file src/main.c changed' }, { message: 'the file src/new.c was added' }],
  ],
  [
    'a command',
    {
      'library.bst': library({
        config: { 'install-commands': ['cd %{install-root}; echo %{flags} >library', 'true'] },
      }),
    },
    BOTH,
    [{ message: 'config.install-commands gained "true"', line: 5 }],
  ],
  [
    'the environment',
    { 'library.bst': library({ environment: { CC: 'cc' } }) },
    BOTH,
    [{ message: 'environment.CC was set to "cc"' }],
  ],
  ['public data', { 'library.bst': library({ public: { mine: { a: 'b' } } }) }, BOTH, [{ name: 'public.mine.a' }]],
  ['a source', { 'library.bst': library({ sources: [] }) }, BOTH, [{ message: 'the source local src was removed' }]],
  [
    'the sandbox',
    { 'library.bst': library({ sandbox: { 'build-uid': 7 } }) },
    BOTH,
    [{ name: 'sandbox.build-uid', after: '7' }],
  ],
];

test.each([
  ...CHANGES,
  [
    'a ref',
    { 'other.bst': { kind: 'import', sources: [tar('b')] } },
    ['other.bst'],
    [{ type: 'ref', after: 'b'.repeat(64), file: 'other.bst', line: 5 }],
  ],
  [
    'a kind',
    { 'other.bst': { kind: 'manual', sources: [tar('a')] } },
    ['other.bst'],
    [{ message: 'kind changed from "import" to "manual"' }],
  ],
  [
    "a dependency's run-time dependencies",
    { 'library.bst': library({ 'runtime-depends': ['other.bst'] }) },
    ['app.bst'],
    [{ message: 'other.bst is now staged, as library.bst needs it at run time', file: 'library.bst' }],
  ],
])('a change of %s', async (_, files, expected, reasons) => {
  const result = await affected(committed().write(files).options({ base: 'HEAD' }));
  expect([result.errors, result.warnings, names(result)]).toEqual([[], [], expected]);
  expect(result.causes).toMatchObject([{ reasons, reach: expected.length }]);
});

test.each(CHANGES)('`why` finds a change of %s since the last build', async (_, files, __, reasons) => {
  const made = new TestProject(FILES);
  await made.build('app.bst');
  // The dependency has been built again, and the target not yet.
  await made.write(files).build('library.bst');
  expect(await why(made.options({ target: 'app.bst' }))).toMatchObject({
    reasons: [{ type: 'dependency', name: 'library.bst' }],
    causes: [{ path: BOTH, reasons }],
  });
});

test('what is in no key affects nothing', async () => {
  const made = committed().write({ ...variables({ unused: 'b' }), 'library.bst': library({ description: 'new' }) });
  expect((await cli(made, ['affected', '--base', 'main'])).stdout).toMatch(/^No key has changed since \w{12}\.\n$/);
  expect((await cli(made, ['why', 'app.bst', '--base', 'main'])).stdout).toBe('app.bst has the same key.\n');
});

test('`affected` and `why` warn of an element that has no key, and had none', async () => {
  const untracked = (url) => ({ 'library.bst': library({ sources: [{ kind: 'tar', url }] }) });
  const made = committed({ ...FILES, ...untracked('up:a.tar') }).write(untracked('up:b.tar'));
  expect((await affected(made.options({ base: 'HEAD' }))).warnings).toMatchObject([
    {
      code: 'no-key',
      message: '2 elements cannot be compared, for lack of a key',
      details: ['library.bst has a source with no ref, or needs a plugin that does not run'],
    },
  ]);
  const { stdout, stderr } = await cli(made, ['why', 'app.bst', '--base', 'HEAD']);
  expect([stdout, stderr]).toEqual(['app.bst has no key.\n', expect.stringContaining('no-key')]);
});

test('the warning names five elements that lack a key, and counts the rest', async () => {
  const untracked = { kind: 'import', sources: [{ kind: 'tar', url: 'up:a.tar' }] };
  const made = committed({ ...FILES, ...Object.fromEntries([...'abcdefg'].map((name) => [`${name}.bst`, untracked])) });
  const [{ details, hint }] = (await affected(made.options({ base: 'HEAD', targets: ['?.bst'] }))).warnings;
  expect([details.length, details.at(-1), hint]).toEqual([6, 'and 2 more', expect.stringContaining('source track')]);
});

test('it says what is new and what is cached, in words too, and leaves the checkout alone', async () => {
  const made = committed().write({ 'src/main.c': 'two', 'new.bst': stack() });
  git(made.directory, 'add', 'src');
  await made.build('library.bst');
  const status = git(made.directory, 'status', '--porcelain');
  expect(
    (await cli(made, ['affected', '--base', 'HEAD', 'app.bst', 'n*.bst'])).stdout.replace(/since \w+/, 'since X'),
  ).toBe(
    [
      'library.bst, and 1 element after it',
      '  the file src/main.c changed',
      'new.bst',
      '  it is new (new.bst)',
      'Through their dependencies:',
      '  app.bst (may be reused)',
      '3 elements affected since X, 1 of them cached already: 1 must be built, and 1 may be reused.\n',
    ].join('\n'),
  );
  expect(git(made.directory, 'status', '--porcelain')).toBe(status);
});

test('it sees into a junction that is a submodule', async () => {
  const sub = temporaryFolder();
  commit(sub, { 'project.conf': conf({ name: 'sub' }), 'x.bst': imports('x'), 'x/file': 'one' });
  const made = committed({ 'sub.bst': junction('sub'), 'all.bst': stack('sub.bst:x.bst') });
  git(made.directory, '-c', 'protocol.file.allow=always', 'submodule', 'add', sub, 'sub');
  commit(made.directory, {});
  const options = made.options({ base: 'HEAD', targets: ['all.bst'] });
  expect(names(await affected(options))).toEqual([]);
  commit(path.join(made.directory, 'sub'), { 'x/file': 'two' });
  expect((await affected(options)).causes).toMatchObject([{ name: 'sub.bst:x.bst', reach: 2 }]);
});

test.each(['one', 'two'])('`why` tells junction %s from another junction of the same project', async (changed) => {
  const sub = (name) => ({ [`${name}/project.conf`]: conf({ name: 'sub' }), [`${name}/x.bst`]: imports('x') });
  const made = committed({
    'project.conf': conf({ junctions: { duplicates: { sub: ['one.bst', 'two.bst'] } } }),
    'one.bst': junction('one'),
    'two.bst': junction('two'),
    ...sub('one'),
    ...sub('two'),
    'one/x/one': '',
    'two/x/two': '',
    'all.bst': stack('one.bst:x.bst', 'two.bst:x.bst'),
  });
  await made.build('all.bst');
  made.write({ [`${changed}/x/${changed}`]: 'new' });
  const name = `${changed}.bst:x.bst`;
  for (const base of ['HEAD', undefined])
    expect(await why(made.options({ target: 'all.bst', base }))).toMatchObject({
      reasons: [{ type: 'dependency', name }],
      causes: [{ name, reasons: [{ message: `the file x/${changed} changed` }] }],
    });
});

test('a base that is broken gives a warning, and one that is unknown an error', async () => {
  const made = committed({ ...FILES, 'app.bst': 'kind: [' }).write({ 'app.bst': FILES['app.bst'] });
  expect(await affected(made.options({ base: 'HEAD' }))).toMatchObject({
    targets: ['app.bst'],
    warnings: [{ code: 'base-incomplete' }],
  });
  for (const base of ['nowhere', 'HEAD~3', '--all', 'a:b'])
    expect((await affected(made.options({ base }))).errors).toMatchObject([{ code: 'unknown-base' }]);
});

describe('in the shallow clone of a pull request', () => {
  function checkedOut() {
    const origin = committed().directory;
    git(origin, 'switch', '--create', 'topic');
    commit(origin, { 'src/main.c': 'two' });
    git(origin, 'switch', 'main');
    commit(origin, { 'other.bst': { kind: 'import', sources: [tar('b')] } });
    git(origin, 'switch', '--create', 'merged');
    git(origin, 'merge', '--no-edit', 'topic');
    const made = new TestProject({});
    fs.rmSync(made.directory, { recursive: true });
    git(made.home, 'clone', '--depth=1', `file://${origin}`, made.directory);
    return { made, env: { GITHUB_REF: 'refs/pull/1/merge', GITHUB_SHA: git(origin, 'rev-parse', 'HEAD') } };
  }

  test.each([
    ['origin/main', BOTH],
    ['HEAD^', BOTH],
    ['HEAD~2', [...BOTH, 'other.bst']],
  ])('%s is fetched', async (base, expected) => {
    expect(names(await affected(checkedOut().made.options({ base })))).toEqual(expected);
  });

  test('the Action gives outputs for a matrix, and the causes in the summary', async () => {
    const { made, env } = checkedOut();
    const { code, outputs, summary } = await action(made, { command: 'affected' }, env);
    expect({ code, ...outputs }).toMatchObject({
      code: 0,
      affected: '["library.bst","app.bst"]',
      'affected-targets': '["app.bst"]',
      'any-affected': 'true',
    });
    expect(summary).toContain('| <code>library.bst</code> | the file src/main.c changed | 2 |');
  });

  test('the Action builds only the affected targets', async () => {
    const { made, env } = checkedOut();
    expect(withStatus((await action(made, { 'only-affected': 'true' }, env)).report, 'built')).toEqual([
      'app.bst',
      'base.bst',
      'library.bst',
    ]);
  });
});

describe('graph', () => {
  const made = new TestProject({ ...FILES, 'all.bst': stack('app.bst', 'other.bst') });

  test('between two elements has all paths, in either order', async () => {
    const result = await graph(made.options({ between: ['base.bst', 'all.bst'] }));
    expect([names(result), result.shortestPath]).toEqual([
      ['all.bst', 'app.bst', 'base.bst', 'library.bst'],
      ['all.bst', 'app.bst', 'base.bst'],
    ]);
    expect((await graph(made.options({ between: ['app.bst', 'other.bst'] }))).errors).toMatchObject([
      { code: 'no-path' },
    ]);
  });

  test.each([
    [
      'dot',
      'digraph {\n  node [shape=box];\n  "base.bst";\n  "library.bst";\n  "library.bst" -> "base.bst" [style=dashed];\n}\n',
    ],
    ['mermaid', 'flowchart TD\n  n0["base.bst"]\n  n1["library.bst"]\n  n1 -.-> n0\n'],
  ])('as %s', async (format, text) => {
    expect((await cli(made, ['graph', '--format', format, '--between', 'library.bst', 'base.bst'])).stdout).toBe(text);
  });
});
