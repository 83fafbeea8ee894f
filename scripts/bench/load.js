import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { REAL_PROJECTS } from '../real-projects.js';
import { bin, BST, compare, COMPOSITOR, envOf } from './contest.js';
import { measure } from './measure.js';

/** For each row, the project's folder. KDE and zirconium have Python plugins of their own. */
const ROWS = { 'freedesktop-sdk': 'freedesktop-sdk', KDE: 'kde', zirconium: 'zirconium' };

export function load({ rounds, realProjects }) {
  if (!realProjects) return console.error('Loading real projects is left out: it needs --real-projects FOLDER.');
  const folder = path.resolve(realProjects);
  // Both tools run plugins in the same Python.
  const optionsOf = (tool) => ({ env: { ...envOf(tool), VIRTUAL_ENV: path.dirname(bin) } });
  for (const [title, name] of Object.entries(ROWS)) {
    if (!fs.existsSync(path.join(folder, name))) {
      console.error(`${title} is left out, as it is not in ${folder}.`);
      continue;
    }
    const flags = ['-c', path.join(folder, 'user.conf'), '-C', path.join(folder, name)];
    const words = [...flags, 'show', '--format', '%{name} %{full-key}', ...REAL_PROJECTS[name].targets];
    // The first run fetches the junctions. The timed ones have no network at all.
    for (const tool of [BST, COMPOSITOR])
      spawnSync('../shared/real-projects/offline', [folder, ...tool.command, ...words], optionsOf(tool));
    compare(`Load and key ${title}`, 2 * rounds - 1, (tool) =>
      measure(['unshare', '--net', ...tool.command, ...words], optionsOf(tool)),
    );
  }
}
