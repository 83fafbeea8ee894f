import fs from 'node:fs';
import path from 'node:path';
import { action, CLI, REPOSITORY, run } from '../support/processes.js';
import { stack, TestProject } from '../support/project.js';

/** Has the product meet a bug at a known place: its call of `os.availableParallelism`. */
const FAULTS = {
  thrown: "require('node:os').availableParallelism = () => { throw new TypeError('planted'); };",
  uncaught:
    "require('node:os').availableParallelism = () => { process.nextTick(() => { throw error; }); const error = new TypeError('planted'); return 1; };",
};

function withFault(fault) {
  const project = new TestProject({ 'a.bst': stack(), 'fault.cjs': FAULTS[fault] });
  const env = {
    PATH: process.env.PATH,
    NODE_OPTIONS: `--require ${JSON.stringify(path.join(project.directory, 'fault.cjs'))}`,
  };
  const cli = (...words) =>
    run(process.execPath, [CLI, '-c', project.config, ...words], { cwd: project.directory, env });
  return { project, env, cli };
}

function expectSourceLine(output) {
  const [, file, line, text] = /^ +at (src\/\S+):(\d+): (.*)$/m.exec(output);
  expect(text).toContain('availableParallelism()');
  expect(fs.readFileSync(path.join(REPOSITORY, file), 'utf8').split('\n')[line - 1].trim()).toBe(text);
}

test('an internal error says how to get its stack trace, and `--debug` leads to the source line', async () => {
  const { cli } = withFault('thrown');
  expect((await cli('show')).stderr).toMatch(/^error\[internal-error]: planted\n {2}hint: .*`--debug`.*\n$/);
  expectSourceLine((await cli('--debug', 'show')).stderr);
});

test('so does a re-run with debug logging on GitHub', async () => {
  const { project, env } = withFault('thrown');
  expectSourceLine((await action(project, {}, { ...env, RUNNER_DEBUG: '1' })).stdout);
});

test('an error outside of any command has its stack trace at once', async () => {
  const { code, stderr } = await withFault('uncaught').cli('show');
  expect(code).toBe(1);
  expectSourceLine(stderr);
});
