import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { load } from 'js-yaml';
import { REPOSITORY } from '../support/processes.js';
import { readFiles, temporaryFolder, writeFiles } from '../support/project.js';

const WORKFLOWS = Object.fromEntries(
  Object.entries(readFiles(path.join(REPOSITORY, 'examples/workflows'))).map(([name, text]) => [name, load(text)]),
);

/** What a step needs of the job's token, in a private repository too. */
function needsOf({ uses = '', with: inputs = {} }) {
  return [
    ...(uses.startsWith('actions/checkout@') ? ['contents: read'] : []),
    ...(uses.includes('/upload-sarif@') ? ['security-events: write', 'actions: read'] : []),
    ...(inputs.comment ? ['pull-requests: write'] : []),
    ...(inputs.command === 'track' ? ['contents: write', 'pull-requests: write'] : []),
    ...(inputs['publish-image'] ? ['packages: write'] : []),
    ...(inputs['publish-release'] ? ['contents: write'] : []),
  ];
}

test.each(Object.keys(WORKFLOWS))('each job of %s has the permissions that its steps need', (name) => {
  const { jobs, permissions: shared } = WORKFLOWS[name];
  for (const { steps = [], permissions = shared } of Object.values(jobs)) {
    const granted = Object.entries(permissions).flatMap(([scope, level]) => [`${scope}: ${level}`, `${scope}: read`]);
    expect(steps.flatMap(needsOf).filter((need) => !granted.includes(need))).toEqual([]);
  }
});

test.each([
  [0, 0],
  [3, 3],
  [600, 256],
])('%d affected targets make a matrix of %d jobs that has them all', (count, jobs) => {
  const targets = Array.from({ length: count }, (_, index) => `${index}.bst`);
  const folder = writeFiles(temporaryFolder(), { report: JSON.stringify({ affected: { targets } }) });
  const { run } = WORKFLOWS['affected.yml'].jobs.find.steps.at(-1);
  const env = { PATH: process.env.PATH, REPORT: 'report', GITHUB_OUTPUT: 'output' };
  execFileSync('sh', ['-ec', run], { cwd: folder, env });
  const groups = JSON.parse(fs.readFileSync(path.join(folder, 'output'), 'utf8').replace(/^groups=/, ''));
  expect([groups.length, groups.flatMap((group) => group.targets).sort()]).toEqual([jobs, targets.sort()]);
});
