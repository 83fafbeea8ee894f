// A TCP proxy that delays each direction by half a round trip, and a new connection by two more, as TCP and TLS would.
// It runs in a process of its own, as a benchmark waits for the programs that it times.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const FILE = fileURLToPath(import.meta.url);

/** Starts a proxy in front of a port on loopback. */
export async function distantLine(port, roundTripMs) {
  const child = fork(FILE, [port, roundTripMs].map(String));
  const [own] = await once(child, 'message');
  return { port: own, close: () => child.kill() };
}

async function serve(port, roundTripMs) {
  const server = net.createServer({ noDelay: true }, (near) => {
    const far = net.connect({ port, host: '127.0.0.1', noDelay: true });
    const forward = (from, to, opened) => {
      const later = (act) => opened.then(() => setTimeout(act, roundTripMs / 2));
      from.on('data', (chunk) => later(() => to.write(chunk)));
      from.on('close', () => later(() => to.destroy())).on('error', () => undefined);
    };
    forward(near, far, sleep(2 * roundTripMs));
    forward(far, near, Promise.resolve());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  process.send(server.address().port);
}

if (process.argv[1] === FILE) await serve(...process.argv.slice(2).map(Number));
