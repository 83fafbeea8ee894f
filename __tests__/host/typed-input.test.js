import os from 'node:os';
import { readInputs } from '../../src/action/inputs.js';
import { acceptOtherSpellings, joinPairs } from '../../src/cli/flags.js';
import { programOf } from '../../src/cli/program.js';
import { readSize, readTime } from '../../src/host/typed-input.js';
import { compressionOf } from '../../src/publish/compression.js';
import { parseRemoteSpec } from '../../src/remote/spec.js';
import { cli } from '../support/processes.js';
import { conf, stack, TestProject } from '../support/project.js';
import { ACTION, commandsOf } from '../support/surface.js';

/** Spellings that mean the same. The first is the plain one. */
const YES = ['true', 'True', 'TRUE', 'yes', 'Yes', 'y', 'on', 'ON', '1'];
const NO = ['false', 'False', 'FALSE', 'no', 'No', 'n', 'off', 'Off', '0'];
const TIME = ['5400', '90m', '1h30m', '1H 30M', '1.5h', '90 min', '1 hour 30 minutes', '5400s'];
const SIZE = ['10G', '10g', '10GB', '10 GB', '10GiB', '10 gib', '10240M', '10240 MB'];
const COUNT = ['8', '+8', '08', '8.0'];
const PATH = [`${os.homedir()}/a`, '~/a'];
const cased = (word) => [
  word,
  word.toUpperCase(),
  word.replace(/^./, (first) => first.toUpperCase()),
  word.replaceAll('-', '_'),
];

const booleans = Object.keys(ACTION.inputs).filter((name) => /^(true|false)$/.test(ACTION.inputs[name].default));
const INPUTS = [
  ...[...booleans, 'trust-project-code', 'page', 'comment'].flatMap((name) => [YES, NO].map((words) => [name, words])),
  ...['element-timeout', 'time-budget', 'queue-timeout', 'network-timeout', 'job-start'].map((name) => [name, TIME]),
  ...['shards', 'stages', 'image-layers'].map((name) => [name, COUNT]),
  ...['directory', 'config', 'traits', 'sarif', 'publish-tar', 'publish-folder', 'publish-sbom'].map((name) => [
    name,
    PATH,
  ]),
  ['cache-budget', SIZE],
  ['cache', ['off', ...NO]],
  ['cache', [...cased('read-write'), ...YES]],
  ['cache', [...cased('read-only'), 'readonly']],
  ['summary', ['never', ...NO]],
  ['summary', cased('on-failure')],
  ['python-plugins', [...cased('never'), ...NO]],
  ['command', cased('publish-index')],
  ['deps', [...cased('run'), 'runtime']],
  ['sandbox', ['buildbox', 'BuildBox']],
  ['on-error', cased('continue')],
  ['image-compression', [...cased('zstd'), 'zst']],
  [
    'targets',
    [
      'a.bst\nb c.bst',
      'a.bst b c.bst',
      'a.bst, b c.bst,',
      '["a.bst", "b c.bst"]',
      '["a.bst", b c.bst]',
      '["a.bst", "b c.bst",]',
      "[a.bst, 'b c.bst']",
      '- a.bst # one\r\n- b c.bst',
    ],
  ],
];

function inputsWith(given) {
  const original = process.env;
  const variables = Object.entries({ 'publish-image': 'localhost/a', base: 'main', ...given });
  process.env = Object.fromEntries(variables.map(([name, value]) => [`INPUT_${name.toUpperCase()}`, value]));
  try {
    return readInputs();
  } finally {
    process.env = original;
  }
}

test.each(INPUTS)('the input %s takes %j alike', (name, [plain, ...others]) => {
  for (const written of others)
    expect([written, inputsWith({ [name]: written })]).toEqual([written, inputsWith({ [name]: plain })]);
});

test.each([...booleans, 'page', 'comment'])('the input %s tells yes from no', (name) => {
  expect(inputsWith({ [name]: 'yes' })).not.toEqual(inputsWith({ [name]: 'no' }));
});

