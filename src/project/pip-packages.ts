import fs from 'node:fs';
import path from 'node:path';
import { quoted } from '../diagnostics/wording.js';
import type { Scalar } from '../document/nodes.js';
import { readdirOrEmpty, unlessMissing } from '../host/files.js';
import { foldersIn, sitePackageFolders } from '../host/site-packages.js';
import type { PluginType } from './plugin-origins.js';

/**
 * Asks the Python that runs plugins for a kind's file. Returns null if the package is not installed there. `path` is
 * null if the package lacks the kind.
 */
export type LocatePlugin = (wanted: {
  package: string;
  group: string;
  kind: string;
}) => Promise<{ version: string; path: string | null } | null>;

/**
 * Finds the Python file of a kind in a pip package. Returns undefined if the package is not installed. The usual
 * folders are searched without starting Python. `locate` finds the rest, such as an editable package or a package
 * behind a version manager's shim.
 */
export async function findPipPlugin(
  requirement: Scalar,
  type: PluginType,
  kind: Scalar,
  locate?: LocatePlugin,
): Promise<{ path: string; packagesFolder?: string } | undefined> {
  const [, name = '', range = ''] = /^([\w.-]*)\s*(?:\[.*?\])?([^;]*)/.exec(requirement.text) ?? [];
  const wanted = { package: name, group: `buildstream.plugins.${type.replace('-', '')}`, kind: kind.text };
  const inFolders = await findInFolders(wanted);
  const isUsable = inFolders && (inFolders.path === null || fs.existsSync(inFolders.path));
  const found = (isUsable || name === '' ? undefined : await locate?.(wanted)) ?? inFolders;
  if (!found) return undefined;
  await checkVersion(requirement, range.trim(), found.version);
  if (found.path === null) throw kind.error('plugin-not-found', `the package ${name} has no kind ${quoted(kind.text)}`);
  return { path: found.path, packagesFolder: found === inFolders ? inFolders.packagesFolder : undefined };
}

async function findInFolders({ package: name, group, kind }: Parameters<LocatePlugin>[0]) {
  for (const folder of [...foldersIn('COMPOSITOR_PLUGIN_PATH'), ...(await sitePackageFolders())]) {
    const metadata = readdirOrEmpty(folder).find(
      (entry) => /\.(dist|egg)-info$/.test(entry) && normalized(entry.split('-')[0] ?? '') === normalized(name),
    );
    if (metadata === undefined) continue;
    const module = entryPoint(path.join(folder, metadata, 'entry_points.txt'), group, kind);
    return {
      version: metadata.replace(/\.\w+-info$/, '').split('-')[1] ?? '',
      path: module === undefined ? null : `${path.resolve(folder, ...module.split('.'))}.py`,
      packagesFolder: path.resolve(folder),
    };
  }
  return undefined;
}

async function checkVersion(requirement: Scalar, range: string, installed: string): Promise<void> {
  if (range === '') return;
  const { satisfies, validRange } = await import('@renovatebot/pep440');
  if (!validRange(range))
    throw requirement.error('package-malformed-requirement', `${quoted(range)} is no version range`);
  if (satisfies(installed, range, { prereleases: true })) return;
  throw requirement.error(
    'package-version-conflict',
    `the project needs ${requirement.text}, and version ${installed} is installed`,
  );
}

function normalized(packageName: string): string {
  return packageName.toLowerCase().replace(/[-_.]+/g, '_');
}

function entryPoint(file: string, group: string, name: string): string | undefined {
  const sections = unlessMissing(() => fs.readFileSync(file, 'utf8'))?.split(/^(?=\[)/m) ?? [];
  const entries =
    sections.find((section) => section.startsWith(`[${group}]`))?.matchAll(/^(\S+)\s*=\s*([\w.]+)/gm) ?? [];
  return [...entries].find((entry) => entry[1] === name)?.[2];
}
