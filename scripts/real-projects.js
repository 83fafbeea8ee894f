import { execFileSync, spawnSync } from 'node:child_process';
import path from 'node:path';
import { TOOLS } from '../__tests__/support/tools-folder.js';

/** The folders that `setup` and `setup-more` of ../shared/real-projects make. With no targets, all elements are meant. */
export const REAL_PROJECTS = {
  obs: {
    targets: [
      ...['base', 'devel', 'devtools', 'qt'].map((name) => `flatpak-modules/${name}.bst`),
      'manifests/deps.bst',
      'manifests/qt.bst',
    ],
    architectureOption: 'target_arch',
  },
  gnome: { targets: ['core.bst', 'sdk.bst'], architectureOption: 'arch' },
  'freedesktop-sdk': { targets: ['flatpak-release-repo.bst', 'components.bst'], architectureOption: 'target_arch' },
  dakota: { targets: ['oci/bluefin.bst'], architectureOption: 'arch' },
  kde: { targets: [], architectureOption: 'arch' },
  zirconium: { targets: [], architectureOption: 'arch' },
  cosmic: { targets: [], architectureOption: 'arch' },
};

/** These projects name public servers, so the script starts again in a network of its own, with bst on PATH. Gives their folder. */
export function enterOffline() {
  if (process.argv.length < 3) throw new Error('name the folder with the real projects');
  const folder = path.resolve(process.argv[2]);
  if (process.env.OFFLINE_INSIDE) return folder;
  // The `python3` of bst's environment also has the modules that plugins import.
  const bin = execFileSync('scripts/install-bst', { encoding: 'utf8' }).trim();
  // The new process has another XDG_CACHE_HOME, so it finds the test tools through PATH.
  const PATH = [bin, process.env.PATH, path.join(TOOLS, 'debian/usr/bin')].join(':');
  const env = { ...process.env, PATH, XDG_CACHE_HOME: path.join(folder, 'cache') };
  return process.exit(
    spawnSync('../shared/real-projects/offline', [folder, ...process.argv], { env, stdio: 'inherit' }).status,
  );
}
