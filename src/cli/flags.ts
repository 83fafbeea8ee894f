import { type Command, InvalidArgumentError, Option } from 'commander';
import { failure } from '../diagnostics/diagnostic.js';
import { type Scope, SCOPES } from '../elements/scope.js';
import { readChoice, readCount, type ParseResult, readPath, readTime } from '../host/typed-input.js';
import type { Login } from '../network/netrc.js';
import { BUILD_TREE_POLICIES, ERROR_POLICIES } from '../project/user-config.js';
import { PYTHON_MODES } from '../python/python.js';
import { SANDBOX_MODES } from '../sandbox/sandbox.js';
import type { ProjectOptions } from '../session/options.js';
import type { OutputFlags } from './output.js';

export type Pair = readonly [string, string];

export interface GlobalFlags extends Omit<ProjectOptions, 'options' | 'signal'>, OutputFlags {
  readonly option?: readonly Pair[];
  readonly platformProperty?: readonly Pair[];
}

/** Joins the two values of a flag. No command-line argument can hold this character. */
export const PAIR_SEPARATOR = '\0';
/** The flags that take `NAME=VALUE` as well as `NAME VALUE`, as the Action's inputs do. */
const SETTING_FLAGS = ['-o', '--option', '--platform-property'];
export const PAIR_FLAGS = [...SETTING_FLAGS, '--mount', '--between'];

/** Joins the two values of a flag into one word, since Commander has no option with exactly two values. */
export function joinPairs(program: Command, typed: readonly string[]): string[] {
  const rest = [...typed];
  const take = () => rest.shift() ?? '';
  const joined: string[] = [];
  let command = program;
  while (rest.length > 0 && rest[0] !== '--') {
    rest.unshift(...splitAttachedValue(take()));
    const word = take();
    joined.push(word);
    if (SETTING_FLAGS.includes(word) && rest[0]?.includes('=')) joined.push(take().replace('=', PAIR_SEPARATOR));
    else if (PAIR_FLAGS.includes(word) && rest.length >= 2) joined.push([take(), take()].join(PAIR_SEPARATOR));
    // A flag's value stays whole, even if it looks like a flag or a command.
    else if (findOption(command, word)?.required) joined.push(...rest.splice(0, 1));
    else command = command.commands.find((each) => each.name() === word) ?? command;
  }
  return [...joined, ...rest];
}

/** Finds a command's option by its long or short flag. */
export function findOption({ options }: Command, flag: string): Option | undefined {
  return options.find(({ long, short }) => flag === long || flag === short);
}

/** Splits `--option=NAME` and `-oNAME` into the flag and its first value. Other words stay whole. */
function splitAttachedValue(word: string): string[] {
  const [, flag = '', value = ''] = /^(--[^=]+)=(.*)$/s.exec(word) ?? /^(-[^-])(.+)$/s.exec(word) ?? [];
  return PAIR_FLAGS.includes(flag) ? [flag, value] : [word];
}

export function pairs(word: string, earlier: readonly Pair[] = []): Pair[] {
  const [first = '', second] = word.split(PAIR_SEPARATOR);
  if (second === undefined) throw new InvalidArgumentError('It takes two words.');
  return [...earlier, [first, second]];
}

export function repeated(word: string, earlier: readonly string[] = []): string[] {
  return [...earlier, word];
}

export function atLeast(least: number): (word: string) => number {
  return (word) => valueOf(readCount(word, least));
}

export function duration(word: string): number {
  return valueOf(readTime(word));
}

export function durationOrZero(word: string): number {
  return valueOf(readTime(word, { mayBeZero: true }));
}

function buildTreePolicy(word: string): string {
  const value = readChoice(word, BUILD_TREE_POLICIES);
  return valueOf(value ? { value } : { advice: 'write auto, always or never' });
}

function valueOf<T>(reading: ParseResult<T>): T {
  if ('value' in reading) return reading.value;
  throw new InvalidArgumentError(`${reading.advice.replace(/^./, (first) => first.toUpperCase())}.`);
}

/** Makes each flag with choices accept their other spellings, and each flag for a file or a folder accept `~`. */
export function acceptOtherSpellings(command: Command): void {
  for (const option of command.options) {
    const { argChoices: choices, flags } = option;
    const parse = option.parseArg?.bind(option) ?? ((word: string) => word);
    if (choices) option.argParser((word, earlier: unknown) => parse(readChoice(word, choices) ?? word, earlier));
    else if (/<(file|folder)>/.test(flags))
      option.argParser((word, earlier: unknown) => parse(readPath(word), earlier));
  }
  command.commands.forEach(acceptOtherSpellings);
}

