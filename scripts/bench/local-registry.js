import { spawn } from 'node:child_process';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { writeFiles } from '../../__tests__/support/files.js';
import { freePort, isListening } from '../../__tests__/support/ports.js';
import { TOOLS } from '../../__tests__/support/tools-folder.js';
import { remove, scratch } from './contest.js';

/** Starts an empty docker-registry on loopback. */
export async function localRegistry() {
  const port = await freePort();
  const folder = path.join(scratch, `registry-${port}`);
  const storage = { filesystem: { rootdirectory: folder } };
  writeFiles(folder, { 'config.yml': { version: '0.1', storage, http: { addr: `127.0.0.1:${port}` } } });
  const program = path.join(TOOLS, 'debian/usr/bin/docker-registry');
  const server = spawn(program, ['serve', `${folder}/config.yml`], { stdio: 'ignore' });
  while (!(await isListening(port))) await setTimeout(30);
  const close = () => {
    server.kill();
    remove(folder);
  };
  return { port, close };
}
