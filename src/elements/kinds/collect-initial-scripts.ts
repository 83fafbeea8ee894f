import type { ElementKind } from '../kind.js';

/** Collects the `initial-script` of each dependency into one folder. The scripts run when an image is first set up. */
export const collectInitialScripts: ElementKind = {
  forbids: ['sources', 'runtime-dependencies'],

  configure({ config, buildDependencies }) {
    const folder = config.allowOnly(['path']).string('path');
    return {
      key: { path: folder },
      runsCommands: true,
      needsSandbox: false,
      assemble(workshop) {
        const { files } = workshop;
        let [tree, count] = [files.empty, 0];
        for (const dependency of workshop.withRuntime(buildDependencies)) {
          const script = workshop
            .artifactOf(dependency)
            .publicData()
            .mapping('initial-script')
            .optionalString('script');
          if (script === undefined) continue;
          const name = `${String(++count).padStart(3, '0')}-${dependency.localName.replace(/[^A-Za-z0-9]/g, '_')}`;
          tree = files.put(tree, `${folder}/${name}`, files.file(script, true));
        }
        return { files: tree };
      },
    };
  },
};
