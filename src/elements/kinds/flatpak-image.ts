import path from 'node:path';
import type { Mapping } from '../../document/nodes.js';
import { sorted } from '../../host/collections.js';
import { folderAt, withFolders } from '../../store/tree-paths.js';
import { Tree } from '../../store/tree.js';
import { groupDependencies, scopeOf } from '../dependency-layout.js';
import type { ElementKind } from '../kind.js';
import { chosenFiles } from '../split-rules.js';
import { stage } from '../staging.js';

const WORK = '/buildstream';
const INPUT = `${WORK}/allfiles`;
const OUTPUT = `${WORK}/install`;

/** Lays out a folder of the element's dependencies as a Flatpak application or runtime. */
export const flatpakImage: ElementKind = {
  defaults: { config: { 'component-ids': [], include: [], exclude: [] } },
  strict: true,
  forbids: ['sources', 'runtime-dependencies'],
  configuresDependencies: true,

  configure(element) {
    const config = element.config.allowOnly(['directory', 'include', 'exclude', 'metadata', 'component-ids']);
    const layout = groupDependencies(
      element,
      (each) => each.allowOnly(['location']).optionalString('location') ?? INPUT,
    );
    const metadata = config.required('metadata').asMapping('"metadata"');
    if (!metadata.get('Application') && !metadata.get('Runtime')) {
      throw metadata.error('missing-key', 'the metadata needs a section `Application` or `Runtime`');
    }
    const directory = config.string('directory');
    const choice = { include: config.strings('include'), exclude: config.strings('exclude'), orphans: true };
    const components = config.strings('component-ids');
    // The Python plugin composes only the last component, and equal keys must give equal files.
    const component = components.at(-1);
    return {
      key: {
        directory,
        include: sorted(choice.include),
        exclude: sorted(choice.exclude),
        metadata: Object.fromEntries(
          [...metadata.entries.keys()].map((section) => [section, metadata.mapping(section).texts()]),
        ),
        'component-ids': components.length > 0 ? components : undefined,
        version: 4,
      },
      runsCommands: true,
      needsSandbox: component !== undefined,
      async assemble(workshop) {
        const { files } = workshop;
        const elementsByLocation = new Map([...layout].map(([location, members]) => [location, scopeOf(members)]));
        const staged = stage(workshop, elementsByLocation, {
          filesOf: (artifact, location) => (location === INPUT ? chosenFiles(artifact, choice) : artifact.files),
        });
        const work = await workshop.run({
          root: withFolders(staged, [INPUT, OUTPUT]),
          writable: [WORK],
          workingDirectory: '/',
          collect: WORK,
          commands:
            component === undefined
              ? []
              : [{ text: appstreamCommand(component, directory), environment: element.environment }],
        });
        const part = (location: string) => folderAt(work, path.posix.relative(WORK, location)) ?? Tree.EMPTY;
        const isPlainRuntime = !metadata.get('Application') && !metadata.get('ExtensionOf');
        const etc = isPlainRuntime ? folderAt(part(INPUT), 'etc') : undefined;
        const image = files.merge(
          withFolders(part(OUTPUT), foldersFor(metadata)),
          files.put(Tree.EMPTY, 'files', part(`${INPUT}/${directory}`)),
          etc ? files.put(Tree.EMPTY, 'files/etc', etc) : Tree.EMPTY,
        );
        return { files: files.put(image, 'metadata', files.file(keyFile(metadata))) };
      },
    };
  },
};

function appstreamCommand(component: string, directory: string): string {
  const data = path.posix.join(INPUT, directory, 'share');
  const where = `--result-root ${OUTPUT} --prefix ${directory} --data-dir ${data}`;
  return `appstreamcli compose --components ${component} ${where} --origin ${component} ${INPUT}`;
}

/** Returns the folders that Flatpak needs: `export` for an application, and a mount point for each extension. */
function foldersFor(metadata: Mapping): string[] {
  const extensions = [...metadata.entries.keys()].filter((section) => section.startsWith('Extension '));
  return [
    ...(metadata.get('Application') ? ['export'] : []),
    ...extensions.map((section) => `files/${metadata.mapping(section).string('directory')}`),
  ];
}

function keyFile(metadata: Mapping): string {
  const linesOf = (section: Mapping) =>
    [...section.entries.keys()].map((key) => `${key} = ${section.string(key).replaceAll('\n', '\n\t')}\n`).join('');
  return [...metadata.entries.keys()].map((name) => `[${name}]\n${linesOf(metadata.mapping(name))}\n`).join('');
}
