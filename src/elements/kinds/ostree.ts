import type { ElementKind } from '../kind.js';

/** Commits a root to an OSTree repository. This native version only computes the key. */
export const ostree: ElementKind = {
  defaults: { config: { 'initial-commands': [] } },
  strict: true,
  forbids: ['sources', 'runtime-dependencies'],
  configuresDependencies: true,

  configure({ config, dependencies }) {
    config.allowOnly(['ostree-branch', 'initial-commands']);
    for (const dependencyConfig of dependencies.flatMap(({ configs }) => configs))
      dependencyConfig.allowOnly(['sysroot']);
    return {
      key: { branch: config.string('ostree-branch'), 'initial-commands': config.strings('initial-commands') },
      runsCommands: true,
    };
  },
};
