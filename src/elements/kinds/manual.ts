import path from 'node:path';
import { failure } from '../../diagnostics/diagnostic.js';
import { sorted } from '../../host/collections.js';
import { formatDigest } from '../../store/digest.js';
import { updateFolder } from '../../store/tree-paths.js';
import { commandOf } from '../commands.js';
import { dependencyLayout, groupDependencies, groupsKey, scopeOf, stageLayout } from '../dependency-layout.js';
import type { ElementKind, Workshop } from '../kind.js';

const STEPS = ['configure-commands', 'build-commands', 'install-commands', 'strip-commands'];

/** Builds sources by running commands. Kinds such as autotools and meson are `manual` with other defaults. */
export const manual: ElementKind = {
  defaults: {
    config: {
      'configure-commands': [],
      'build-commands': [],
      'install-commands': [],
      'strip-commands': ['%{strip-binaries}'],
    },
  },
  configuresDependencies: true,

  configure(element) {
    const { variables } = element;
    const config = element.config.allowOnly(STEPS);
    const [buildRoot = '', installRoot = '', subdirectory = ''] = ['build-root', 'install-root', 'command-subdir'].map(
      (name) => variables.get(name),
    );
    const layout = dependencyLayout(element, ['location', 'digest-environment']);
    const digested = groupDependencies(element, (each) => each.optionalString('digest-environment'));

    async function prepare(workshop: Workshop) {
      const companions = sorted(digested.keys()).map(
        (name) => [name, workshop.stage(scopeOf(digested.get(name) ?? []))] as const,
      );
      const environment = { ...element.environment };
      for (const [name, { digest }] of companions) environment[name] = formatDigest(digest);
      const sources = await workshop.sources();
      const root = updateFolder(await stageLayout(workshop, layout), buildRoot, (folder) => {
        if (folder.isEmpty) return sources;
        throw failure('build-root-not-empty', `a dependency has files in ${buildRoot}, where the sources go`);
      });
      const workingDirectory = path.posix.resolve('/', buildRoot, subdirectory);
      return {
        root,
        writable: [buildRoot, installRoot],
        workingDirectory,
        environment,
        companions: companions.map(([, tree]) => tree),
      };
    }

    return {
      key: {
        ...Object.fromEntries(STEPS.map((step) => [step, config.scalars(step)])),
        'command-subdir': subdirectory || undefined,
        notparallel: variables.get('notparallel') ? true : undefined,
        layout: [...layout.keys()].some((location) => location !== '/') ? groupsKey(layout) : undefined,
        // The misspelling is deliberate: it is part of `bst`'s keys.
        'digest-enviornment': digested.size > 0 ? groupsKey(digested) : undefined,
      },
      runsCommands: true,
      readsNoFiles: true,
      unkeyedInputs: { installRoot },
      prepare,
      async assemble(workshop) {
        const { environment, ...sandboxLayout } = await prepare(workshop);
        const commands = STEPS.flatMap((step) =>
          config
            .scalars(step)
            .map((origin) => ({ ...commandOf(origin, environment), configures: step === 'configure-commands' })),
        );
        return { files: await workshop.run({ ...sandboxLayout, commands, buildRoot, collect: installRoot }) };
      },
    };
  },
};
