import { type Command, Option } from 'commander';
import type { GraphOptions } from '../commands/graph.js';
import type { WhyResult } from '../commands/why.js';
import { affectedLines, reasonLines } from '../report/change-text.js';
import { dependentLines, GRAPH_FORMATS } from '../report/graph-text.js';
import { printable } from '../report/text.js';
import { depsOption, exceptOption, type Pair, pairs } from './flags.js';
import { type Define, withRemotes } from './subcommands.js';

export function addChangeCommands(program: Command, define: Define): void {
  const comparing = program
    .command('affected [targets...]')
    .description('list the elements that are new or have another key than at a commit')
    .requiredOption('--base <ref>', 'the commit to compare the work tree with');
  define<{ base: string }>(
    withRemotes(comparing, ['artifact']),
    async ({ project, output, operands, flags: { base } }) => {
      const result = await (await import('../commands/affected.js')).affected({ ...project, base, targets: operands });
      return output.result(result, () => (result.base === undefined ? [] : affectedLines(result)));
    },
  );

  const explaining = program
    .command('why <target>')
    .description("say which inputs of an element's key have changed")
    .option('--base <ref>', 'the commit to compare with (default: the last build in the store)');
  define<{ base?: string }>(explaining, async ({ project, output, operands: [target = ''], flags: { base } }) => {
    const result = await (await import('../commands/why.js')).why({ ...project, base, target });
    return output.result(result, () => whyLines(result));
  });

  const listing = program
    .command('dependents <target> [targets...]')
    .description('list the elements that need an element, each with its shortest path to it');
  define(listing, async ({ project, output, operands: [target = '', ...targets] }) => {
    const result = await (await import('../commands/dependents.js')).dependents({ ...project, target, targets });
    return output.result(result, () =>
      result.element === undefined ? [] : dependentLines(result.element, result.dependents),
    );
  });

  const drawing = program
    .command('graph [targets...]')
    .description('print the graph of dependencies')
    .addOption(depsOption('all'))
    .addOption(exceptOption())
    .addOption(new Option('-f, --format <format>').choices(Object.keys(GRAPH_FORMATS)).default('dot'))
    .option('--between <element element>', 'keep only the paths between two elements', pairs);
  define<Pick<GraphOptions, 'deps' | 'except'> & { format: keyof typeof GRAPH_FORMATS; between?: Pair[] }>(
    drawing,
    async ({ project, output, operands, flags }) => {
      const { deps, except, format, between } = flags;
      const result = await (
        await import('../commands/graph.js')
      ).graph({ ...project, deps, except, between: between?.at(-1), targets: operands });
      return output.result(result, () => (result.errors.length > 0 ? [] : GRAPH_FORMATS[format](result)));
    },
  );
}

function whyLines({ element, key, reasons, causes }: WhyResult): string[] {
  if (element === undefined) return [];
  if (reasons.length === 0) return [printable(`${element} has ${key === null ? 'no' : 'the same'} key.`)];
  return [
    printable(element),
    ...reasonLines(reasons),
    ...causes.flatMap((cause) => [printable(cause.path.join(' -> ')), ...reasonLines(cause.reasons)]),
  ];
}
