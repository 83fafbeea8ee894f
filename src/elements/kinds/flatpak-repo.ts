import type { Mapping } from '../../document/nodes.js';
import { getOrCreate } from '../../host/collections.js';
import type { Dependency, Element } from '../element.js';
import type { ElementKind } from '../kind.js';
import { flatName } from '../scope.js';

const REPOSITORY = '/buildstream/repo';

/**
 * Exports Flatpak images to an OSTree repository. This native version only computes the key, which is that of a script
 * element with the same commands.
 */
export const flatpakRepo: ElementKind = {
  defaults: { config: { 'copy-refs': [], 'repo-mode': 'archive', arch: '%{arch}', branch: '%{branch}' } },
  version: 2,
  strict: true,
  forbids: ['sources', 'runtime-dependencies'],
  configuresDependencies: true,

  configure(element) {
    const config = element.config.allowOnly(['copy-refs', 'repo-mode', 'arch', 'branch']);
    const layout = new Map<string, string[]>();
    const commands = new Map([
      ['init repository', [`ostree init --repo=${REPOSITORY} --mode=${config.string('repo-mode')}`]],
    ]);
    for (const dependency of element.dependencies.filter(({ build }) => build)) {
      if (dependency.configs.length === 0) getOrCreate(layout, '/', () => []).push(dependency.path);
      for (const dependencyConfig of dependency.configs) {
        const setting = (key: string) => dependencyConfig.optionalString(key) ?? config.string(key);
        const [arch, branch] = [setting('arch'), setting('branch')];
        for (const [label, { localName }] of imagesOf(dependency, dependencyConfig)) {
          const folder = `/buildstream/input/${flatName(localName)}`;
          getOrCreate(layout, folder, () => []).push(label);
          commands.set(`export ${label}`, [
            `flatpak build-export --files=files --arch=${arch} ${REPOSITORY} ${folder} ${branch}`,
          ]);
        }
      }
    }
    if (commands.size === 1)
      throw element.document.error('missing-key', 'no dependency has `flatpak-image` or `flatpak-stack` in its config');
    for (const copy of config.mappings('copy-refs')) {
      const [from, to] = [copy.allowOnly(['src', 'dest']).string('src'), copy.string('dest')];
      commands.set(`copy ref ${from} -> ${to}`, [`flatpak build-commit-from --src-ref=${from} ${REPOSITORY} ${to}`]);
    }
    return {
      key: {
        commands: Object.fromEntries(commands),
        cwd: (element.variables.get('cwd') ?? '') || '/',
        'install-root': REPOSITORY,
        layout: Object.fromEntries(layout),
        'root-read-only': true,
      },
      runsCommands: true,
      isScript: true,
    };
  },
};

function imagesOf({ path, element }: Dependency, dependencyConfig: Mapping): [label: string, image: Element][] {
  dependencyConfig.allowOnly(['flatpak-image', 'flatpak-stack', 'branch', 'arch']);
  const isStack = dependencyConfig.boolean('flatpak-stack') ?? false;
  if (isStack === (dependencyConfig.boolean('flatpak-image') ?? false)) {
    throw dependencyConfig.error(
      'invalid-dependency-config',
      'exactly one of `flatpak-image` and `flatpak-stack` must be true',
    );
  }
  return isStack
    ? element.runtimeDependencies.map((image) => [`${path} (${image.localName})`, image])
    : [[path, element]];
}
