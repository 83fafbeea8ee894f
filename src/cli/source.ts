import { type Command, Option } from 'commander';
import type { FetchOptions } from '../commands/fetch.js';
import type { RefChange, TrackOptions } from '../commands/track.js';
import { counted } from '../diagnostics/wording.js';
import type { PlainMapping } from '../document/nodes.js';
import { COMPRESSIONS } from '../publish/compression.js';
import type { OutputOptions } from '../publish/output.js';
import { printable } from '../report/text.js';
import { depsOption, exceptOption, refuseFlags } from './flags.js';
import { type Define, withRemotes } from './subcommands.js';

type Selection = Pick<FetchOptions, 'deps' | 'except'>;
export type CheckoutFlags = Omit<OutputOptions, 'destination'> & { readonly directory?: string };

/** Adds the flags that `artifact checkout` and `source checkout` share. */
export function addCheckoutFlags(command: Command): Command {
  return command
    .option('--directory <folder>', "the folder to write (default: the target's name without .bst)")
    .option('--tar <file>', 'write a tar file instead; - is standard output')
    .addOption(
      new Option('--compression <kind>', "for the tar file (default: by its name's ending)").choices(COMPRESSIONS),
    )
    .option('-f, --force', 'write into a folder that is not empty, or over a tar file');
}

export function addSourceCommands(source: Command, define: Define): void {
  const selecting = (usage: string, description: string) =>
    source.command(usage).description(description).addOption(depsOption('none')).addOption(exceptOption());

  const fetching = withRemotes(selecting('fetch [targets...]', 'download sources into the store'), ['source']);
  define<Selection>(fetching, async ({ project, output, operands, flags }) => {
    const { fetchSources } = await import('../commands/fetch.js');
    const result = await output.withProgress((onEvent) =>
      fetchSources({ ...project, ...flags, targets: operands, onEvent }),
    );
    return output.result(result, () => result.elements.map(({ name, status }) => `${status.padStart(12)} ${name}`));
  });

  const pushing = withRemotes(selecting('push [targets...]', 'fetch sources, and send them to remote caches'), [
    'source',
  ]);
  define<Selection>(pushing, async ({ project, output, operands, flags }) => {
    const { pushSources } = await import('../commands/push-sources.js');
    const result = await output.withProgress((onEvent) =>
      pushSources({ ...project, ...flags, targets: operands, onEvent }),
    );
    return output.result(result, () => result.elements.map(({ name, status }) => `${status.padStart(12)} ${name}`));
  });

  const tracking = selecting('track [targets...]', 'find the newest refs, and write them').option(
    '-J, --cross-junctions',
    'track dependencies in subprojects too',
  );
  define<Pick<TrackOptions, 'deps' | 'except' | 'crossJunctions'>>(
    tracking,
    async ({ project, output, operands, flags }) => {
      const { trackRefs } = await import('../commands/track.js');
      const result = await output.withProgress((onEvent) =>
        trackRefs({ ...project, ...flags, targets: operands, onEvent }),
      );
      const none = result.errors.length > 0 ? [] : ['No ref changed'];
      return output.result(result, () => (result.changes.length > 0 ? result.changes.map(changeLine) : none));
    },
  );

  const checkingOut = addCheckoutFlags(
    withRemotes(selecting('checkout <target>', "write an element's sources to a folder"), ['source']),
  );
  refuseFlags(checkingOut, 'use `compositor shell --build`', '--include-build-scripts');
  define<Selection & CheckoutFlags>(checkingOut, async ({ project, output, operands: [target = ''], flags }) => {
    const { checkoutSources } = await import('../commands/fetch.js');
    const { directory: destination, ...rest } = flags;
    return output.result(
      await output.withProgress((onEvent) => checkoutSources({ ...project, ...rest, target, destination, onEvent })),
    );
  });
}

function changeLine({ element, before, after }: RefChange): string {
  return printable(`${element}: ${shortRef(before) || 'no ref'} -> ${shortRef(after)}`);
}

function shortRef(fields: PlainMapping): string {
  const parts = Object.values(fields).map((value) => {
    if (typeof value === 'string') return value;
    return Array.isArray(value) ? `(${counted(value.length, 'item')})` : shortRef(value as PlainMapping);
  });
  return parts.join(' ');
}
