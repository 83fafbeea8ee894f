import fs from 'node:fs';
import path from 'node:path';
import { affected, check, dependents } from '../../src/index.js';
import { cli } from '../support/processes.js';
import { commit, git, imports, stack, TestProject, withStatus } from '../support/project.js';

function changed(files) {
  const project = new TestProject({
    'lib.bst': imports('lib'),
    'lib/a': 'one',
    'app.bst': stack('lib.bst'),
    'old.bst': stack('gone.bst', 'lib.bst'),
    'older.bst': stack('gone.bst'),
  });
  const base = commit(project.directory, {});
  return { project: project.write(files), options: project.options({ base }) };
}

test('what the base has broken too is mentioned once, and does not fail the change', async () => {
  const { project, options } = changed({ 'lib/a': 'two' });
  const result = await affected(options);
  expect(result).toMatchObject({
    errors: [],
    warnings: [{ code: 'broken-in-base', details: [expect.stringContaining('gone.bst')] }],
  });
  expect(result.targets.toSorted()).toEqual(['app.bst', 'lib.bst']);
  expect(await check({ ...options, onlyNew: true })).toMatchObject({
    errors: [],
    warnings: [{ code: 'missing-file' }],
  });
  const built = await project.build([], { base: options.base, onlyAffected: true });
  expect([built.errors, withStatus(built, 'built')]).toEqual([[], ['app.bst', 'lib.bst']]);
});

test.each([
  ['breaks an element', { 'lib.bst': imports('absent') }, 'missing-file'],
  ['names what was missing before', { 'app.bst': stack('gone.bst') }, 'missing-file'],
  ['makes an element depend on a broken one', { 'app.bst': stack('old.bst') }, 'newly-unloadable'],
])('a change that %s fails', async (_, files, code) => {
  expect((await affected(changed(files).options)).errors).toMatchObject([{ code }]);
});

test('a named target that does not load is an error', async () => {
  expect((await affected({ ...changed({}).options, targets: ['old.bst'] })).errors).toMatchObject([
    { code: 'missing-file' },
  ]);
});

test('a file of the base that the clone lacks counts as changed', async () => {
  const { project, options } = changed({});
  const blob = git(project.directory, 'rev-parse', 'HEAD:lib/a');
  fs.rmSync(path.join(project.directory, '.git/objects', blob.slice(0, 2), blob.slice(2)));
  project.write({ 'lib/a': 'two' });
  expect((await check({ ...options, onlyNew: true })).errors).toEqual([]);
  expect(await affected({ ...options, targets: ['lib.bst'] })).toMatchObject({
    targets: ['lib.bst'],
    warnings: [{ code: 'base-incomplete' }],
  });
});

test('`dependents` says what needs an element, and by which path', async () => {
  const { project, options } = changed({
    'image.bst': { kind: 'compose', 'build-depends': ['app.bst'] },
    'old.bst': stack(),
    'older.bst': stack(),
  });
  expect((await cli(project, ['dependents', 'lib.bst'])).stdout).toBe(
    'app.bst -> lib.bst\nimage.bst -(build)-> app.bst -> lib.bst\nlib.bst is needed by 2 elements, 1 of them directly.\n',
  );
  expect((await dependents({ ...options, target: 'lib.bst', targets: ['old.bst'] })).dependents).toEqual([]);
  expect((await dependents({ ...options, target: 'lob.bst' })).errors).toMatchObject([
    { hint: expect.stringContaining('lib.bst') },
  ]);
});
