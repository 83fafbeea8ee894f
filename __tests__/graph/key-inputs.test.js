import { conf, junction, stack, TestProject } from '../support/project.js';

async function keyWith(settings) {
  return (await new TestProject({ 'project.conf': conf(settings), 'e.bst': stack() }).element('e.bst')).key;
}

test('a key depends on which warnings are fatal, and not on their order', async () => {
  const key = await keyWith({ 'fatal-warnings': ['overlaps', 'ref-not-in-track'] });
  expect(await keyWith({ 'fatal-warnings': ['ref-not-in-track', 'overlaps'] })).toBe(key);
  expect(await keyWith({ 'fatal-warnings': ['overlaps'] })).not.toBe(key);
});

test('dependencies of one name are staged in the order of their innermost junctions, and our own comes last', async () => {
  const subproject = (folder, name) => ({ [`${folder}/project.conf`]: conf({ name }), [`${folder}/x.bst`]: stack() });
  const order = ['z.bst:a.bst:x.bst', 'm.bst:x.bst', 'z.bst:x.bst', 'x.bst'];
  const project = new TestProject({
    ...subproject('m', 'm'),
    ...subproject('z', 'z'),
    ...subproject('z/a', 'a'),
    ...{ 'm.bst': junction('m'), 'z.bst': junction('z'), 'z/a.bst': junction('a'), 'x.bst': stack() },
  });
  for (const listed of [order, order.toReversed()]) {
    const { targets } = await project.write({ 'all.bst': stack(...listed) }).graph('all.bst');
    expect(targets[0].buildDependencies.map(({ name }) => name)).toEqual(order);
  }
});