export function exceptOption(): Option {
  return new Option('--except <element>', 'leave out an element and what only it needs; can be repeated').argParser(
    repeated,
  );
}

export function depsOption(fallback: Scope): Option {
  return new Option('-d, --deps <scope>', `the dependencies to include (default: ${fallback})`).choices(SCOPES);
}

export function addGlobalFlags(program: Command): void {
  program
    .option('-c, --config <file>', "a user configuration file in bst's format")
    .option('-C, --directory <folder>', "the project's folder (default: the current one)")
    .option('-o, --option <name value>', 'set a project option; can be repeated', pairs)
    .option('--builders <count>', 'how many elements build at once (default: 4)', atLeast(1))
    .option('--fetchers <count>', 'how many elements fetch at once (default: 10)', atLeast(1))
    .option('--max-jobs <count>', 'how many jobs one build may run (default: the cores, up to 8)', atLeast(0))
    .option('--jobs <count>', 'how many jobs all builds together may run (default: the cores)', atLeast(1))
    .option('--element-timeout <time>', 'end a build that takes longer, as in 45m', duration)
    .option('--time-budget <time>', 'start no build that would end later, as in 5h', duration)
    .addOption(new Option('--sandbox <name>', 'the sandbox that builds here (default: auto)').choices(SANDBOX_MODES))
    .option('--cache-registry <address>', 'a repository of an OCI registry to use as a cache')
    .option('--remote-execution <remote>', 'build on a server, written like a remote')
    .option('--platform-property <name value>', 'what a remote worker must have; can be repeated', pairs)
    .option('--queue-timeout <time>', 'how long a job may wait for a remote worker (default: 30m)', duration)
    .option('--network-timeout <time>', 'how long a transfer may stand still (default: 60s)', duration)
    .option('--network-retries <count>', 'how often a download is tried again (default: 2)', atLeast(0))
    .addOption(
      new Option('--on-error <policy>', 'what a failure does to the other builds (default: quit)').choices(
        ERROR_POLICIES,
      ),
    )
    .option('--error-lines <count>', "how many lines of a failed build's log to show (default: 20)", atLeast(0))
    .option('--verbose', 'print the output of builds as it comes')
    .option(
      '--cache-buildtrees <when>',
      "never, or auto or always, which both keep only a failed build's tree (default: auto)",
      buildTreePolicy,
    )
    .option('--strict', 'rebuild an element when a dependency changes (the default)')
    .option('--no-strict', 'rebuild an element only when it changes itself')
    .option('--no-early-cutoff', 'build an element even if an earlier build had the same inputs')
    .option('--default-mirror <name>', 'the mirror to try first')
    .option('--traits <path>', 'a folder of traits, or their configuration (default: traits.json)', readPath)
    .addOption(
      new Option('--python-plugins <when>', "when a project's Python plugins run (default: auto)").choices(
        PYTHON_MODES,
      ),
    )
    .option('--share-composites', 'push and publish what was built with a composite too')
    .option('--debug', 'print the stack trace of an internal error')
    .option('--log-file <file>', 'append the messages to a file too')
    .option('--colors', 'use colours even if the output is no terminal')
    .option('--no-colors', 'use no colours')
    .option('--no-interactive', 'print plain lines, with no live display');
  ignoreFlags(program, '--no-verbose', '--no-debug', '--pull-buildtrees');
  ignoreFlags(program, '--pushers <count>', '--message-lines <count>');
}

/** Accepts and ignores flags of `bst` that ask for what happens anyway, or tune what Compositor does not have. */
export function ignoreFlags(command: Command, ...flags: string[]): Command {
  for (const flag of flags) command.addOption(new Option(flag).hideHelp());
  return command;
}

/** Refuses flags of `bst` that Compositor lacks, and that would change the result if they were ignored. */
export function refuseFlags(command: Command, advice: string, ...flags: string[]): Command {
  for (const flag of flags) {
    const option = new Option(flag).hideHelp();
    command.addOption(option).on(`option:${option.name()}`, () => {
      throw unsupported(option.long ?? flag, advice);
    });
  }
  return command;
}

export function unsupported(name: string, advice: string): Error {
  return failure('unsupported', `Compositor does not have \`${name}\``, { hint: advice });
}

/** A registry's login comes from variables and not from flags, which others on the machine could read. */
export function registryLoginOf(env: NodeJS.ProcessEnv): Login | undefined {
  const { COMPOSITOR_REGISTRY_USERNAME: user, COMPOSITOR_REGISTRY_PASSWORD: password } = env;
  return user && password ? { user, password } : undefined;
}
