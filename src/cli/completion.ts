import os from 'node:os';
import type { Command, Option } from 'commander';
import { readNamesForCompletion } from '../project/completion-names.js';
import { printable } from '../report/text.js';
import { findOption, PAIR_FLAGS } from './flags.js';

/** The arguments that name an element. */
const ELEMENT_ARGUMENTS = ['target', 'targets', 'element', 'before', 'after'];

/** What the words before the cursor have decided. */
interface Position {
  command: Command;
  operands: number;
  directory?: string;
  /** The flag that still lacks a value, with the values that it has so far. */
  open?: { readonly option: Option; readonly values: readonly string[] };
}

/** Returns the completions for the last of `words`. */
export function completionsOf(program: Command, words: readonly string[]): string[] {
  const [earlier, typed = ''] = [words.slice(0, -1), words.at(-1)];
  if (earlier.includes('--')) return [];
  return candidatesAt(positionAfter(program, earlier), typed).filter(
    (candidate) => candidate.startsWith(typed) && printable(candidate) === candidate,
  );
}

function positionAfter(program: Command, words: readonly string[]): Position {
  const position: Position = { command: program, operands: 0 };
  for (const word of words.flatMap((each) => /^(--[\w-]+)=(.*)/.exec(each)?.slice(1) ?? each)) {
    const { command, open } = position;
    if (open) {
      if (open.option.long === '--directory' && command === program)
        position.directory = word.replace(/^~(?=\/|$)/, () => os.homedir());
      const isHalf = PAIR_FLAGS.includes(open.option.long ?? '') && open.values.length === 0 && !word.includes('=');
      position.open = isHalf ? { ...open, values: [word] } : undefined;
    } else if (word.startsWith('-')) {
      const option = findOption(command, word);
      position.open = option?.required ? { option, values: [] } : undefined;
    } else {
      position.command = command.commands.find((each) => each.name() === word) ?? command;
      if (position.command === command) position.operands++;
    }
  }
  return position;
}

function candidatesAt({ command, operands, directory, open }: Position, typed: string): readonly string[] {
  const help = command.createHelp();
  const names = () => readNamesForCompletion(directory);
  if (open?.option.long === '--option') {
    const [name] = open.values;
    return name === undefined ? [...names().options.keys()] : (names().options.get(name) ?? []);
  }
  if (open) return open.option.argChoices ?? (open.option.flags.includes('<element') ? names().elements : []);
  if (typed.startsWith('-')) return help.visibleOptions(command).flatMap(({ long }) => long ?? []);
  if (command.commands.length > 0) return help.visibleCommands(command).map((each) => each.name());
  const all = command.registeredArguments;
  const argument = all[operands] ?? all.find(({ variadic }) => variadic);
  return argument?.argChoices ?? (ELEMENT_ARGUMENTS.includes(argument?.name() ?? '') ? names().elements : []);
}
