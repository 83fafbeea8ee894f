import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { freePort, isListening } from './ports.js';

export { freePort };

const servers = [];
const daemons = [];

afterAll(() => {
  for (const server of servers) server.close().closeAllConnections?.();
  for (const child of daemons) child.kill('SIGKILL');
});

/** Serves on a free loopback port, and gives the address. */
export async function serve(handler) {
  const server = http.createServer(handler).listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}/`;
}

/** Accepts TCP connections on a free loopback port, and gives the port. */
export async function listen(onConnection) {
  const server = net.createServer((socket) => onConnection(socket.on('error', () => undefined))).listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  return server.address().port;
}

/** An FTP server with one file, `pub/a b`, for the anonymous user. Gives its port. */
export function ftpServer() {
  return listen((control) => {
    let data;
    const say = (line) => control.write(`${line}\r\n`);
    say('220 Ready');
    control.on('data', async (line) => {
      const command = String(line).trim();
      if (command === 'EPSV') {
        data = new Promise((connected) => listen(connected).then((port) => say(`229 Passive (|||${port}|)`)));
      } else if (command === 'RETR pub/a b') {
        say('150 Sending');
        (await data).end('content', () => say('226 Done'));
      } else
        say({ 'USER anonymous': '230 Hello', 'TYPE I': '200 Binary', QUIT: '221 Bye' }[command] ?? '550 No such file');
    });
  });
}

/** The Actions cache's protocol v1. The slow tests use act's real one; this one can be given faults. */
export async function cacheServer() {
  const state = { entries: [], status: undefined, method: undefined };
  const address = await serve(async (request, response) => {
    const url = new URL(request.url, address);
    const body = await buffer(request);
    const reply = (status, json) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(json));
    const entry = state.entries[Number(url.pathname.split('/').at(-1)) - 1];
    if (state.status && (state.method ?? request.method) === request.method)
      return reply(state.status, { message: 'a simulated fault' });
    if (url.pathname.startsWith('/archive/'))
      return response.writeHead(200, { 'content-length': entry.bytes.length }).end(entry.bytes);
    if (request.method === 'GET') {
      const [prefix] = (url.searchParams.get('keys') ?? '\0').split(',');
      const id = state.entries.findLastIndex(({ key, complete }) => complete && key.startsWith(prefix)) + 1;
      return id
        ? reply(200, { cacheKey: state.entries[id - 1].key, archiveLocation: `${address}archive/${id}` })
        : reply(204);
    }
    if (entry) {
      Object.assign(entry, request.method === 'PATCH' ? { bytes: body } : { complete: true });
      return reply(204);
    }
    const { key } = JSON.parse(body);
    return state.entries.some((each) => each.key === key)
      ? reply(409, { message: 'already exists' })
      : reply(201, { cacheId: state.entries.push({ key }) });
  });
  return { state, env: { ACTIONS_CACHE_URL: address, ACTIONS_RUNTIME_TOKEN: 'runtime-secret' } };
}

/** Starts a program, and ends it after the tests. */
export function background(program, args, options = {}) {
  const child = spawn(program, args, { stdio: ['ignore', 'ignore', 'pipe'], ...options });
  let said = '';
  child.stderr.on('data', (chunk) => (said += chunk));
  daemons.push(child);
  return Object.assign(child, { said: () => said });
}

/** The same, and waits until it listens on `port`. */
export async function daemon(program, args, port, options) {
  const child = background(program, args, options);
  while (!(await isListening(port))) {
    if (child.exitCode !== null) throw new Error(`${program} did not start: ${child.said()}`);
    await setTimeout(30);
  }
  return child;
}

export async function gitDaemon(folder) {
  const port = await freePort();
  const program = path.join(execFileSync('git', ['--exec-path'], { encoding: 'utf8' }).trim(), 'git-daemon');
  await daemon(program, ['--listen=127.0.0.1', `--port=${port}`, '--export-all', `--base-path=${folder}`], port);
  return `git://127.0.0.1:${port}/`;
}

/** Serves `{ path: content }`. */
export function serveFiles(files, asked = []) {
  return serve(({ url }, response) => {
    asked.push(url);
    const content = files[url.slice(1)];
    response.writeHead(content === undefined ? 404 : 200).end(content);
  });
}

/** Stands between clients and a server, and can drop all their connections. */
export async function cuttableLine(url) {
  const sockets = new Set();
  const server = net.createServer((near) => {
    const far = net.connect(new URL(url).port, '127.0.0.1');
    for (const socket of [near, far]) sockets.add(socket.on('error', () => undefined));
    near.pipe(far).pipe(near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cut = () => sockets.forEach((socket) => socket.destroy());
  servers.push(Object.assign(server, { closeAllConnections: cut }));
  return { url: `http://127.0.0.1:${server.address().port}`, cut };
}
