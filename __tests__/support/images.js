import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { sha256 } from './archives.js';
import { plainFolder } from './tools.js';

export const skopeo = (...words) => execFileSync('skopeo', ['--insecure-policy', ...words], { encoding: 'utf8' });
export const inspect = (name, ...flags) =>
  JSON.parse(skopeo('inspect', '--tls-verify=false', ...flags, `docker://${name}`));
export const digestAt = (name) =>
  `sha256:${sha256(skopeo('inspect', '--tls-verify=false', '--raw', `docker://${name}`))}`;
export const layersAt = (name) => inspect(name, '--raw').layers;

/** Gets an image with skopeo, and unpacks it with umoci. `flags` are skopeo's own. */
export function unpackImage(name, ...flags) {
  const folder = plainFolder();
  skopeo(...flags, 'copy', '--src-tls-verify=false', `docker://${name}`, `oci:${folder}/layout:image`);
  execFileSync('umoci', ['unpack', '--image', 'layout:image', 'bundle'], { cwd: folder });
  const { process } = JSON.parse(fs.readFileSync(path.join(folder, 'bundle/config.json'), 'utf8'));
  return { root: path.join(folder, 'bundle/rootfs'), process };
}

/** Each path below a folder, with its type, mode, owner, links, time and content. */
export function listing(root) {
  const script = `find . -mindepth 1 -printf '%p %y %m %U %G %n %T@ %l\\n' | sort; find . -type f -exec sha256sum {} + | sort`;
  return execFileSync('sh', ['-c', script], { cwd: root, encoding: 'utf8' });
}
