import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Connection } from '../../src/remote/connection.js';
import { ANY, STATUS } from '../../src/remote/messages.js';
import { parseRemoteSpec } from '../../src/remote/spec.js';
import { buildbox, casd } from '../support/cache-servers.js';
import { writeFiles } from '../support/files.js';
import { daemon, freePort } from '../support/servers.js';
import { TOOLS } from '../support/tools-folder.js';
import { plainFolder } from '../support/tools.js';

const BOTS = '/google.devtools.remoteworkers.v1test2.Bots';
const INTERNAL = 13;
const [PENDING, ACTIVE, COMPLETED] = [1, 2, 4];
const BOT_OK = 1;

const DEVICE = { handle: [1, 'string'], properties: [2, { key: [1, 'string'], value: [2, 'string'] }, 'repeated'] };
const LEASE = { state: [2, 'int'], status: [3, STATUS], id: [7, 'string'], payload: [8, ANY], result: [9, ANY] };
const BOT_SESSION = {
  name: [1, 'string'],
  botId: [2, 'string'],
  status: [3, 'int'],
  worker: [4, { devices: [1, DEVICE, 'repeated'] }],
  leases: [5, LEASE, 'repeated'],
};
const CREATE_BOT_SESSION = {
  path: `${BOTS}/CreateBotSession`,
  request: { botSession: [2, BOT_SESSION] },
  response: BOT_SESSION,
};
const UPDATE_BOT_SESSION = {
  path: `${BOTS}/UpdateBotSession`,
  request: { name: [1, 'string'], botSession: [2, BOT_SESSION] },
  response: BOT_SESSION,
};

async function postgres() {
  const bin = path.join('/usr/lib/postgresql', fs.readdirSync('/usr/lib/postgresql').at(-1), 'bin');
  const [folder, port] = [plainFolder(), await freePort()];
  // PostgreSQL refuses to run as root.
  const user = { uid: 65534, gid: 65534, cwd: folder };
  fs.chownSync(folder, user.uid, user.gid);
  execFileSync(path.join(bin, 'initdb'), ['-A', 'trust', '-U', 'postgres', '-D', 'data'], { ...user, stdio: 'ignore' });
  await daemon(path.join(bin, 'postgres'), ['-D', 'data', '-h', '127.0.0.1', '-p', String(port), '-k', ''], port, user);
  return `postgresql+psycopg://postgres@127.0.0.1:${port}/postgres`;
}

/** Starts BuildGrid with no worker, and returns its address. */
export async function buildGrid() {
  const [database, folder, port] = [await postgres(), plainFolder(), await freePort()];
  const bgd = path.join(TOOLS, 'buildgrid/bin/bgd');
  execFileSync(bgd, ['migrate', 'apply', database], { stdio: 'pipe' });
  writeFiles(folder, {
    'server.yml': `
      server: [!channel {address: "127.0.0.1:${port}", insecure-mode: true}]
      connections: [!sql-connection &db {connection-string: "${database}"}]
      storages: [!disk-storage &st {path: ${folder}/cas}]
      caches: [!lru-action-cache &ac {storage: *st, max-cached-refs: 256}]
      schedulers:
        - !sql-scheduler &sc
          sql: *db
          storage: *st
          action-cache: *ac
          bot-session-keepalive-timeout: 5
          session-expiry-timer-interval: 1
          property-set: !dynamic-property-set
            match-property-keys: [ISA, pool]
            unique-property-keys: [OSFamily]
            wildcard-property-keys: [unixUID, unixGID]
      instances:
        - name: ""
          services: [!cas {storage: *st}, !bytestream {storage: *st}, !action-cache {cache: *ac}, !execution {scheduler: *sc}]
      thread-pool-size: 30`,
  });
  await daemon(bgd, ['server', 'start', path.join(folder, 'server.yml')], port);
  return `http://127.0.0.1:${port}`;
}

/** BuildGrid ships no worker. This one speaks the Bots API, and leaves each job to buildbox-run. */
export async function startWorker(url, properties = {}) {
  const proxy = await casd('--cas-remote', url);
  const connection = new Connection(parseRemoteSpec(url), { retries: 0, stallSeconds: 30 });
  const pairs = Object.entries({ OSFamily: 'linux', ISA: 'x86-64', ...properties });
  const device = { handle: 'host', properties: pairs.map(([key, value]) => ({ key, value })) };
  const bot = { botId: path.basename(proxy.folder), status: BOT_OK, worker: { devices: [device] } };
  const { name } = await connection.call(CREATE_BOT_SESSION, { botSession: bot });
  let job;
  let isAlive = true;

  function take(lease) {
    const [action, result] = ['action', 'result'].map((file) => path.join(plainFolder(), file));
    fs.writeFileSync(action, lease.payload.value);
    const words = [`--remote=${proxy.url}`, `--action=${action}`, `--action-result=${result}`];
    const taken = {
      id: lease.id,
      state: ACTIVE,
      child: spawn(buildbox('buildbox-run'), words, { stdio: 'ignore' }),
    };
    const typeUrl = 'type.googleapis.com/build.bazel.remote.execution.v2.ActionResult';
    once(taken.child, 'close').then(([code]) => {
      taken.state = COMPLETED;
      taken.outcome =
        code === 0
          ? { result: { typeUrl, value: fs.readFileSync(result) } }
          : { status: { code: INTERNAL, message: `buildbox-run ended with ${code}` } };
    });
    return taken;
  }

  async function poll() {
    while (isAlive) {
      const leases = job ? [{ state: job.state, id: job.id, ...job.outcome }] : [];
      const session = await connection.call(UPDATE_BOT_SESSION, { name, botSession: { name, ...bot, leases } });
      const lease = session.leases.find(({ state }) => [PENDING, ACTIVE].includes(state));
      if (isAlive && lease?.id !== job?.id) {
        job?.child.kill();
        job = lease && take(lease);
      }
      await setTimeout(100);
    }
  }

  const polling = poll().catch((error) => {
    if (isAlive) throw error;
  });
  /** Stops the worker without telling the server, as a loss of power would. */
  return async () => {
    isAlive = false;
    job?.child.kill();
    connection.close();
    await polling;
  };
}
