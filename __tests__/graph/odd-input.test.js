import { check } from '../../src/index.js';
import { BUSYBOX, runs, stack, TestProject } from '../support/project.js';

const includes = (count, content) => ({
  ...Object.fromEntries(
    Array.from({ length: count }, (_, index) => [`${index}.yml`, content({ '(@)': `${index + 1}.yml` })]),
  ),
  [`${count}.yml`]: { x: 'y' },
  'e.bst': { kind: 'stack', public: { '(@)': '0.yml' } },
});

test.each([
  ['multiply', 40, (next) => ({ a: next, b: next }), '1,000,000 values'],
  ['form a long chain', 3000, (next) => next, '200 levels'],
  ['nest deeply', 100, (next) => ({ a: { b: { c: next } } }), '200 levels'],
])('includes that %s are refused at a limit', async (_, count, content, limit) => {
  expect(await new TestProject(includes(count, content)).errors('e.bst')).toMatchObject([
    { code: 'limit-exceeded', message: expect.stringContaining(limit) },
  ]);
});

test('a chain of includes within the limit loads', async () => {
  expect(await new TestProject(includes(190, (next) => ({ a: next }))).errors('e.bst')).toEqual([]);
});

test('a build may install folders 400 deep, and deeper ones than the limit are refused', async () => {
  const deep = (depth) => new TestProject({ ...BUSYBOX, 'e.bst': runs(`mkdir -p ${'d/'.repeat(depth)}`) });
  expect(Object.keys(await deep(400).files('e.bst'))).toHaveLength(1);
  expect((await deep(1500).build('e.bst')).errors).toMatchObject([{ code: 'too-deep', element: 'e.bst' }]);
});

test.each([
  ['description: %{prefix}/bin', "description: '%{prefix}/bin'"],
  ["description: it's: here", "description: 'it''s: here'"],
  ['depends:\n- *.bst', "- '*.bst'"],
  ['depends: [%{name}.bst, b.bst]', "depends: ['%{name}.bst', 'b.bst']"],
])('the slip %j gets the quoted form as a hint', async (line, quoted) => {
  const [{ hint }] = await new TestProject({ 'e.bst': `kind: stack\n${line}\n` }).errors('e.bst');
  expect(hint).toContain(quoted);
});

test('an edit of a list that nothing defines is named in the error', async () => {
  const project = new TestProject({ 'a.bst': stack(), 'e.bst': { kind: 'stack', depends: { '(>)': ['a.bst'] } } });
  expect(await project.errors('e.bst')).toMatchObject([
    { message: expect.stringContaining('(>), and there is no list') },
  ]);
});

test('a dependency with an empty junction is in the same project', async () => {
  const project = new TestProject({ 'a.bst': stack(), 'e.bst': stack(':a.bst', { filename: ':a.bst' }) });
  expect((await project.element('e.bst')).runtimeDependencies).toEqual(['a.bst']);
});

test.each(['**/elements/bad.bst', 'elements/{bad,other}.bst', './elements/*', 'ele**.bst'])(
  'checks.yml ignores by %s',
  async (pattern) => {
    const project = new TestProject({ 'elements/bad.bst': stack('nothing.bst'), 'checks.yml': { ignore: [pattern] } });
    expect((await check(project.options())).errors).toEqual([]);
  },
);

test('a long chain of links is refused at a limit', async () => {
  const link = (index) => [`${index}.bst`, { kind: 'link', config: { target: `${index + 1}.bst` } }];
  const links = Object.fromEntries(Array.from({ length: 600 }, (_, index) => link(index)));
  expect(await new TestProject({ ...links, '600.bst': stack() }).errors('0.bst')).toMatchObject([
    { code: 'limit-exceeded' },
  ]);
});

test('folders that nest too deep are refused at a limit', async () => {
  expect(await new TestProject({ [`${'d/'.repeat(600)}e.bst`]: stack() }).errors([])).toMatchObject([
    { code: 'too-deep' },
  ]);
});
