import { buildFields, isIntegration, jobFields, nameOf, recipeFields } from '../../src/build/cutoff/names.js';
import { BUSYBOX, conf, imports, local, runs, stack, TestProject } from '../support/project.js';

describe("a job's name", () => {
  const tree = (hash) => ({ digest: { hash } });
  const elementNamed = (name, ...uncachedEnvironment) => ({
    name,
    localName: name,
    project: { name: 'test' },
    uncachedEnvironment,
  });
  const COMMAND = { text: 'make', workingDirectory: '/a', isSilent: false, environment: { A: '1', B: '2', JOBS: '1' } };
  const JOB = { root: tree('a'), companions: [tree('b')], writable: ['/a'], workingDirectory: '/', collect: '/a' };
  const PLACE = { platform: { system: 'linux', architecture: 'x86-64' }, sandbox: 'native' };
  const named = ({ job, command, place, element = elementNamed('a.bst', 'JOBS', 'TERM') }) =>
    nameOf(jobFields({ ...JOB, commands: [{ ...COMMAND, ...command }], ...job }, element, { ...PLACE, ...place }));

  test.each([
    ['root', { job: { root: tree('other') } }],
    ['companions', { job: { companions: [tree('other')] } }],
    ['writable folders', { job: { writable: ['/'] } }],
    ['working folder', { job: { workingDirectory: '/a' } }],
    ['collected folder', { job: { collect: '/' } }],
    ['program', { job: { program: ['bash'] } }],
    ['command', { command: { text: 'make all' } }],
    ["command's folder", { command: { workingDirectory: '/' } }],
    ["command's silence", { command: { isSilent: true } }],
    ["variable's value", { command: { environment: { A: '1', B: '3' } } }],
    ['order of variables', { command: { environment: { B: '2', A: '1' } } }],
    ['list of uncached variables', { element: elementNamed('a.bst', 'JOBS') }],
    ['architecture', { place: { platform: { system: 'linux', architecture: 'aarch64' } } }],
    ['sandbox', { place: { sandbox: 'buildbox' } }],
  ])('changes with the %s', (_, change) => {
    expect(named(change)).not.toBe(named({}));
  });

  test.each([
    ['the value of an uncached variable', { command: { environment: { A: '1', B: '2', JOBS: '9' } } }],
    ['the order of the uncached variables', { element: elementNamed('a.bst', 'TERM', 'JOBS') }],
    ['the element', { element: elementNamed('b.bst', 'JOBS', 'TERM') }],
  ])('does not change with %s', (_, change) => {
    expect(named(change)).toBe(named({}));
  });

  test('of an integration has the element that it is for, and the uncached variables of the one that it is from', () => {
    const integrating = (name, environment) =>
      named({ element: elementNamed(name), command: { integrator: elementNamed('lib.bst', 'A'), environment } });
    expect(integrating('a.bst', { A: '1' })).toBe(integrating('a.bst', { A: '2' }));
    expect(integrating('a.bst', { A: '1' })).not.toBe(integrating('b.bst', { A: '1' }));
  });

  test("a job with any command of the element's own is no integration", () => {
    const integrates = { integrator: elementNamed('lib.bst') };
    expect([[integrates], [integrates, {}]].map((commands) => isIntegration({ commands }))).toEqual([true, false]);
  });
});

