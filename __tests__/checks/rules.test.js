import fs from 'node:fs';
import path from 'node:path';
import { CODES, RULES } from '../../src/checks/rules.js';
import { check } from '../../src/index.js';
import { REPOSITORY } from '../support/processes.js';
import { conf, imports, junction, link, stack, symlink, TestProject } from '../support/project.js';

const SUBPROJECT = {
  'sub/project.conf': conf({ name: 'sub' }),
  'sub/inner.bst': stack(),
  'sub/deep.bst': junction('deep'),
  'sub/deep/project.conf': conf({ name: 'deep' }),
  'sub/deep/inner.bst': stack(),
  'files/a': '',
};
// The subproject lies outside of the element folder.
const inElements = (files, more) => ({
  ...SUBPROJECT,
  'project.conf': conf({ 'element-path': 'elements', aliases: { up: 'https://example.com/' }, ...more }),
  ...Object.fromEntries(Object.entries(files).map(([name, content]) => [path.join('elements', name), content])),
});
const tar = (more) => ({ kind: 'import', sources: [{ kind: 'tar', url: 'up:a.tar', ref: 'a'.repeat(64), ...more }] });
const image = (domain) => ({ kind: 'compose', 'build-depends': ['b.bst'], config: { exclude: [domain] } });
const overriding = (overrides) => ({ 'j.bst': junction('sub', { overrides }), 'b.bst': stack() });
const NAMES = { '../checks.yml': { names: [{ elements: 'libs/*', pattern: '[a-z/]+\\.bst' }] }, 'A.bst': stack() };
const OPTION = { options: { arch: { type: 'enum', description: '', values: ['x', 'y'], default: 'x' } } };
const TARGET = { defaults: { targets: ['a.bst'] } };
const WITH_LIST = { 'b.bst': stack(), 'c.bst': stack(), '../list.yml': { depends: ['b.bst'] } };
const swap = (folder) => ({
  'a.bst': imports('files'),
  '../composites.yml': { enabled: true, composites: { a: folder } },
});

