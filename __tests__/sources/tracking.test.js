import fs from 'node:fs';
import path from 'node:path';
import { fetchSources, trackRefs } from '../../src/index.js';
import { sha256, tarOf } from '../support/archives.js';
import { cli } from '../support/processes.js';
import { conf, junction, readFiles, symlink, temporaryFolder, TestProject } from '../support/project.js';
import { serve, serveFiles } from '../support/servers.js';

const NEW = sha256('new');
const SUB = await tarOf([
  { name: 'sub/project.conf', text: 'name: sub\nmin-version: 2.0\n' },
  { name: 'sub/e.bst', text: 'kind: stack\n' },
]);
const aliases = { up: await serveFiles({ a: 'new', b: 'other', 'sub.tar': SUB }) };
const remote = (file, more) => ({ kind: 'import', sources: [{ kind: 'remote', url: `up:${file}` }], ...more });

const projectWith = (files, more) => new TestProject({ 'project.conf': conf({ aliases, ...more }), ...files });
const track = (project, targets, more) => trackRefs(project.options({ targets: [targets].flat(), ...more }));
const read = (project, name, encoding = 'utf8') => fs.readFileSync(path.join(project.directory, name), encoding);

const WRITTEN = `# Grüße
kind:   import

sources:
    -   kind: remote   # why
        url: "up:a"

        ref: 'REF'  # pinned
        # trailing
description: >
   folded
   text`;