describe('every typed flag takes its usual spellings', () => {
  const program = programOf(() => undefined);
  acceptOtherSpellings(program);
  const options = [['', program], ...commandsOf(program)].flatMap(([, command]) =>
    command.options.filter(({ hidden }) => !hidden),
  );
  const spellingsOf = ({ flags, argChoices }) =>
    argChoices?.map(cased) ??
    (flags.startsWith('--traits') ? [PATH] : undefined) ??
    { time: [TIME], count: [COUNT], file: [PATH], folder: [PATH] }[/<(\w+)>/.exec(flags)?.[1]] ??
    [];

  test.each(options.flatMap((option) => spellingsOf(option).map((words) => [option.flags, words, option])))(
    '%s: %j',
    (_, [plain, ...others], option) => {
      for (const written of others)
        expect([written, option.parseArg(written)]).toEqual([written, option.parseArg(plain)]);
    },
  );
});

test.each(['-o a b=c', '-o a=b=c', '-oa b=c', '--option a=b=c', '--option=a b=c', '--option=a=b=c'])(
  '%s sets an option',
  (words) => {
    const program = programOf(() => undefined);
    program.parseOptions(joinPairs(program, words.split(' ')));
    expect(program.opts().option).toEqual([['a', 'b=c']]);
  },
);

test('a flag with two values may have the first attached, but not in a command after --', () => {
  expect(
    joinPairs(
      programOf(() => undefined),
      ['shell', '--mount=a=b', 'c', '--', 'cc', '-oout', 'a.c'],
    ),
  ).toEqual(['shell', '--mount', 'a=b\0c', '--', 'cc', '-oout', 'a.c']);
});

test.each([
  ['-o flags -optimize build', '-o flags\0-optimize build'],
  ['--log-file -out.log show a.bst', '--log-file -out.log show a.bst'],
  ['--log-file -o show a.bst', '--log-file -o show a.bst'],
  ['-C build -oa b show --format -oops a.bst', '-C build -o a\0b show --format -oops a.bst'],
  ['artifact checkout --directory -out a.bst', 'artifact checkout --directory -out a.bst'],
])('a value that looks like a flag or a command stays whole in %s', (typed, expected) => {
  const program = programOf(() => undefined);
  expect(joinPairs(program, typed.split(' '))).toEqual(expected.split(' '));
});

test('times and sizes have their values', () => {
  expect(['1h30m', '2d', '500ms', '.5m'].map((text) => readTime(text).value)).toEqual([5400, 172_800, 0.5, 30]);
  expect(['10GB', '1.5 KiB', '512', '3 bytes'].map((text) => readSize(text).value)).toEqual([
    10 * 2 ** 30,
    1536,
    512,
    3,
  ]);
});

test.each([
  [readTime, '1:30', 'hours and minutes or minutes and seconds'],
  [readTime, '1h30', 'no unit'],
  [readTime, '1,5h', 'comma'],
  [readTime, '0', 'above zero'],
  [readTime, '3 fortnights', 'such as'],
  [readSize, '1,500M', 'comma'],
  [readSize, '-1G', 'such as'],
])('%p says why it refuses %s', (read, text, cause) => {
  expect(read(text).advice).toContain(cause);
});

test.each([
  ['gz', 'a.tar.gz a.TGZ a.tar.GZ'],
  ['xz', 'a.tar.xz a.txz'],
  ['bz2', 'a.tar.bz2 a.tbz a.TBZ2'],
  ['zst', 'a.tar.zst a.tzst a.tar.zstd'],
  [undefined, 'a.tar a.gz.tar'],
])('the endings for %s', (compression, names) => {
  expect(new Set(names.split(' ').map(compressionOf))).toEqual(new Set([compression]));
});

test('a remote takes any boolean for `push`', () => {
  expect([...YES, ...NO].map((word) => parseRemoteSpec(`url=http://localhost:1,push=${word}`).push)).toEqual(
    [...YES, ...NO].map((word) => YES.includes(word)),
  );
});

test("a target may be the path of an element's file", async () => {
  const project = new TestProject({
    'project.conf': conf({ 'element-path': 'elements' }),
    'elements/apps/a.bst': stack(),
  });
  for (const target of [
    './elements/apps/a.bst',
    'elements/apps/a.bst',
    `${project.directory}/elements/apps/a.bst`,
    'elements/apps/*.bst',
  ])
    expect((await cli(project, ['show', '--format', '%{name}', target])).stdout).toBe('apps/a.bst\n');
});

test.each(['[]', '# a.bst'])('the targets %j are refused, since they would mean all', (targets) => {
  expect(() => inputsWith({ targets })).toThrow('cannot be');
});