describe("a build's name", () => {
  const FILES = {
    'base.bst': stack(),
    'lib.bst': { kind: 'stack', depends: ['base.bst'], environment: { A: '1' } },
    'app.bst': runs('true', { 'build-depends': ['lib.bst'], 'runtime-depends': ['other.bst'], sources: local('src') }),
    'other.bst': stack(),
    'src/file': 'one',
  };
  async function fieldsOf(change, summary = { hash: 'files', mayIntegrate: false }) {
    const { targets, keys } = await new TestProject({ ...FILES, ...change }).graph('app.bst');
    const staged = new Map(targets[0].buildDependencies.map((each) => [each, summary]));
    return [buildFields, recipeFields].map((fields) => fields(targets[0], staged, keys, 'native'));
  }

  test('has the build dependencies by position, with what each brings along', async () => {
    const [fields] = await fieldsOf();
    expect(fields).toMatchObject({
      element: 'test/app.bst',
      sandbox: 'native',
      dependencies: [
        [0, 'base.bst'],
        [1, 'lib.bst'],
      ],
      staged: [
        { element: 'test/base.bst', content: 'files', runtime: [], environment: undefined },
        { element: 'test/lib.bst', content: 'files', runtime: [0], environment: undefined },
      ],
    });
    const [{ staged }] = await fieldsOf({}, { hash: 'files', mayIntegrate: true });
    expect(staged[1].environment[0]).toContainEqual(['A', '1']);
  });

  const app = (more) => ({ 'app.bst': { ...FILES['app.bst'], ...more } });
  test.each([
    ['sources', { 'src/file': 'two' }, false],
    ['commands', app({ config: { 'install-commands': ['false'] } }), true],
    ['build root', app({ variables: { 'build-root': '/other' } }), true],
    ['sandbox settings', app({ sandbox: { 'build-uid': 1 } }), true],
  ])('changes with the %s', async (_, change, startsClean) => {
    const [before, after] = [await fieldsOf(), await fieldsOf(change)].map((both) => both.map(nameOf));
    expect([before[0] !== after[0], before[1] !== after[1]]).toEqual([true, startsClean]);
  });
});

describe('a whole build is not reused after a change to', () => {
  const at = (filename, location) => ({ filename, config: { location } });
  const script = (command, needs, more) => ({
    'app.bst': { kind: 'script', 'build-depends': ['base.bst', ...needs], config: { commands: [command] }, ...more },
  });
  const LIST = 'find /one /two -type f | sort >%{install-root}/out';
  const SHOW = 'cat /shown >%{install-root}/out';
  const integrates = (VALUE) =>
    runs('true', { environment: { VALUE }, public: { bst: { 'integration-commands': ['echo $VALUE >/shown'] } } });
  const environment = (value) => ({ environment: { VALUE: value } });

  test.each([
    [
      'where a dependency is staged',
      script(LIST, [at('a.bst', '/one'), at('b.bst', '/two')]),
      script(LIST, [at('a.bst', '/two'), at('b.bst', '/one')]),
      '/one/b\n/two/a\n',
    ],
    [
      'what a staged element brings with it',
      { ...script(LIST, [at('a.bst', '/one'), at('b.bst', '/one'), at('s.bst', '/two')]), 's.bst': stack('a.bst') },
      { 's.bst': stack('b.bst') },
      '/one/a\n/one/b\n/two/b\n',
    ],
    [
      'the environment of integration commands',
      { ...script(SHOW, ['a.bst']), 'a.bst': integrates('old') },
      { 'a.bst': integrates('new') },
      'new\n',
    ],
    [
      "the element's environment",
      script('echo $VALUE >%{install-root}/out', [], environment('old')),
      script('echo $VALUE >%{install-root}/out', [], environment('new')),
      'new\n',
    ],
    [
      'which of the staged elements are direct dependencies',
      { ...script(LIST, [at('s.bst', '/one'), at('b.bst', '/two')]), 's.bst': stack('a.bst') },
      script(LIST, [at('a.bst', '/two'), at('s.bst', '/one'), at('b.bst', '/two')]),
      '/one/a\n/two/a\n/two/b\n',
    ],
    ["a dependency's files", script('cat /a >%{install-root}/out', ['a.bst']), { 'a/a': 'new' }, 'new'],
    [
      "the element's sources",
      { 'app.bst': runs('cp %{build-root}/a out', { sources: imports('a').sources }) },
      { 'a/a': 'new' },
      'new',
    ],
  ])('%s', async (_, files, change, out) => {
    const project = new TestProject({
      ...BUSYBOX,
      'project.conf': conf(),
      ...{ 'a.bst': imports('a'), 'a/a': 'a', 'b.bst': imports('b'), 'b/b': 'b' },
      ...files,
    });
    expect(await project.files('app.bst')).not.toEqual({ out });
    expect(await project.write(change).files('app.bst')).toEqual({ out });
  });
});