test.each([
  ['as it is', (text) => Buffer.from(text)],
  ['with CRLF', (text) => Buffer.from(text.replaceAll('\n', '\r\n'))],
  ['with mixed line endings', (text) => Buffer.from(text.replace('\n', '\r\n'))],
  ['with a byte-order mark', (text) => Buffer.from(`\uFEFF${text}`)],
  ['in UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
])('only the ref changes in a file saved %s', async (_, saved) => {
  const project = projectWith({ 'e.bst': saved(WRITTEN) });
  expect(await track(project, 'e.bst')).toMatchObject({
    errors: [],
    changes: [{ element: 'e.bst', before: { ref: 'REF' }, after: { ref: NEW } }],
  });
  expect(read(project, 'e.bst', null)).toEqual(saved(WRITTEN.replace('REF', NEW)));
});

test('a ref is written where it was read: under its condition, in an include, and through a symlink', async () => {
  const shared =
    'sources:\n- kind: remote\n  (?):\n  - big:\n      url: up:b\n      ref: kept\n  - not big:\n      url: up:a\n';
  const project = projectWith(
    { 'e.bst': 'kind: import\n(@): link.yml\n', 'link.yml': symlink('shared.yml'), 'shared.yml': shared },
    { options: { big: { type: 'bool', description: '', default: false } } },
  );
  expect((await track(project, 'e.bst')).errors).toEqual([]);
  expect(readFiles(project.directory)).toMatchObject({
    'link.yml': '-> shared.yml',
    'shared.yml': `${shared}      ref: ${NEW}\n`,
  });
});

test('what was tracked is not downloaded again', async () => {
  const asked = [];
  const project = projectWith({ 'e.bst': remote('a') }, { aliases: { up: await serveFiles({ a: 'new' }, asked) } });
  await track(project, 'e.bst');
  expect(await project.files('e.bst')).toEqual({ a: 'new' });
  expect(asked).toEqual(['/a']);
});

test('a junction with no ref is tracked and fetched, and not built', async () => {
  const project = projectWith({ 'sub.bst': { kind: 'junction', sources: [{ kind: 'tar', url: 'up:sub.tar' }] } });
  expect(await project.errors('sub.bst:e.bst')).toMatchObject([{ code: 'subproject-inconsistent' }]);
  await track(project, 'sub.bst');
  expect((await fetchSources(project.options({ targets: ['sub.bst'] }))).elements).toMatchObject([
    { status: 'fetched' },
  ]);
  expect(await project.errors('sub.bst:e.bst')).toEqual([]);
  expect((await project.build('sub.bst')).errors).toMatchObject([{ code: 'junction-not-buildable' }]);
});

describe('across a junction', () => {
  const FILES = {
    'e.bst': remote('a', { depends: ['sub.bst:lib.bst'] }),
    'sub.bst': junction('sub'),
    'sub/project.conf': conf({ name: 'sub', aliases }),
    'sub/lib.bst': {
      kind: 'import',
      sources: [
        { kind: 'local', path: 'project.conf' },
        { kind: 'remote', url: 'up:b' },
      ],
    },
  };

  test('nothing is tracked unless it is asked for, and then it needs project.refs', async () => {
    const project = projectWith(FILES);
    expect((await track(project, 'e.bst', { deps: 'all' })).changes).toMatchObject([{ element: 'e.bst' }]);
    expect((await track(project, 'e.bst', { deps: 'all', crossJunctions: true })).errors).toMatchObject([
      { code: 'untrackable-sources' },
    ]);
  });

  test('refs go to project.refs, beside what it has', async () => {
    const refs = '# Ours\nprojects:\n  test:\n    e.bst:\n    - ref: old # note\n';
    const project = projectWith({ ...FILES, 'project.refs': refs }, { 'ref-storage': 'project.refs' });
    const { stdout } = await cli(project, ['source', 'track', '--deps', 'all', '-J', 'e.bst']);
    expect(stdout).toBe(`sub.bst:lib.bst: no ref -> ${sha256('other')}\ne.bst: old -> ${NEW}\n`);
    expect(read(project, 'project.refs')).toBe(
      refs.replace('old', NEW).replace('  test:', `  sub:\n    lib.bst:\n    - {}\n    - ref: ${sha256('other')}\n$&`),
    );

    const destination = temporaryFolder();
    await cli(project, ['source', 'checkout', '--deps', 'all', '--directory', destination, 'e.bst']);
    expect(Object.keys(readFiles(destination))).toEqual(['e/a', 'sub/lib/b', 'sub/lib/project.conf']);
  });
});

test('a failure leaves its file alone, and with on-error continue the others are written', async () => {
  const project = projectWith({ 'bad.bst': remote('missing'), 'good.bst': remote('a') });
  const before = read(project, 'bad.bst');
  expect(await track(project, ['bad.bst', 'good.bst'], { onError: 'continue', fetchers: 1 })).toMatchObject({
    errors: [{ code: 'download-failed', file: 'bad.bst', line: 3 }],
    changes: [{ element: 'good.bst' }],
  });
  expect(read(project, 'bad.bst')).toBe(before);
});

test('a file that is edited while it is tracked keeps that edit', async () => {
  const up = await serve((_, response) => {
    project.write({ 'e.bst': 'kind: stack\n' });
    response.end('new');
  });
  const project = projectWith({ 'e.bst': remote('a') }, { aliases: { up } });
  expect((await track(project, 'e.bst')).errors).toMatchObject([{ code: 'file-changed' }]);
  expect(read(project, 'e.bst')).toBe('kind: stack\n');
});

test('elements that include one source get a ref each, and cannot track two into a shared one', async () => {
  const including = (file) => `kind: import\nvariables:\n  file: ${file}\nsources:\n- (@): shared.yml\n`;
  const files = { 'shared.yml': 'kind: remote\nurl: up:%{file}\n', 'a.bst': including('a'), 'b.bst': including('b') };
  const project = projectWith(files);
  await track(project, ['a.bst', 'b.bst']);
  expect(readFiles(project.directory)).toMatchObject({
    'shared.yml': files['shared.yml'],
    'a.bst': `${files['a.bst']}  ref: ${NEW}\n`,
  });
  project.write({ ...files, 'shared.yml': `${files['shared.yml']}ref: old\n` });
  expect((await track(project, ['a.bst', 'b.bst'], { fetchers: 1 })).errors).toMatchObject([
    { code: 'conflicting-refs', file: 'b.bst' },
  ]);
});

test('project.refs does not depend on the order in which elements are tracked', async () => {
  const refsAfter = async (...names) => {
    const project = projectWith(Object.fromEntries(names.map((name) => [name, remote('a')])), {
      'ref-storage': 'project.refs',
    });
    project.write({ 'project.refs': 'projects:\n  test:\n    # Kept\n    c.bst:\n    - ref: old\n' });
    for (const name of names) await track(project, name);
    return read(project, 'project.refs');
  };
  const refs = await refsAfter('a.bst', 'b.bst', 'd.bst', 'e.bst');
  expect(refs.match(/\w\.bst/g).join()).toBe('a.bst,b.bst,c.bst,d.bst,e.bst');
  expect(await refsAfter('e.bst', 'b.bst', 'd.bst', 'a.bst')).toBe(refs);
});
