import { conf, stack, TestProject } from '../support/project.js';

async function keyWith(settings) {
  return (await new TestProject({ 'project.conf': conf(settings), 'e.bst': stack() }).element('e.bst')).key;
}

test('a key depends on which warnings are fatal, and not on their order', async () => {
  const key = await keyWith({ 'fatal-warnings': ['overlaps', 'ref-not-in-track'] });
  expect(await keyWith({ 'fatal-warnings': ['ref-not-in-track', 'overlaps'] })).toBe(key);
  expect(await keyWith({ 'fatal-warnings': ['overlaps'] })).not.toBe(key);
});
