import { type Command, CommanderError } from 'commander';
import { loginForCache } from '../caches/registry/settings.js';
import { diagnosticsOf } from '../diagnostics/caught.js';
import { type Diagnostic, failure } from '../diagnostics/diagnostic.js';
import { hostedRunnerSetup, MAY_SET_UP } from '../session/hosted-runner.js';
import { acceptOtherSpellings, findOption, type GlobalFlags, joinPairs, registryLoginOf } from './flags.js';
import { Output } from './output.js';
import { programOf } from './program.js';
import { watchRepeatedFlags } from './repeated-flags.js';
import type { Invocation, RemoteFlags } from './subcommands.js';

/** Runs one command line, and returns its exit code. */
export async function runCli(words: readonly string[], signal: AbortSignal): Promise<number> {
  let exitCode = 0;
  const program: Command = programOf((command, action) => {
    command.action(async () => {
      exitCode = await action(invocationOf(command, program, signal, replaced));
    });
  });
  const replaced = watchRepeatedFlags(program);
  acceptOtherSpellings(program);
  try {
    await program.parseAsync(joinPairs(program, words), { from: 'user' });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return 0;
    const own = words.includes('--') ? words.slice(0, words.indexOf('--')) : words;
    const errors = diagnosticsOf(error instanceof CommanderError ? usageError(error, program) : error);
    return new Output({ json: own.includes('--json'), debug: own.includes('--debug') }).result({
      errors,
      warnings: [],
    });
  }
}

function invocationOf<Flags extends object>(
  command: Command,
  program: Command,
  signal: AbortSignal,
  flagWarnings: readonly Diagnostic[],
): Invocation<Flags> {
  const { option = [], platformProperty = [], ...global } = program.opts<GlobalFlags>();
  const own = command.opts<RemoteFlags & { json?: boolean; tar?: string; image?: readonly string[] }>();
  const output = new Output({ ...global, json: global.json ?? own.json }, flagWarnings);
  if (output.isJson && own.tar === '-') throw failure('usage', '--json and --tar - both need standard output');
  const project = {
    ...global,
    artifactRemotes: own.artifactRemote,
    sourceRemotes: own.sourceRemote,
    ignoreProjectArtifactRemotes: own.ignoreProjectArtifactRemotes,
    ignoreProjectSourceRemotes: own.ignoreProjectSourceRemotes,
    cacheRegistryLogin: loginForCache(
      registryLoginOf(process.env),
      global.cacheRegistry,
      own.image?.[0]?.split(/[,\n]/)[0]?.trim(),
    ),
    options: Object.fromEntries(option),
    platformProperties: Object.fromEntries(platformProperty),
    signal,
    setup: process.env[MAY_SET_UP] ? hostedRunnerSetup((line) => process.stderr.write(`${line}\n`), signal) : undefined,
  };
  return { project, output, operands: command.args, flags: command.opts<Flags>() };
}

function usageError({ code, message }: CommanderError, program: Command): Error {
  const [problem = '', suggestion] = message.replace(/^error: /, '').split('\n');
  const isMisplaced =
    code === 'commander.unknownOption' && findOption(program, /'([^'=]*)/.exec(problem)?.[1] ?? '') !== undefined;
  const hint = isMisplaced
    ? 'this flag goes before the command'
    : (suggestion?.replace(/^\(D(.*)\)$/, 'd$1') ?? 'see `compositor --help`');
  return failure('usage', code === 'commander.help' ? 'a command is missing' : problem, { hint });
}
