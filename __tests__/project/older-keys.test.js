import { conf, stack, TestProject } from '../support/project.js';

test.each([
  ['`url`', { 'a.bst': { kind: 'import', sources: [{ kind: 'tar', uri: 'a' }] } }],
  ['`public` as a mapping', { 'a.bst': { kind: 'stack', public: [{ domain: 'integration' }] } }],
  ['`filename`', { 'a.bst': { kind: 'stack', depends: [{ junction: 'b.bst' }] } }],
  ['remove it', { 'a.bst': { kind: 'junction', config: { 'ignore-junction-remotes': true } } }],
  ['`min-version`', { 'project.conf': conf({ 'format-version': 12 }) }],
  ['`artifacts` as a list', { 'project.conf': conf({ artifacts: { url: 'http://127.0.0.1' } }) }],
  ['remove this origin', { 'project.conf': conf({ plugins: [{ origin: 'core' }] }) }],
  ['without versions', { 'project.conf': conf({ plugins: [{ origin: 'local', path: '.', sources: { a: 0 } }] }) }],
])('an older form in a newer project gets a hint with %s', async (advice, files) => {
  const { errors } = await new TestProject({ 'a.bst': stack(), ...files }).build('a.bst');
  expect(errors).toMatchObject([{ hint: expect.stringContaining(advice) }]);
});

test.each([26, -1, 'new'])('the format-version %j is refused', async (version) => {
  const project = new TestProject({ 'project.conf': `name: a\nformat-version: ${version}\n`, 'a.bst': stack() });
  expect(await project.errors('a.bst')).toMatchObject([{ file: 'project.conf', line: 2 }]);
});
