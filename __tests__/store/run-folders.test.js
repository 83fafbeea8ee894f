import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { jest } from '@jest/globals';
import { isLive, RunFolder, runFoldersIn } from '../../src/store/run-folders.js';
import { Scratch } from '../../src/store/scratch.js';
import { storePerTest } from '../support/stores.js';

const fixture = storePerTest();
afterEach(() => jest.restoreAllMocks());

/** The namespace and the socket name of this process. */
function ownNames() {
  const run = new RunFolder(`${fixture.folder}/own`);
  const [socket] = fs.readdirSync(run.path);
  run.close();
  return { namespace: path.basename(run.path).split('-')[1], socket };
}

function folderOf(namespace, pid, { minutes = 0, files = [] } = {}) {
  const folder = `${fixture.folder}/tmp/compositor-${namespace}-${pid}-abcdef`;
  fs.mkdirSync(folder, { recursive: true });
  for (const name of files) fs.writeFileSync(`${folder}/${name}`, '');
  fs.utimesSync(folder, 0, Date.now() / 1000 - minutes * 60);
  return folder;
}

test('a run whose socket refuses connections is dead, though its process id is in use', async () => {
  const { namespace, socket } = ownNames();
  expect(await isLive(folderOf(namespace, process.pid, { files: [socket] }))).toBe(false);
});

test('without a socket, a run in this container is live as long as its process is', async () => {
  const { namespace } = ownNames();
  expect(await isLive(folderOf(namespace, process.pid, { minutes: 1000 }))).toBe(true);
  expect(await isLive(folderOf(namespace, spawnSync('true').pid))).toBe(false);
  jest.spyOn(process, 'kill').mockImplementation(() => {
    throw Object.assign(new Error("another user's process"), { code: 'EPERM' });
  });
  expect(await isLive(folderOf(namespace, 1))).toBe(true);
});

test.each([
  [4.9, ['0', 'alive-elsewhere'], true],
  [5.1, ['0', 'alive-elsewhere'], false],
  [359, ['0'], true],
  [361, ['0'], false],
])(
  'a run on another machine, silent for %d minutes and with the files %j, is live: %s',
  async (minutes, files, live) => {
    expect(await isLive(folderOf('00000000', process.pid, { minutes, files }))).toBe(live);
  },
);

test('a run touches its folder twice a minute, until it ends', () => {
  const [start, stop] = ['setInterval', 'clearInterval'].map((name) => jest.spyOn(globalThis, name));
  const run = new RunFolder(fixture.folder);
  const [beat, milliseconds] = start.mock.calls[0];
  fs.utimesSync(run.path, 0, 0);
  beat();
  run.close();
  expect([milliseconds, fs.statSync(run.path).mtimeMs > 0, stop.mock.calls.length]).toEqual([30_000, true, 1]);
});

test("only a name of exactly a run's form is a run's folder", () => {
  const name = 'compositor-0123abcd-12-a1B2c3';
  for (const each of [name, `my-${name}`, `${name}.bak`]) fs.mkdirSync(`${fixture.folder}/${each}`);
  expect(runFoldersIn(fixture.folder)).toEqual([`${fixture.folder}/${name}`]);
});

describe('scratch space', () => {
  const parent = () => `${fixture.folder}/tmp`;

  test('is not made by a run that joins a store that has none', async () => {
    await new Scratch(parent()).join();
    expect(fs.existsSync(parent())).toBe(false);
  });

  test('of a run that has joined keeps others from working alone, until it is cleared', async () => {
    const [first, second] = [new Scratch(parent()), new Scratch(parent())];
    const work = jest.fn();
    expect(await first.runExclusively(work)).toBe(true);
    await second.join();
    expect(await first.runExclusively(work)).toBe(false);
    await second.clear();
    expect([await first.runExclusively(work), work.mock.calls.length]).toEqual([true, 2]);
    await first.clear();
  });

  test('stops waiting for an eviction when the run is cancelled', async () => {
    folderOf('00000000', 1, { files: ['alone'] });
    const scratch = new Scratch(parent());
    await expect(scratch.join(AbortSignal.abort())).rejects.toThrow('aborted');
    await scratch.clear();
  });

  test('takes with it what was discarded, and what killed runs have left', async () => {
    const scratch = new Scratch(parent());
    fs.mkdirSync(`${fixture.folder}/old`);
    scratch.discardLater(`${fixture.folder}/old`);
    folderOf('00000000', 1, { minutes: 1000 });
    await scratch.clear();
    expect([fs.readdirSync(fixture.folder), fs.readdirSync(parent())]).toEqual([['tmp'], []]);
  });

  test('removes a working folder after a failure too', async () => {
    let folder;
    const failing = fixture.store.scratch.withFolder((each) => Promise.reject(new Error((folder = each))));
    await expect(failing).rejects.toThrow();
    expect(fs.existsSync(folder)).toBe(false);
  });
});
