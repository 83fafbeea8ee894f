import fs from 'node:fs';
import { trackWith } from '../../src/commands/track-report.js';
import { affected } from '../../src/index.js';
import { sha256, tarOf } from '../support/archives.js';
import { commit, imports, stack, temporaryFolder, TestProject } from '../support/project.js';

const FILES = { 'lib.bst': imports('lib'), 'lib/a': 'one', 'app.bst': stack('lib.bst') };

function affectedBy(change, more) {
  const project = new TestProject({ ...FILES, ...more });
  const base = commit(project.directory, {});
  return affected(project.write(change).options({ base }));
}

test('elements that load neither before nor after a change are not listed, though a dependency has changed', async () => {
  const broken = { 'broken.bst': stack('gone.bst', 'lib.bst'), 'user.bst': stack('broken.bst') };
  const { elements, targets, errors } = await affectedBy({ 'lib/a': 'two' }, broken);
  expect(errors).toEqual([]);
  expect(elements.map(({ name }) => name)).toEqual(['lib.bst', 'app.bst']);
  expect(targets.toSorted()).toEqual(['app.bst', 'lib.bst']);
});

test('an element that no longer loads is an error, not an element without changes', async () => {
  expect((await affectedBy({ 'app.bst': 'kind: [' })).errors).toMatchObject([{ file: 'app.bst' }]);
});

test('an element that a tracked ref keeps from loading is not reported as rebuilt', async () => {
  const file = `${temporaryFolder('compositor-')}/sub.tar`;
  const release = async (element) => {
    const archive = await tarOf([
      { name: 'top/project.conf', text: 'name: sub\nmin-version: 2.0\n' },
      { name: `top/${element}`, text: 'kind: stack\n' },
    ]);
    fs.writeFileSync(file, archive);
    return sha256(archive);
  };
  const sources = [{ kind: 'tar', url: `file://${file}`, ref: await release('old.bst') }];
  const project = new TestProject({ 'sub.bst': { kind: 'junction', sources }, 'app.bst': stack('sub.bst:old.bst') });
  commit(project.directory, {});
  await project.element('app.bst');
  await release('new.bst');
  const report = await trackWith(project.options({ targets: ['sub.bst'] }), {});
  expect([report.tracked.length, report.affected.elements]).toEqual([1, []]);
});