/** A code, where it is found, files that have the fault, the same without it, and more for project.conf. */
const CASES = [
  ['bad-characters-in-name', 'error a*b/c.bst:1', { 'a*b/c.bst': stack() }, { 'a b+/c.bst': stack() }],
  ['bad-characters-in-name', 'error é.bst:1', { 'é.bst': stack() }, { 'e.bst': stack(), 'é.txt': '' }],
  [
    'bad-element-suffix',
    'warning elements/a.yml:1',
    { 'a.yml': stack() },
    { 'a.yml': 'variables: {}', 'a.bst.in': stack() },
  ],
  [
    'case-clash',
    'warning libs/b.bst:1',
    { 'Libs/a.bst': stack(), 'libs/b.bst': stack() },
    { 'Libs/a.bst': stack(), 'Libs/b.bst': stack() },
  ],
  [
    'refused-by-bst',
    'warning elements/a.bst:2',
    { 'a.bst': 'kind: stack\ndepends: [j.bst:inner.bst]', 'j.bst': junction('sub') },
    { 'a.bst': 'kind: stack\ndepends: ["j.bst:inner.bst"]', 'j.bst': junction('sub') },
  ],
  [
    'refused-by-bst',
    'warning elements/a.bst:1',
    { 'a.bst': Buffer.from('kind: stack', 'utf16le') },
    { 'a.bst': stack() },
  ],
  ...['public: {a: [a?]}', '\t# why', 'description: |\n  a\u2028  b'].map((line) => [
    'refused-by-bst',
    `warning elements/a.bst:${line.split('\n').length + 1}`,
    { 'a.bst': `kind: stack\n${line}\n` },
    { 'a.bst': 'kind:\tstack\t# why\ndescription: |\n  a?\n  \tb\n' },
  ]),
  ['reserved-name', 'warning libs/Aux.bst:1', { 'libs/Aux.bst': stack() }, { 'libs/auxiliary.bst': stack() }],
  ['name-pattern', 'error libs/a_b.bst:1', { ...NAMES, 'libs/a_b.bst': stack() }, { ...NAMES, 'libs/ab.bst': stack() }],
  [
    'missing-file',
    'error a.bst:3',
    { 'a.bst': stack('j.bst:iner.bst'), 'j.bst': junction('sub') },
    { 'a.bst': stack('j.bst:inner.bst'), 'j.bst': junction('sub') },
  ],
  ['missing-file', 'error a.bst:3', { 'a.bst': link('b.bst') }, { 'a.bst': link('b.bst'), 'b.bst': stack() }],
  ['missing-file', 'error a.bst:4', { 'a.bst': imports('fils') }, { 'a.bst': imports('files') }],
  ['unopened-junction', 'warning j.bst:1', { 'j.bst': junction('files') }, { 'j.bst': junction('sub') }],
  ['unopened-junction', 'warning j.bst:1', overriding({ 'iner.bst': 'b.bst' }), overriding({ 'inner.bst': 'b.bst' })],
  [
    'dangling-override',
    'warning j.bst:7',
    overriding({ 'deep.bst:iner.bst': 'b.bst' }),
    overriding({ 'deep.bst:inner.bst': 'b.bst' }),
  ],
  ['dangling-override', 'warning j.bst:7', overriding({ 'inner.bst': 'c.bst' }), overriding({ 'inner.bst': 'b.bst' })],
  ['missing-ref', 'warning a.bst:3', { 'a.bst': tar({ ref: undefined }) }, { 'a.bst': tar() }],
  ['unaliased-url', 'warning a.bst:3', { 'a.bst': tar({ url: 'https://example.com/a.tar' }) }, { 'a.bst': tar() }],
  [
    'unknown-domain',
    'warning a.bst:6',
    { 'a.bst': image('docs'), 'b.bst': imports('files') },
    { 'a.bst': image('doc'), 'b.bst': imports('files') },
  ],
  [
    'misplaced-public-data',
    'warning a.bst:6',
    { 'a.bst': imports('files', { public: { 'split-rules': {} } }) },
    { 'a.bst': imports('files', { public: { bst: { 'split-rules': {} }, own: {} } }) },
  ],
  [
    'misplaced-public-data',
    'warning a.bst:7',
    { 'a.bst': imports('files', { public: { bst: { 'split-rule': {} } } }) },
    { 'a.bst': imports('files') },
  ],
  ['composite-outside', 'warning composites.yml:3', swap('../cache'), swap('sub')],
  [
    'dropped-list',
    'warning a.bst:4',
    { ...WITH_LIST, 'a.bst': { '(@)': 'list.yml', ...stack('c.bst') } },
    { ...WITH_LIST, 'a.bst': { '(@)': 'list.yml', kind: 'stack', depends: { '(>)': ['c.bst'] } } },
  ],
  [
    'impossible-comparison',
    'warning a.bst:3',
    { 'a.bst': 'kind: stack\n(?):\n- arch == "z": {}' },
    { 'a.bst': 'kind: stack\n(?):\n- arch == "y": {}' },
    OPTION,
  ],
  [
    'unused-element',
    'notice b.bst:1',
    { 'a.bst': stack(), 'b.bst': stack() },
    { 'a.bst': { ...stack(), '(?)': [{ False: { depends: ['b.bst'] } }] }, 'b.bst': stack() },
    TARGET,
  ],
  [
    'unused-include',
    'notice include/b.yml:1',
    { 'a.bst': stack(), '../include/b.yml': {} },
    { 'a.bst': { ...stack(), '(@)': 'include/b.yml' }, '../include/b.yml': {} },
  ],
  [
    'unused-patch',
    'warning patches/b.patch:1',
    { 'a.bst': imports('files'), '../patches/b.patch': '' },
    { 'a.bst': imports('patches'), '../patches/b.patch': '' },
  ],
  [
    'unused-patch',
    'warning old/b.patch:1',
    { 'a.bst': imports('files'), '../old/b.patch': '' },
    { 'a.bst': imports('files'), '../old/b.patch': '', '../files/b.patch': symlink('../old/b.patch') },
  ],
];

async function findings(files) {
  const project = new TestProject(files);
  fs.mkdirSync(project.store, { recursive: true });
  const { errors, warnings } = await check(project.options());
  return [...errors, ...warnings].map(({ code, severity, file, line }) => [code, `${severity} ${file}:${line}`]);
}

describe.each(CASES.map(([code, place, bad, good, more]) => ({ code, place, bad, good, more })))(
  '$code',
  ({ code, place, bad, good, more }) => {
    test(`is the only finding, as ${place}`, async () => {
      expect(await findings(inElements(bad, more))).toEqual([[code, place]]);
    });

    test('is not found without the fault', async () => {
      expect(await findings(inElements(good, more))).toEqual([]);
    });
  },
);

test('each rule has a case here, and each code that can be configured a row in the manual', () => {
  const manual = fs.readFileSync(path.join(REPOSITORY, 'docs/checks.md'), 'utf8');
  expect(RULES.filter(({ code }) => !CASES.some(([each]) => each === code))).toEqual([]);
  expect(CODES.filter((code) => !manual.includes(`| \`${code}\``))).toEqual([]);
  for (const { code, severity } of RULES) expect(manual).toMatch(new RegExp(`\`${code}\` +\\| ${severity} `));
});

test('a script with a word of megabytes is read to its end', async () => {
  const script = `blob=${'A'.repeat(3_000_000)}\npatch <b.patch\n`;
  expect(await findings({ 'a.bst': stack(), 'b.patch': '', 'c.patch': '', 'apply.sh': script })).toEqual([
    ['unused-patch', 'warning c.patch:1'],
  ]);
});
