import fc from 'fast-check';
import { conf, junction, link, temporaryFolder, writeFiles } from '../support/project.js';
import { shownByBoth, withBst } from '../support/tools.js';

const env = withBst();
const SEEDS = Array.from({ length: Number(process.env.RANDOM_PROJECTS ?? 12) }, (_, index) => index + 1);

const OPTIONS = {
  debug: { type: 'bool', description: '', default: false, variable: 'debug' },
  size: { type: 'enum', description: '', values: ['small', 'large'], default: 'small', variable: 'size' },
  parts: { type: 'flags', description: '', values: ['x', 'y'], default: ['y', 'x'], variable: 'parts' },
};

/** A valid project with a subproject. Some elements have enough dependencies for the sort to merge and gallop. */
function randomProject(seed) {
  const numbers = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 200_000 });
  const below = (limit) => numbers.pop() % limit;
  const pick = (...choices) => choices[below(choices.length)];
  const times = (most, make) => Array.from({ length: below(most + 1) }, make);
  const maybe = (key, make) => (below(3) === 0 ? { [key]: make() } : {});
  const text = () =>
    times(3, () =>
      pick('a', ' ', 'é', '🌍', '"', '/', '\\', '\n', '007', '%{prefix}', '%{size}', '%{parts}', '%{base}'),
    ).join('');
  const condition = () =>
    pick('debug', 'not debug', 'size == "large"', '"x" in parts and not debug', 'size in ["small"] or debug');
  const edit = () => ({ [pick('(<)', '(>)', '(=)')]: times(2, text) });
  const settings = (depth = 0) => ({
    ...maybe('variables', () => ({ [pick('one', 'two', 'lib')]: text() })),
    ...maybe('environment', () => ({ [pick('A', '10', '9')]: text() })),
    ...maybe('config', () => ({ 'build-commands': pick(edit(), edit(), [text()]) })),
    ...maybe('public', () => ({ bst: { 'split-rules': { devel: edit() } }, [pick('a', 'é')]: text() })),
    ...(depth < 2 && maybe('(?)', () => times(2, () => ({ [condition()]: settings(depth + 1) })))),
  });

  function project(name, count, outside) {
    const names = [];
    const includable = ['one.yml', 'two.yml', ...(outside.length > 0 ? ['sub.bst:two.yml'] : [])];
    const files = { 'one.yml': settings(), 'two.yml': { ...settings(), '(@)': 'one.yml' } };
    const dependency = () => {
      const filename = pick(...names, ...outside);
      return pick(
        filename,
        filename,
        { filename, type: 'build' },
        { filename, type: 'runtime' },
        { filename, strict: true },
      );
    };
    for (let index = 0; index < count; index++) {
      const most = index === 0 ? 0 : index < count - 6 ? 2 : 400;
      const includes = maybe('(@)', () => [pick(...includable), ...times(1, () => pick(...includable))]);
      const depends = times(most, dependency);
      const file = `${pick('', 'a/', 'Z/')}${below(100)}-${index}.bst`;
      files[file] =
        index > 0 && below(15) === 0
          ? link(pick(...names))
          : { kind: 'manual', depends: most > 2 && below(2) ? depends.sort() : depends, ...settings(), ...includes };
      names.push(file);
    }
    files['project.conf'] = conf({
      name,
      options: OPTIONS,
      variables: { base: name },
      elements: { manual: settings() },
    });
    return { names, files };
  }

  const sub = project('sub', 30, []);
  const top = project(
    'top',
    250,
    sub.names.map((name) => `sub.bst:${name}`),
  );
  return {
    ...top.files,
    ...Object.fromEntries(Object.entries(sub.files).map(([name, content]) => [`sub/${name}`, content])),
    'project.conf': { ...top.files['project.conf'], defaults: { targets: top.names.slice(-6) } },
    'mine.bst': { kind: 'manual' },
    'sub.bst': junction('sub', {
      options: { size: pick('small', 'large'), debug: '%{debug}' },
      overrides: { [pick(...sub.names)]: 'mine.bst' },
    }),
  };
}

test.each(SEEDS)('random project %i loads as it does in bst', async (seed) => {
  const folder = writeFiles(temporaryFolder(), randomProject(seed));
  const { bst, compositor } = await shownByBoth(['-C', folder, '-o', 'debug', String(seed % 2 === 0)], env);
  expect(bst).not.toEqual([]);
  expect(compositor).toEqual(bst);
});
