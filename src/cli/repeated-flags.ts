import type { Command, Option } from 'commander';
import { type Diagnostic, warning } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { withoutLogin } from '../network/faults.js';
import { PAIR_SEPARATOR, pairs, repeated } from './flags.js';

/** The flags whose value starts with a name. One of these is repeated only if the same name is given twice. */
const NAMING_FLAGS = ['--option', '--platform-property', '--env', '--label', '--annotation'];

/**
 * Returns a list that, during parsing, gets a warning for each flag that a later one replaces. As with `bst` the last
 * one counts, since Makefiles put their own flags after the usual ones.
 */
export function watchRepeatedFlags(program: Command): Diagnostic[] {
  const warnings: Diagnostic[] = [];
  const watch = (command: Command) => {
    const given = new Map<string, string>();
    for (const option of command.options.filter(({ hidden }) => !hidden)) {
      const isList = option.variadic || [repeated, pairs].some((parser) => parser === option.parseArg);
      command.on(`option:${option.name()}`, (value?: string) => {
        const subject = subjectOf(option, isList, value);
        if (subject === undefined) return;
        const words = withoutLogin(
          [option.long, value?.replace(PAIR_SEPARATOR, ' ')].filter((each) => each !== undefined).join(' '),
        );
        const earlier = given.get(subject) ?? words;
        if (earlier !== words) warnings.push(warning('repeated-flag', `${quoted(words)} replaces ${quoted(earlier)}`));
        given.set(subject, words);
      });
    }
    command.commands.forEach(watch);
  };
  watch(program);
  return warnings;
}

/** Returns the name of the setting that a flag changes, or undefined if each use of the flag adds to a list. */
function subjectOf(option: Option, isList: boolean, value = ''): string | undefined {
  if (NAMING_FLAGS.includes(option.long ?? '')) return `${option.name()} ${value.split(/[=\0]/)[0] ?? ''}`;
  return isList ? undefined : option.attributeName();
}
