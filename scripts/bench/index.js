// Times Compositor beside the real bst. docs/performance.md has the method.
//   npm run bench -- [--rounds N] [--real-projects FOLDER] [--cli FILE] [distro] [buildbox] [load] [large] [image] [scale] [staging] [registry]
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { buildbox } from './buildbox.js';
import { COMPOSITOR, remove, scratch } from './contest.js';
import { distro } from './distro.js';
import { image } from './image.js';
import { large } from './large.js';
import { load } from './load.js';
import { registry } from './registry.js';
import { scale, staging } from './scale.js';

const { values: flags, positionals: wanted } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '3' }, 'real-projects': { type: 'string' }, cli: { type: 'string' } },
});
if (flags.cli) COMPOSITOR.command = [process.execPath, path.resolve(flags.cli)];
const settings = { rounds: Number(flags.rounds), realProjects: flags['real-projects'] };

try {
  console.log(`${os.availableParallelism()} cores (${os.cpus()[0].model}), Node ${process.version}\n`);
  console.log('| Work | bst | Compositor | Times faster |\n| --- | --- | --- | --- |');
  for (const part of [distro, buildbox, load, large, image, scale, staging, registry])
    if (wanted.length === 0 || wanted.includes(part.name)) await part(settings);
} finally {
  remove(scratch);
}
