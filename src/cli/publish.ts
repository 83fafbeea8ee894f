import { type Command, Option } from 'commander';
import type { PublishOptions } from '../commands/publish.js';
import { failure } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { LAYER_COMPRESSIONS } from '../publish/publication.js';
import { atLeast, depsOption, registryLoginOf, repeated } from './flags.js';
import { type Define, withRemotes } from './subcommands.js';

/** A registry, a path and a tag, as in `ghcr.io/owner/name:1.0`. */
const LOOKS_LIKE_IMAGE_NAME = /^[\w-]+[.:][\w.:-]+\/.*:[\w.-]+$/;

/** The flags that the library has under another name. */
interface ImageFlags {
  readonly layout?: string;
  readonly entrypoint?: readonly string[];
  readonly env?: readonly string[];
  readonly user?: string;
  readonly workdir?: string;
  readonly label?: readonly string[];
  readonly annotation?: readonly string[];
  readonly platform?: string;
}

export function addPublishCommands(program: Command, define: Define): void {
  const publishing = program
    .command('publish <target> [command...]')
    .description('build an element and publish its files; an image runs the command after --')
    .option('--folder <folder>', 'write a folder', repeated)
    .option('--tar <file>', 'write a tar file, compressed as its ending says', repeated)
    .option('--image <name>', 'push an OCI image, as in registry.example/owner/name:tag; can be repeated', repeated)
    .option('--release <tag>', 'attach a tar file to a release of GITHUB_REPOSITORY', repeated)
    .option('--artifact <name>', 'upload a tar file as a workflow artifact', repeated)
    .option('--sbom <file>', 'write an SPDX document', repeated)
    .option('--attach-sbom', 'attach the SPDX document to the image')
    .option('--layout <path>', 'push the OCI layout at this path of the artifact; PATH:NAME picks one of its images')
    .option('--layers <count>', 'cut the image into this many layers, along its elements (default: 1)', atLeast(1))
    .addOption(new Option('--layer-compression <kind>', 'for the layers (default: gzip)').choices(LAYER_COMPRESSIONS))
    .option('--entrypoint <word>', "a word of the image's entry point; can be repeated", repeated)
    .option('--env <name=value>', "a variable of the image's environment; can be repeated", repeated)
    .option('--user <user>', 'the user that a container runs as')
    .option('--workdir <folder>', 'the folder that a container starts in')
    .option('--label <name=value>', "a label in the image's configuration; can be repeated", repeated)
    .option('--annotation <name=value>', "an annotation of the image's manifest; can be repeated", repeated)
    .option('--platform <os/architecture>', "the image's platform (default: that of the element's sandbox)")
    .addOption(depsOption('run'))
    .option('--no-integrate', 'do not run the integration commands first')
    .option('-f, --force', 'write into a folder that is not empty, and over files');
  define<Omit<PublishOptions, 'target'> & ImageFlags>(
    withRemotes(publishing),
    async ({ project, output, operands: [target = '', ...command], flags }) => {
      const { publish } = await import('../commands/publish.js');
      const [first = ''] = command;
      if (LOOKS_LIKE_IMAGE_NAME.test(first))
        throw failure('usage', `${quoted(first)} would be the image's command`, {
          hint: 'give each name an --image of its own',
        });
      const settings = {
        imageCommand: command.length > 0 ? command : undefined,
        imageEntrypoint: flags.entrypoint,
        imageEnv: assignments(flags.env, '--env'),
        imageUser: flags.user,
        imageWorkdir: flags.workdir,
        imageLabels: assignments(flags.label, '--label'),
        imageAnnotations: assignments(flags.annotation, '--annotation'),
        imagePlatform: flags.platform,
        imageLayout: flags.layout,
        registryLogin: registryLoginOf(process.env),
      };
      return output.report(
        await output.withProgress((onEvent) => publish({ ...project, ...flags, ...settings, target, onEvent })),
      );
    },
  );

  const indexCommand = program
    .command('publish-index <images...>')
    .description('push one index over images of different platforms')
    .requiredOption('--image <name>', 'the name of the index; can be repeated', repeated)
    .option('--annotation <name=value>', 'an annotation of the index; can be repeated', repeated);
  define<Pick<PublishOptions, 'image'> & Pick<ImageFlags, 'annotation'>>(
    indexCommand,
    async ({ project, output, operands, flags }) => {
      const { publishIndex } = await import('../commands/publish-index.js');
      const imageAnnotations = assignments(flags.annotation, '--annotation');
      const registryLogin = registryLoginOf(process.env);
      return output.report(
        await publishIndex({ ...project, image: flags.image, members: operands, imageAnnotations, registryLogin }),
      );
    },
  );
}

function assignments(words: readonly string[] = [], flag: string): Record<string, string> {
  const pairOf = (word: string) => {
    const [name, value] = word.split(/=(.*)/s);
    if (name && value !== undefined) return [name, value] as const;
    throw failure('usage', `${flag} takes NAME=VALUE, not ${quoted(word)}`);
  };
  return Object.fromEntries(words.map(pairOf));
}
