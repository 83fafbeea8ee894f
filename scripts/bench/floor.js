// The least time that a cold build can take: only its commands, in roots that were made beforehand.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { COMPOSITOR, envOf, remove, scratch } from './contest.js';
import { measure } from './measure.js';

const PHASES = ['configure-commands', 'build-commands', 'install-commands', 'strip-commands'];

const compositor = (...words) =>
  execFileSync(COMPOSITOR.command[0], [...COMPOSITOR.command.slice(1), ...words], {
    env: envOf(COMPOSITOR),
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'ignore'],
  });
const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;

/** Runs the commands of a project that Compositor has built. All elements start at once, so that no core is idle. */
export function floor(project) {
  const { elements } = JSON.parse(compositor('-C', project, 'show', '--json'));
  const folder = path.join(scratch, 'floor');
  const jobs = elements
    .filter(({ config }) => config['build-commands'])
    .map((element, index) => commandLineOf(element, project, path.join(folder, String(index))));
  execFileSync('sync');
  const script = `${jobs.map((job, index) => `${job} & job${index}=$!`).join('\n')}\n${jobs.map((_, index) => `wait $job${index}`).join(' && ')}`;
  const result = measure(['sh', '-c', script]);
  remove(folder);
  return result;
}

function commandLineOf({ name, variables, config, environment }, project, root) {
  const buildRoot = variables['build-root'];
  compositor('-C', project, 'artifact', 'checkout', '--deps', 'build', name, '--directory', root);
  compositor('-C', project, 'source', 'checkout', name, '--directory', `${root}-sources`);
  fs.mkdirSync(path.dirname(root + buildRoot), { recursive: true });
  // The checkout has a folder for each junction, and one for the element.
  const sources = name.split(':').reduce((folder) => path.join(folder, fs.readdirSync(folder)[0]), `${root}-sources`);
  fs.renameSync(sources, root + buildRoot);
  // With times of their own, make would generate the shipped `configure` again.
  execFileSync('find', [root + buildRoot, '-exec', 'touch', '-h', '-d', '@1321009871', '{}', '+']);
  fs.mkdirSync(root + variables['install-root']);
  const commands = PHASES.flatMap((phase) => config[phase] ?? []).map((text) => `sh -ec ${quoted(text)}`);
  return [
    ...['env', '-i', ...Object.entries(environment).map((pair) => pair.join('='))],
    ...['/usr/bin/bwrap', '--bind', root, '/', '--dev', '/dev', '--tmpfs', '/tmp'],
    ...['--chdir', path.join(buildRoot, variables['command-subdir'] ?? ''), 'sh', '-c', commands.join(' && ')],
  ]
    .map(quoted)
    .join(' ');
}
