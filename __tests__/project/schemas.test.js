import fs from 'node:fs';
import path from 'node:path';
import Ajv from 'ajv';
import glob from 'fast-glob';
import { load } from 'js-yaml';
import { ELEMENT_KEYS } from '../../src/graph/element-files.js';
import { check } from '../../src/index.js';
import { PROJECT_KEYS } from '../../src/project/static-conf.js';
import { REPOSITORY } from '../support/processes.js';
import { conf, imports, stack, TestProject } from '../support/project.js';

const schemaOf = (name) => JSON.parse(fs.readFileSync(path.join(REPOSITORY, `dist/schemas/${name}.json`), 'utf8'));
const ajv = new Ajv({ allowUnionTypes: true });
const FILES = { element: 'a.bst', project: 'project.conf', composites: 'composites.yml', checks: 'checks.yml' };
for (const name of Object.keys(FILES)) ajv.addSchema(schemaOf(name), name);

test.each([
  ['element', ELEMENT_KEYS],
  ['project', PROJECT_KEYS],
])('the schema for the %s has the keys that the loader takes', (name, keys) => {
  expect(Object.keys(schemaOf(name).properties).sort()).toEqual([...keys, '(!)', '(?)', '(@)'].sort());
});

test.each([
  ['element', '**/*.bst'],
  ['project', '**/project.conf'],
])('each %s of the examples is valid', (name, pattern) => {
  const files = glob.sync(pattern, { cwd: path.join(REPOSITORY, 'examples'), absolute: true });
  expect(files.length).toBeGreaterThan(1);
  expect(files.filter((file) => !ajv.validate(name, load(fs.readFileSync(file, 'utf8'))))).toEqual([]);
});

test.each([
  ['element', true, { ...stack(), '(?)': [{ True: { depends: { '(>)': [{ filename: ['b.bst'], type: 'all' }] } } }] }],
  ['element', true, imports('files', { variables: { level: 1, '(?)': [{ True: { level: 2 } }] } })],
  ['element', false, { kind: 'stack', dependencies: [] }],
  ['element', false, { kind: 'stack', depends: 'b.bst' }],
  ['element', false, imports('files', { 'build-depends': [{ filename: 'b.bst', type: 'build' }] })],
  ['element', false, { depends: [] }],
  ['project', true, conf({ options: { debug: { type: 'bool', description: 'Debug', default: false } } })],
  ['project', false, conf({ options: { debug: { type: 'boolean', description: 'Debug', default: false } } })],
  ['project', false, conf({ name: '1st' })],
  ['project', false, conf({ artifacts: { url: 'https://example.com' } })],
  ['composites', true, { enabled: true, composites: { b: 'files' } }],
  ['composites', false, { enabled: true, composites: { b: ['files'] } }],
  ['composites', false, { version: 2 }],
  [
    'checks',
    true,
    { rules: { 'case-clash': 'off', 'missing-ref': { ignore: ['a.bst'] } }, names: [{ pattern: '.*' }] },
  ],
  ['checks', false, { rules: { 'case-clash': 'fatal' } }],
])('the %s schema and the loader agree on %s for %j', async (name, isValid, document) => {
  const project = new TestProject({
    'a.bst': stack(),
    'b.bst': imports('files'),
    'files/a': '',
    [FILES[name]]: document,
  });
  const { errors } = await check(project.options());
  expect([ajv.validate(name, document), errors.length === 0]).toEqual([isValid, isValid]);
});
