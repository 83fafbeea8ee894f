import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { DOWNLOADS, sha256 } from '../support/archives.js';
import { cliCommand, run } from '../support/processes.js';
import { conf, temporaryFolder, TestProject, writeFiles } from '../support/project.js';

test.each([
  ['tar', 'tarfile'],
  ['zip', 'zipfile'],
])('a %s member that is larger than the disk is refused by name', async (kind, packer) => {
  const cwd = writeFiles(temporaryFolder(), { 'top/large': Buffer.alloc(20e6) });
  execFileSync('python3', ['-m', packer, '-c', 'packed.gz', 'top'], { cwd });
  const bytes = fs.readFileSync(path.join(cwd, 'packed.gz'));
  const project = new TestProject({
    'project.conf': conf({ ...DOWNLOADS, plugins: [{ origin: 'local', path: '.', sources: ['zip'] }] }),
    'zip.py': '',
    'downloads/packed': bytes,
    'e.bst': { kind: 'import', sources: [{ kind, url: 'here:packed', ref: sha256(bytes) }] },
  });
  const onSmallDisk = ['-Urm', 'sh', '-c', 'mkdir "$0" && mount -t tmpfs -o size=8m tmpfs "$0" && exec "$@"'];
  const build = cliCommand(project, '--python-plugins', 'never', 'build', '--json');
  const words = [...onSmallDisk, path.dirname(project.store), ...build];
  const { stdout } = await run('unshare', words, { cwd: project.directory });
  expect(JSON.parse(stdout).errors).toMatchObject([
    { code: 'disk-full', file: 'e.bst', message: expect.stringContaining('"top/large" needs 20.0 MB') },
  ]);
});
