import type { Command } from 'commander';
import type { RemoteOptions } from '../caches/remote/remote-selection.js';
import type { ProjectOptions } from '../session/options.js';
import { repeated, unsupported } from './flags.js';
import type { Output } from './output.js';

export interface Invocation<Flags> {
  readonly project: ProjectOptions;
  readonly output: Output;
  readonly operands: readonly string[];
  readonly flags: Flags;
}

/** Gives a command its action, whose result is the exit code. */
export type Define = <Flags extends object>(
  command: Command,
  action: (invocation: Invocation<Flags>) => Promise<number>,
) => void;

export interface RemoteFlags extends Pick<
  RemoteOptions,
  'ignoreProjectArtifactRemotes' | 'ignoreProjectSourceRemotes'
> {
  readonly artifactRemote?: readonly string[];
  readonly sourceRemote?: readonly string[];
}

export function withRemotes(command: Command, contents = ['artifact', 'source']): Command {
  for (const content of contents) {
    command
      .option(
        `--${content}-remote <remote>`,
        'an address, or pairs as in url=ADDRESS,push=false; can be repeated',
        repeated,
      )
      .option(`--ignore-project-${content}-remotes`, 'pass over those that projects name');
  }
  return command;
}

/** Adds the commands of `bst` that Compositor lacks. Each fails with a hint on what to use instead. */
export function addMissingCommands(program: Command, advice: Readonly<Record<string, string>>): void {
  for (const [name, instead] of Object.entries(advice)) {
    program
      .command(`${name} [words...]`, { hidden: true })
      .allowUnknownOption()
      .action(() => {
        throw unsupported(name, instead);
      });
  }
}
