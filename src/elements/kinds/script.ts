import { absolute, withFolders } from '../../store/tree-paths.js';
import { commandOf } from '../commands.js';
import { dependencyLayout, groupsKey, stageLayout } from '../dependency-layout.js';
import type { ElementKind, Workshop } from '../kind.js';

/** Runs commands on the staged dependencies, without sources. The root is writable by default. */
export const script: ElementKind = {
  defaults: { variables: { cwd: '/' }, config: { 'root-read-only': 'False', commands: [] } },
  strict: true,
  forbids: ['sources', 'runtime-dependencies'],
  configuresDependencies: true,

  configure(element) {
    const { environment } = element;
    const config = element.config.allowOnly(['commands', 'root-read-only']);
    const readOnly = config.boolean('root-read-only') ?? false;
    const folderIn = (variable: string) => (element.variables.get(variable) ?? '') || '/';
    const [workingDirectory, installRoot] = [folderIn('cwd'), folderIn('install-root')];
    const layout = dependencyLayout(element, ['location']);

    async function prepare(workshop: Workshop) {
      const root = withFolders(await stageLayout(workshop, layout), [installRoot]);
      const writable = readOnly ? [installRoot].filter((folder) => absolute(folder) !== '/') : ['/'];
      return { root, writable, workingDirectory, environment };
    }

    return {
      key: {
        commands: { commands: config.strings('commands') },
        cwd: workingDirectory,
        'install-root': installRoot,
        layout: groupsKey(layout),
        'root-read-only': readOnly,
      },
      runsCommands: true,
      isScript: true,
      readsNoFiles: true,
      unkeyedInputs: {},
      prepare,
      async assemble(workshop) {
        const commands = config.scalars('commands').map((origin) => commandOf(origin, environment));
        return { files: await workshop.run({ ...(await prepare(workshop)), commands, collect: installRoot }) };
      },
    };
  },
};
