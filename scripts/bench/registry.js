import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import { writeFiles } from '../../__tests__/support/files.js';
import { COMPOSITOR, envOf, scratch, withEmptyStore } from './contest.js';
import { distantLine } from './distant-line.js';
import { localRegistry } from './local-registry.js';

const ELEMENTS = 1000;
const ROUND_TRIP_MS = 50;

/** How long it takes to look up 1,000 keys in docker-registry, 50 ms away. Each time is that of the whole command. */
export async function registry({ rounds }) {
  const { port, close } = await localRegistry();
  const line = await distantLine(port, ROUND_TRIP_MS);
  const seconds = async (...words) => {
    const [program, ...args] = withEmptyStore(COMPOSITOR).command;
    const started = performance.now();
    const { stderr } = await promisify(execFile)(program, [...args, ...words], { env: envOf(COMPOSITOR) });
    if (stderr.includes('cache-unavailable')) throw new Error(stderr);
    return (performance.now() - started) / 1000;
  };
  const median = async (words) => {
    const samples = [];
    for (let round = 0; round < rounds; round++) samples.push(await seconds(...words));
    return `${samples.sort((a, b) => a - b)[rounds >> 1].toFixed(1)} s`;
  };
  const through = (at) => ['--cache-registry', `127.0.0.1:${at}/cache`];
  const row = async (title, words) =>
    console.log(`| ${title} | ${await median(words)} | ${await median([...through(line.port), ...words])} |`);
  try {
    const [chain, flat] = [project('chain', true), project('flat', false)];
    console.log('\n| 1,000 keys | No registry | Registry |\n| --- | --- | --- |');
    await row('`plan` of a chain 1,000 deep, all missing', ['-C', chain, 'plan', '--shards', '1', '999.bst']);
    await row('`plan` of 1,000 targets, all missing', ['-C', flat, 'plan', '--shards', '1']);
    await seconds(...through(port), '-C', flat, 'build');
    await row('The same, all there', ['-C', flat, 'plan', '--shards', '1']);
  } finally {
    line.close();
    close();
  }
}

function project(name, isChain) {
  const element = (index) => ({
    kind: 'import',
    sources: [{ kind: 'local', path: 'file', directory: `${name}-${index}` }],
    'build-depends': isChain && index > 0 ? [`${index - 1}.bst`] : [],
  });
  const elements = Array.from({ length: ELEMENTS }, (_, index) => [`${index}.bst`, element(index)]);
  return writeFiles(path.join(scratch, `registry-${name}`), {
    'project.conf': { name, 'min-version': '2.0' },
    file: '',
    ...Object.fromEntries(elements),
  });
}
