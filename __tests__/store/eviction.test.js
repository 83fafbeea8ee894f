import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { deleteArtifacts, showArtifacts } from '../../src/index.js';
import { Store } from '../../src/store/store.js';
import { imports, TestProject } from '../support/project.js';

const NAMES = ['a', 'b', 'c', 'd'];
const projectWith = (cache) =>
  new TestProject(
    Object.fromEntries(
      NAMES.flatMap((name) => [
        [`${name}.bst`, imports(name)],
        [`${name}/data`, randomBytes(100 * 1024)],
      ]),
    ),
    { cache },
  );

async function held(project) {
  const { artifacts } = await showArtifacts(project.options({ targets: NAMES.map((name) => `${name}.bst`) }));
  return artifacts.flatMap(({ name, state }) => (state === 'cached' ? name[0] : [])).join('');
}

function kilobytes(project) {
  const folder = `${project.store}/blobs`;
  const sizes = fs.readdirSync(folder, { recursive: true }).map((name) => fs.statSync(`${folder}/${name}`));
  return sizes.reduce((total, stats) => total + (stats.isFile() ? stats.size : 0), 0) / 1024;
}

test('over its quota, the store loses what was used longest ago, down to the low watermark', async () => {
  const project = projectWith({ quota: '350K', 'low-watermark': '70%' });
  for (const name of 'abcad') expect((await project.build(`${name}.bst`)).warnings).toEqual([]);
  expect(await held(project)).toBe('ad');
  expect(kilobytes(project)).toBeLessThan(245);
  expect(Object.keys(await project.files('b.bst'))).toEqual(['data']);
});

test('what a run uses stays, with one warning that names the quota', async () => {
  const project = projectWith({ quota: '150K' });
  await project.build('d.bst');
  const { errors, warnings } = await project.build(['a.bst', 'b.bst', 'c.bst'], { builders: 1 });
  expect({ errors, warnings }).toMatchObject({
    errors: [],
    warnings: [{ code: 'store-full', details: [expect.stringContaining(project.store), 'its quota is 154 kB'] }],
  });
  expect(await held(project)).toBe('abc');
});

test('nothing is evicted while another run uses the store', async () => {
  const project = projectWith({ quota: '150K' });
  await project.build('a.bst');
  const other = new Store(project.store);
  await other.scratch.join();
  await project.build('b.bst');
  expect(await held(project)).toBe('ab');
  await other.close();
  await project.build('b.bst');
  expect(await held(project)).toBe('b');
});

test('a deleted artifact is gone, and the others stay whole', async () => {
  const project = projectWith({});
  await project.build();
  expect(await deleteArtifacts(project.options({ targets: ['b.bst'] }))).toMatchObject({
    deleted: ['b.bst'],
    errors: [],
  });
  expect(await held(project)).toBe('acd');
  expect((await project.element('b.bst', { strict: false })).state).toBe('buildable');
  expect(Object.keys(await project.files('c.bst'))).toEqual(['data']);
});

test.each([{ quota: '5 GX' }, { quota: '101%' }, { 'low-watermark': '1G' }])(
  '%j is refused at its line',
  async (cache) => {
    expect((await projectWith(cache).build()).errors).toMatchObject([{ code: 'invalid-value', line: 3 }]);
  },
);
