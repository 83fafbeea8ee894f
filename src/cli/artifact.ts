import type { Command } from 'commander';
import type { ArtifactsOptions } from '../commands/artifacts.js';
import type { CheckoutOptions } from '../commands/checkout.js';
import type { ListedEntry } from '../commands/list-contents.js';
import { diffLines, explanationLines } from '../report/asset-text.js';
import { printable } from '../report/text.js';
import { depsOption, ignoreFlags } from './flags.js';
import { addCheckoutFlags, type CheckoutFlags } from './source.js';
import { type Define, withRemotes } from './subcommands.js';

export function addArtifactCommands(artifact: Command, define: Define): void {
  const checkingOut = artifact
    .command('checkout <target>')
    .description("write an artifact's files to a folder")
    .addOption(depsOption('run'))
    .option('--integrate', 'run the integration commands first (the default)')
    .option('--no-integrate', 'do not run them')
    .option('--use-buildtree', 'write the build tree of its last build, which has failed');
  // A checkout is always a copy, as a hard link would let an edit change the store.
  ignoreFlags(withRemotes(addCheckoutFlags(checkingOut), ['artifact']), '--hardlinks');
  define<Pick<CheckoutOptions, 'deps' | 'integrate' | 'useBuildtree'> & CheckoutFlags>(
    checkingOut,
    async ({ project, output, operands, flags }) => {
      const { checkout } = await import('../commands/checkout.js');
      const { directory: destination, ...rest } = flags;
      return output.result(await checkout({ ...project, ...rest, target: operands[0] ?? '', destination }));
    },
  );

  const showing = artifact
    .command('show [targets...]')
    .description('say which artifacts are there')
    .addOption(depsOption('none'));
  define<Pick<ArtifactsOptions, 'deps'>>(
    withRemotes(showing, ['artifact']),
    async ({ project, output, operands, flags }) => {
      const { showArtifacts } = await import('../commands/artifacts.js');
      const result = await showArtifacts({ ...project, ...flags, targets: operands });
      return output.result(result, () => result.artifacts.map(({ name, state }) => `${state.padStart(12)} ${name}`));
    },
  );

  const deleting = artifact
    .command('delete <targets...>')
    .description('remove artifacts from the store')
    .addOption(depsOption('none'));
  define<Pick<ArtifactsOptions, 'deps'>>(deleting, async ({ project, output, operands, flags }) => {
    const { deleteArtifacts } = await import('../commands/artifacts.js');
    const result = await deleteArtifacts({ ...project, ...flags, targets: operands });
    return output.result(result, () => result.deleted.map((name) => `Deleted ${name}`));
  });

  const listing = artifact
    .command('list-contents [targets...]')
    .description("list an artifact's files")
    .option('-l, --long', 'show modes, sizes and link targets too');
  define<{ long?: boolean }>(listing, async ({ project, output, operands, flags }) => {
    const { listContents } = await import('../commands/list-contents.js');
    const result = await listContents({ ...project, targets: operands });
    const line = (entry: ListedEntry) => `\t${printable(flags.long ? longLine(entry) : entry.path)}`;
    return output.result(result, () =>
      result.artifacts.flatMap(({ name, entries }) => [`  ${name}:`, ...entries.map(line)]),
    );
  });

  const logging = artifact
    .command('log [targets...]')
    .description('print the log of a build, of a failed one too')
    .option('--out <folder>', 'write the logs to a new folder instead');
  define<{ out?: string }>(logging, async ({ project, output, operands, flags: { out } }) => {
    const { readLogs, writeLogs } = await import('../commands/logs.js');
    const result = await readLogs({ ...project, targets: operands });
    if (out !== undefined && result.errors.length === 0) writeLogs(result, out);
    const printed = out === undefined ? result.logs : [];
    return output.result(result, () =>
      printed.flatMap(({ text }) => (text ? text.trimEnd().split('\n').map(printable) : [])),
    );
  });

  const explaining = artifact.command('why <target> <path>').description('say why an artifact has a file, or lacks it');
  define(withRemotes(explaining, ['artifact']), async ({ project, output, operands: [target = '', path = ''] }) => {
    const result = await (await import('../commands/explain.js')).explainFile({ ...project, target, path });
    return output.result(result, () => (result.file ? explanationLines(result.file) : []));
  });

  const comparing = artifact
    .command('diff <before> <after>')
    .description('compare two artifacts, each a key or an element');
  define(withRemotes(comparing, ['artifact']), async ({ project, output, operands: [before = '', after = ''] }) => {
    const result = await (await import('../commands/diff.js')).diffArtifacts({ ...project, before, after });
    return output.result(result, () => (result.after ? diffLines(result.groups, result.files) : []));
  });

  const transfers = [
    ['pull', 'get artifacts from remote caches', 'pullArtifacts'],
    ['push', 'send artifacts to remote caches', 'pushArtifacts'],
  ] as const;
  for (const [name, description, method] of transfers) {
    const command = artifact.command(`${name} [targets...]`).description(description).addOption(depsOption('none'));
    define<Pick<ArtifactsOptions, 'deps'>>(
      withRemotes(command, ['artifact']),
      async ({ project, output, operands, flags }) => {
        const transfer = (await import('../commands/transfer.js'))[method];
        const result = await output.withProgress((onEvent) =>
          transfer({ ...project, ...flags, targets: operands, onEvent }),
        );
        return output.result(result, () => result.artifacts.map((each) => `${each.status.padStart(12)} ${each.name}`));
      },
    );
  }
}

function longLine(entry: ListedEntry): string {
  const columns = (mode: string, type: string, size: number) =>
    `${mode}  ${type.padEnd(6)} ${String(size).padEnd(11)} ${entry.path}`;
  if (entry.type === 'directory') return columns('drwxr-xr-x', 'dir', 0);
  if (entry.type === 'symlink') return `${columns('lrwxrwxrwx', 'link', entry.target.length)} -> ${entry.target}`;
  return entry.executable ? columns('-rwxr-xr-x', 'exe', entry.size) : columns('-rw-r--r--', 'reg', entry.size);
}
