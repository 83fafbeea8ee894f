import fs from 'node:fs';
import path from 'node:path';
import { inspect } from 'node:util';
import { jest } from '@jest/globals';
import { Compositor, Configuration, editComposites, publish, Trait, withAssets } from '../../src/index.js';
import { cli } from '../support/processes.js';
import { git, imports, symlink, temporaryFolder, TestProject, writeFiles } from '../support/project.js';

class NoKeys extends Trait {
  static canBind = (identifier) => identifier.endsWith('.key');
  diagnostics = () => [{ severity: 'error', message: 'a private key' }];
}

test.each(['image.bst', 'app.bst'])('an error about a file in %s stops the publishing', async (target) => {
  const project = new TestProject({
    'app.bst': imports('app'),
    'app/etc/a.key': '',
    'image.bst': { kind: 'compose', 'build-depends': ['app.bst'] },
  });
  const tar = path.join(project.home, 'out.tar');
  const { errors } = await publish(project.options({ target, tar, traits: new Configuration({ traits: [NoKeys] }) }));
  expect(errors).toMatchObject([{ element: target, code: 'NoKeys', message: '/etc/a.key: a private key' }]);
  expect(fs.existsSync(tar)).toBe(false);
});

test('a fault of many files is one error, and a trait that throws on a file is named', async () => {
  class Broken extends NoKeys {
    diagnostics = () => 'wrong';
  }
  const project = new TestProject({ 'app.bst': imports('app'), 'app/a.key': '', 'app/b.key': '' });
  const traits = new Configuration({ traits: [NoKeys, Broken] });
  expect(
    await publish(project.options({ target: 'app.bst', tar: path.join(project.home, 'out.tar'), traits })),
  ).toMatchObject({
    errors: [{ message: '2 files: a private key', details: ['/a.key', '/b.key'] }],
    warnings: [{ code: 'trait-failed' }],
  });
});

test('an asset that is not valid says why', async () => {
  class Doubt extends Trait {
    static canBind = (identifier) => identifier === 'thing';
    isValid = () => false;
  }
  const unpinned = { kind: 'import', sources: [{ kind: 'remote', url: 'https://127.0.0.1/a' }] };
  const project = new TestProject({ 'app.bst': imports('app'), 'app/link': symlink('gone'), 'loose.bst': unpinned });
  await project.build('app.bst');
  const reasons = {
    thing: 'the trait "Doubt"',
    'app/link': 'links to gone',
    'app.bst!/link': 'links to gone',
    'app.bst!/absent': 'the trait "origin" says that it is not valid: ',
    'loose.bst': 'has no ref',
  };
  const { result } = await withAssets(
    project.options({ traits: new Configuration({ traits: [Doubt] }) }),
    (compositor) => Promise.all(Object.keys(reasons).map(async (name) => (await compositor.get(name)).diagnostics())),
  );
  expect(result).toMatchObject(Object.values(reasons).map((reason) => [{ message: expect.stringContaining(reason) }]));
});

test.each([
  ['a.ts', 'export class A {}', 'is not JavaScript'],
  ['a.mjs', 'export class A { static can_bind() {} }', 'name it `canBind`'],
  ['a.mjs', 'export class A { canBind() {} }', 'write `static canBind`'],
  ['a.mjs', 'export class A { static canBind() {} is_valid() {} }', 'name it `isValid`'],
  ['a.mjs', 'class A { static canBind() {} }', 'exports no trait'],
])('the trait file %s with %j gives one warning', async (name, text, advice) => {
  const project = new TestProject({
    [`traits/${name}`]: text,
    'traits/helper.mjs': 'export const limit = 1;',
    'traits/good.mjs': 'import "./helper.mjs"; export class Good { static canBind() { return "/a"; } }',
  });
  const { stderr } = await cli(project, ['--traits', 'traits', 'assets', 'get', 'project.conf']);
  expect([stderr.match(/warning\[/g).length, stderr]).toEqual([1, expect.stringContaining(advice)]);
});

test('`save` names the classes that it cannot keep', () => {
  const emitted = jest.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  expect(new Configuration({ traits: [NoKeys] }).save(path.join(temporaryFolder(), 'traits.json'))).toEqual(['NoKeys']);
  expect(emitted).toHaveBeenCalledWith(expect.stringContaining('leaves out NoKeys'), expect.anything());
});

test('an asset prints as its label, also one that takes time', async () => {
  class Named extends Trait {
    static canBind = () => true;
    label = async () => 'A name';
  }
  const asset = await new Compositor(new Configuration({ traits: [Named] })).get('thing');
  expect([`${asset}`, inspect(asset)]).toEqual(['A name', 'A name']);
});

test('`composites create` says how to keep the file out of git, until that is done', async () => {
  const project = new TestProject({ 'app.bst': imports('app'), 'app/a': '' });
  git(project.directory, 'init');
  const edit = async (more) => (await editComposites(project.options(more))).warnings;
  expect(await edit({ action: 'create' })).toMatchObject([{ hint: expect.stringContaining('/composites.yml') }]);
  writeFiles(project.directory, { '.git/info/exclude': '/composites.yml\n' });
  expect(await edit({ action: 'add', key: 'app.bst', folder: project.home })).toEqual([]);
});
