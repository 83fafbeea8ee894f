import fs from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { CLI, cli, cliCommand, run, startCli } from '../support/processes.js';
import { imports, temporaryFolder, TestProject, writeFiles } from '../support/project.js';
import { digestOf, expectRightBuild, FILES, MEMBERS, milliseconds, right } from '../support/store-project.js';

test('after SIGKILL at any moment of fetch, build and capture, the next run gives the right digest', async () => {
  const MOMENTS = 12;
  for (let moment = 1; moment <= MOMENTS; moment++) {
    const project = new TestProject(FILES);
    const { child, done } = startCli(project, ['build']);
    await setTimeout((milliseconds * (moment + 2)) / (MOMENTS + 2));
    child.kill('SIGKILL');
    await done;
    expect((await expectRightBuild(project)).warnings).toEqual([]);
  }
}, 180_000);

test.each([1, 2, 3, 5, 40, 140])('after SIGKILL at removal %i of an eviction, the store is sound', async (count) => {
  const other = { 'other.bst': imports('other'), 'other/file': 'other' };
  const project = new TestProject({ ...FILES, ...other });
  await project.build();
  const tight = writeFiles(temporaryFolder(), {
    'user.conf': { cachedir: path.dirname(project.store), cache: { quota: '1K' } },
    'kill.cjs': `const fs = require('fs'), { rmSync } = fs;
      let left = ${count};
      fs.rmSync = (file, how) => /\\/(blobs|refs\\/(artifacts|sources))\\//.test(file) && --left === 0
        ? process.kill(process.pid, 'SIGKILL') : rmSync(file, how);`,
  });
  const words = ['-c', `${tight}/user.conf`, '-C', project.directory, 'build', 'other.bst'];
  expect((await run(process.execPath, ['-r', `${tight}/kill.cjs`, CLI, ...words])).code).toBeNull();
  expect((await expectRightBuild(project)).warnings).toEqual([]);
  expect(Object.keys(await project.files('lib.bst'))).toHaveLength(MEMBERS.length + 1);
});

test('two processes build into one store at once', async () => {
  const project = new TestProject(FILES, { cache: { quota: '1K' } });
  const results = await Promise.all([0, 1, 2].map(() => cli(project, ['build', '--json'])));
  expect(results.map(({ stdout }) => digestOf(JSON.parse(stdout)))).toEqual([right, right, right]);
});

test.each([1, 9, 16, 22])(
  'on a disk of %i MB the error has the path, the space and the setting, and no failure is kept',
  async (megabytes) => {
    const project = new TestProject(FILES, { cache: { quota: '1G' } });
    const disk = path.dirname(project.store);
    fs.mkdirSync(disk);
    const script = `mount -t tmpfs -o size=${megabytes}m tmpfs "$0"; "$@" build --json; mount -o remount,size=200m "$0"; "$@" show --json; "$@" build --json`;
    const { stdout } = await run('unshare', ['-Urm', 'sh', '-c', script, disk, ...cliCommand(project)]);
    const [full, shown, roomy] = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(full.errors[0]).toMatchObject({
      code: 'disk-full',
      details: [expect.stringMatching(/cache\/compositor holds .* free$/), 'its quota is 1.1 GB'],
      hint: expect.stringContaining('cache.quota'),
    });
    expect(shown.elements.map(({ state }) => state)).not.toContain('failed');
    expect(digestOf(roomy)).toBe(right);
  },
);
