// Unpacks seeded random archives here and in bst. ARCHIVES=FIRST_SEED,COUNT runs others, or more of them.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { DOWNLOADS, sha256 } from '../support/archives.js';
import { CLI, run } from '../support/processes.js';
import { conf, writeFiles } from '../support/project.js';
import { plainFolder, withBst } from '../support/tools.js';

const [FIRST_SEED, COUNT] = (process.env.ARCHIVES ?? '0,120').split(',').map(Number);
const BASE_DIRS = ['*', '*', '*', '*', '*', '*', '*', '', '', '', '*/*', '*/', '**/sub'];
const MAKE = fileURLToPath(new URL('archives/make.py', import.meta.url));

test(
  'each archive that bst unpacks gives the same tree',
  async () => {
    const [folder, env] = [plainFolder(), withBst()];
    const downloads = path.join(folder, 'downloads');
    fs.mkdirSync(downloads);
    execFileSync('python3', [MAKE, downloads, String(FIRST_SEED), String(COUNT)]);
    const elements = fs.readdirSync(downloads).map((name) => {
      const [seed, kind] = name.split('.');
      const ref = sha256(fs.readFileSync(path.join(downloads, name)));
      const source = { kind, url: `here:${name}`, ref, 'base-dir': BASE_DIRS[seed % BASE_DIRS.length] };
      return [`${name}.bst`, { kind: 'import', sources: [source] }];
    });
    const plugins = [{ origin: 'pip', 'package-name': 'buildstream-plugins-community', sources: ['zip'] }];
    writeFiles(folder, { 'project.conf': conf({ ...DOWNLOADS, plugins }), ...Object.fromEntries(elements) });

    const digestsOf = async (program, ...args) => {
      const tool = (...words) => run(program, [...args, '-C', folder, '--on-error', 'continue', ...words], { env });
      const { stderr } = await tool('build');
      const { stdout } = await tool('show', '--format', '%{name} %{state} %{artifact-cas-digest}');
      const built = [...stdout.matchAll(/^(\S+) cached (\S+)$/gm)].map(([, name, digest]) => [name, digest]);
      return { digests: Object.fromEntries(built), stderr };
    };
    const [theirs, ours] = await Promise.all([digestsOf('bst'), digestsOf(process.execPath, CLI)]);
    const unpacked = Object.keys(theirs.digests);
    expect(unpacked.length).toBeGreaterThan(COUNT / 3);
    expect(unpacked.filter((name) => ours.digests[name] !== theirs.digests[name])).toEqual([]);
    expect(ours.stderr).not.toContain('internal-error');
    if (process.env.ARCHIVES)
      console.info(
        `${unpacked.length} equal, and ${Object.keys(ours.digests).length - unpacked.length} that only bst refuses`,
      );
  },
  60_000 + 1000 * COUNT,
);
