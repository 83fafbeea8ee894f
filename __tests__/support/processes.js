import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { findProgram } from '../../src/host/programs.js';
import { symlink, temporaryFolder, writeFiles } from './project.js';

export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = path.join(REPOSITORY, 'dist/cli/index.js');

/** An environment whose PATH has only these programs of the machine, and the files of `more`. */
export function withOnly(names, more) {
  const links = Object.fromEntries(names.map((name) => [name, symlink(findProgram(name))]));
  return { PATH: writeFiles(temporaryFolder(), { ...links, ...more }), XDG_DATA_HOME: temporaryFolder() };
}

/** Starts a program. `done` gives its exit code and output. */
export function start(program, args, options = {}) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const done = Promise.all([once(child, 'close'), text(child.stdout), text(child.stderr)]).then(
    ([[code], stdout, stderr]) => ({ code, stdout, stderr }),
  );
  return { child, done };
}

export const run = (...args) => start(...args).done;

/** The CLI's command line for a project, for a test that runs it inside another program. It works from any folder. */
export function cliCommand(project, ...words) {
  return [process.execPath, CLI, '-c', project.config, '-C', project.directory, ...words];
}

export function startCli(project, words, options) {
  return start(process.execPath, [CLI, '-c', project.config, ...words], { cwd: project.directory, ...options });
}

export const cli = (...args) => startCli(...args).done;

/** Starts the bundled Action as a runner would, with nothing of this process's environment but PATH. */
export function startAction(project, inputs = {}, env = {}) {
  const temporary = temporaryFolder();
  const names = ['GITHUB_OUTPUT', 'GITHUB_STEP_SUMMARY', 'GITHUB_PATH', 'GITHUB_STATE'];
  const files = Object.fromEntries(names.map((name) => [name, path.join(temporary, name)]));
  for (const file of Object.values(files)) fs.writeFileSync(file, '');
  const read = (name) => fs.readFileSync(files[name], 'utf8');
  const valuesIn = (name) =>
    [...read(name).matchAll(/^([\w-]+)<<(.*)\n([^]*?)\n\2$/gm)].map(([, key, , value]) => [key, value]);
  const step = (entry, variables) =>
    start(process.execPath, [path.join(REPOSITORY, 'dist/action', entry)], {
      cwd: project.directory,
      env: {
        PATH: process.env.PATH,
        HOME: temporary,
        RUNNER_TEMP: temporary,
        GITHUB_WORKSPACE: project.directory,
        GITHUB_REF: 'refs/heads/main',
        ...files,
        ...Object.fromEntries(variables),
        ...env,
      },
    });
  const given = Object.entries({ config: project.config, ...inputs });
  const { child, done } = step(
    'index.js',
    given.map(([name, value]) => [`INPUT_${name.toUpperCase()}`, value]),
  );
  const results = (result) => {
    const outputs = Object.fromEntries(valuesIn('GITHUB_OUTPUT'));
    return {
      ...result,
      outputs,
      commands: result.stdout.split('\n').filter((line) => /^\s*::|##\[/.test(line)),
      report: outputs.report && JSON.parse(fs.readFileSync(outputs.report, 'utf8')),
      summary: read('GITHUB_STEP_SUMMARY'),
      addedPath: read('GITHUB_PATH').trim(),
    };
  };
  const post = () =>
    step(
      'post.js',
      valuesIn('GITHUB_STATE').map(([name, value]) => [`STATE_${name}`, value]),
    ).done.then(results);
  return { child, done: done.then(results), post };
}

export const action = (...args) => startAction(...args).done;

export async function until(condition) {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve, 20));
}
