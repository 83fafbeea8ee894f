// Each run that uses a store has a folder in its `tmp/`. This file tells the folders of live runs from those of killed ones.
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { systemCode } from '../diagnostics/caught.js';
import { once } from '../host/collections.js';
import { ignoreSystemErrors, readdirOrEmpty, unlessMissing } from '../host/files.js';
import { hashOfText } from './digest.js';

const FOLDER_NAME = /^compositor-([0-9a-f]{8})-(\d+)-\w{6}$/;
const SOCKET_PREFIX = 'alive-';
const HEARTBEAT_MS = 30_000;
/**
 * How long a run on another machine may leave its folder untouched before it counts as killed. Old releases have no
 * heartbeat.
 */
const SILENCE_MS = { withHeartbeat: 10 * HEARTBEAT_MS, without: 6 * 3_600_000 };

/** Identifies this machine and container, as a process id has no meaning outside of them. */
const processNamespace = once(() =>
  hashOfText(os.hostname() + (unlessMissing(() => fs.readlinkSync('/proc/self/ns/pid')) ?? '')).slice(0, 8),
);

/**
 * The name holds the boot id: a socket can be reached from every container of a machine, but only under the kernel that
 * made it.
 */
const socketName = once(() => {
  const boot = unlessMissing(() => fs.readFileSync('/proc/sys/kernel/random/boot_id', 'utf8'));
  return SOCKET_PREFIX + hashOfText(boot ?? os.hostname()).slice(0, 16);
});

/** This run's folder. It holds a listening socket, which the kernel closes however the process ends. */
export class RunFolder {
  readonly path: string;
  private readonly descriptor: number;
  private readonly server = net.createServer((connection) => connection.destroy());
  private readonly heartbeat: NodeJS.Timeout;

  constructor(parent: string) {
    fs.mkdirSync(parent, { recursive: true });
    this.path = fs.mkdtempSync(path.join(parent, `compositor-${processNamespace()}-${process.pid}-`));
    this.descriptor = fs.openSync(this.path, 'r');
    // Some file systems have no sockets. The process id and the heartbeat then decide.
    this.server.on('error', () => undefined);
    this.server.listen({ path: shortPath(this.descriptor, 'socket'), exclusive: true }).unref();
    // A socket refuses connections for a moment after it is made, so it gets its real name only once it listens.
    ignoreSystemErrors(() => {
      fs.renameSync(path.join(this.path, 'socket'), path.join(this.path, socketName()));
    });
    this.heartbeat = setInterval(() => {
      ignoreSystemErrors(() => {
        fs.utimesSync(this.path, new Date(), new Date());
      });
    }, HEARTBEAT_MS).unref();
  }

  close(): void {
    clearInterval(this.heartbeat);
    this.server.close();
    fs.closeSync(this.descriptor);
  }
}

/** Lists the folders of all runs in `parent`. Other programs may have files there too, which are left out. */
export function runFoldersIn(parent: string): string[] {
  return readdirOrEmpty(parent).flatMap((name) => (FOLDER_NAME.test(name) ? path.join(parent, name) : []));
}

export async function isLive(folder: string): Promise<boolean> {
  const answer = await connectToSocket(folder).catch(systemCode);
  if (answer === 'ECONNREFUSED') return false;
  // A process that is stopped or busy accepts no connections, until its queue is full.
  if (answer === 'connected' || answer === 'EAGAIN') return true;
  const [, namespace, pid] = FOLDER_NAME.exec(path.basename(folder)) ?? [];
  return namespace === processNamespace() ? processExists(Number(pid)) : hasWrittenLately(folder);
}

async function connectToSocket(folder: string): Promise<string> {
  const descriptor = fs.openSync(folder, 'r');
  const socket = net.connect(shortPath(descriptor, socketName()));
  try {
    await new Promise((resolve, reject) => socket.on('connect', resolve).on('error', reject));
    return 'connected';
  } finally {
    socket.destroy();
    fs.closeSync(descriptor);
  }
}

/** Returns a path through an open folder, as the address of a socket holds only 107 bytes. */
function shortPath(folderDescriptor: number, name: string): string {
  return `/proc/self/fd/${folderDescriptor}/${name}`;
}

function processExists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) !== 'ESRCH';
  }
}

function hasWrittenLately(folder: string): boolean {
  let limit = SILENCE_MS.without;
  ignoreSystemErrors(() => {
    if (fs.readdirSync(folder).some((name) => name.startsWith(SOCKET_PREFIX))) limit = SILENCE_MS.withHeartbeat;
  });
  return Date.now() - (fs.statSync(folder, { throwIfNoEntry: false })?.mtimeMs ?? 0) < limit;
}
