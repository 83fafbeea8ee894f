import fs from 'node:fs';
import path from 'node:path';
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import { check } from '../../src/index.js';
import { conf, stack, TestProject } from '../support/project.js';
import { TOOLS } from '../support/tools-folder.js';

// The schema is written in draft 4, and uses nothing that differs in the draft that Ajv knows.
const schema = JSON.parse(fs.readFileSync(path.join(TOOLS, 'sarif/sarif-2.1.0-rtm.5.json'), 'utf8'));
const ajv = addFormats(new Ajv({ strict: false, unicodeRegExp: false }));
const validate = ajv.compile(
  Object.fromEntries(Object.entries(schema).filter(([key]) => key !== '$schema' && key !== 'id')),
);

test.each([
  ['no findings', { 'project.conf': conf({ defaults: { targets: ['a.bst'] } }), 'a.bst': stack() }, 0],
  [
    'findings of each severity',
    { 'a b#.bst': stack('[x].bst'), 'aux.bst': stack(), 'é.bst': ': :', 'include/x.yml': 'a: b' },
    4,
  ],
  ['a project that does not load', { 'project.conf': 'name: [' }, 1],
])('the SARIF file of %s fits the schema', async (_, files, leastResults) => {
  const project = new TestProject(files);
  const sarif = path.join(project.home, 'check.sarif');
  await check(project.options({ sarif }));
  const log = JSON.parse(fs.readFileSync(sarif, 'utf8'));
  expect(log.runs[0].results.length).toBeGreaterThanOrEqual(leastResults);
  expect(validate(log) || validate.errors).toBe(true);
  expect(validate({ ...log, runs: [{ results: [] }] })).toBe(false);
});
