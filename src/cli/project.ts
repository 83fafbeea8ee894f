import { type Command, Option } from 'commander';
import type { BuildOptions } from '../commands/build.js';
import type { CheckOptions } from '../commands/check-run.js';
import type { InitOptions, InitResult } from '../commands/init.js';
import type { ShowOptions } from '../commands/show.js';
import { printable } from '../report/text.js';
import { TEMPLATE_NAMES } from '../templates/names.js';
import { depsOption, exceptOption, ignoreFlags, type Pair, pairs } from './flags.js';
import { type Define, withRemotes } from './subcommands.js';

export function addProjectCommands(program: Command, define: Define): void {
  const building = program
    .command('build [targets...]')
    .description('build elements, by default the default targets')
    .addOption(depsOption('run'))
    .option('--base <ref>', 'a commit to compare with')
    .option('--only-affected', 'build only the targets that are affected since then')
    .option('--page <file>', 'write the report as an HTML page too');
  // `--retry-failed` is ignored, since a failed build is always tried again.
  define<Pick<BuildOptions, 'deps' | 'page' | 'base' | 'onlyAffected'>>(
    withRemotes(ignoreFlags(building, '-r, --retry-failed')),
    async ({ project, output, operands, flags }) => {
      const { build } = await import('../commands/build.js');
      return output.report(
        await output.withProgress((onEvent) => build({ ...project, targets: operands, ...flags, onEvent })),
      );
    },
  );

  const verifying = program
    .command('verify [targets...]')
    .description('build elements again, and compare each with its artifact')
    .addOption(depsOption('none'));
  define<Pick<BuildOptions, 'deps'>>(withRemotes(verifying), async ({ project, output, operands, flags }) => {
    const { verify } = await import('../commands/verify.js');
    const result = await output.withProgress((onEvent) => verify({ ...project, ...flags, targets: operands, onEvent }));
    return output.result(result, () =>
      result.elements.map(({ name, status }) => `${status.padStart(12)} ${printable(name)}`),
    );
  });

  const showing = program
    .command('show [targets...]')
    .description('list elements with their state and cache key')
    .addOption(depsOption('all'))
    .addOption(exceptOption())
    .addOption(
      new Option('--order <order>', 'staging or alphabetical order (default: stage)').choices(['stage', 'alpha']),
    )
    .option('-f, --format <format>', "the line for each element, such as '%{name} %{full-key}'");
  define<Pick<ShowOptions, 'deps' | 'except' | 'order'> & { format?: string }>(
    showing,
    async ({ project, output, operands, flags }) => {
      const { show, showFormatted } = await import('../commands/show.js');
      const options = { ...project, ...flags, targets: operands };
      if (output.isJson) return output.result(await show(options));
      const result = await showFormatted(options, flags.format);
      return output.result(result, () => result.lines);
    },
  );

  const checking = program
    .command('check [targets...]')
    .description('check that every element loads, and apply the rules')
    .option('--all-options', 'check each other value of each option too')
    .option('--base <ref>', 'put findings first whose files changed since a commit')
    .option('--only-new', 'do not fail for the errors that it has too')
    .option('--sarif <file>', 'write the findings as SARIF too');
  define<CheckOptions>(checking, async ({ project, output, operands, flags }) => {
    const { check } = await import('../commands/check.js');
    return output.report(await check({ ...project, ...flags, targets: operands }));
  });

  const reporting = program
    .command('report [targets...]')
    .description('write an HTML page about what the store has of the targets')
    .option('--output <file>', 'the file to write', 'compositor-report.html');
  define<{ output: string }>(reporting, async ({ project, output, operands, flags: { output: page } }) => {
    const result = await (await import('../commands/report.js')).report({ ...project, targets: operands, page });
    return output.result(result, () => (result.errors.length > 0 ? [] : [printable(`Wrote ${page}`)]));
  });

  const starting = program
    .command('init [folder]')
    .description('start a project')
    .option('--project-name <name>', "(default: the folder's name)")
    .option('--min-version <version>', 'the BuildStream release that it needs')
    .option('--element-path <folder>', 'the folder for its elements (default: elements)')
    .addOption(
      new Option(
        '--template <name>',
        'a project that builds at once, and a workflow; in a project, only the workflow',
      ).choices(TEMPLATE_NAMES),
    )
    .option('-f, --force', 'write over files');
  define<InitOptions>(starting, async ({ project, output, operands: [directory = project.directory], flags }) => {
    const result = (await import('../commands/init.js')).init({ ...flags, directory });
    return output.result(result, () => initLines(result).map(printable));
  });

  const entering = program
    .command('shell <target> [command...]')
    .description("run a command in an element's sandbox; put -- before the command")
    .option('-b, --build', 'stage the build dependencies and the sources')
    .option('-t, --use-buildtree', 'open the tree of its last build, which has failed')
    .option('--isolate', 'no network and no host files, as in a build')
    .option('--mount <host-path path>', 'mount a file or folder of the host; can be repeated', pairs);
  define<{ build?: boolean; useBuildtree?: boolean; isolate?: boolean; mount?: Pair[] }>(
    withRemotes(entering),
    async ({ project, output, operands, flags }) => {
      const { shell } = await import('../commands/shell.js');
      const [target = '', ...command] = operands;
      const mounts = (flags.mount ?? []).map(([hostPath, path]) => ({ hostPath, path }));
      const result = await shell({
        ...project,
        target,
        command,
        mounts,
        build: flags.build ?? false,
        useBuildtree: flags.useBuildtree ?? false,
        isolate: flags.isolate ?? false,
      });
      return output.result(result) || (result.exitCode ?? 0);
    },
  );
}

function initLines({ path, workflow }: InitResult): string[] {
  const created = [path, workflow].flatMap((file) => (file === undefined ? [] : `Created ${file}`));
  if (workflow === undefined) return created;
  const next = [
    '',
    "The project's folder has the template's elements and files too. In that folder, build and run it:",
    '  compositor build',
    '  compositor shell image.bst -- hello',
  ];
  return [
    ...created,
    'In the workflow, replace OWNER with the account that hosts Compositor.',
    ...(path === undefined ? ['The project was there already, and is left as it is.'] : next),
  ];
}
