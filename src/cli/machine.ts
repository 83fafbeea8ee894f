import { Argument, type Command } from 'commander';
import type { MachineCheck } from '../commands/doctor.js';
import { printable } from '../report/text.js';
import { COMPLETE, COMPLETION_SCRIPTS } from './completion-scripts.js';
import type { Define } from './subcommands.js';

/** Adds the commands that are about this machine, and need no project. */
export function addMachineCommands(program: Command, define: Define): void {
  const examining = program.command('doctor').description('say what this machine lacks, and how to fix it');
  define(examining, async ({ project, output }) => {
    const result = await (await import('../commands/doctor.js')).doctor(project);
    const line = ({ name, isFine, found }: MachineCheck) =>
      printable(`${isFine ? 'ok' : 'NO'}  ${name.padEnd(8)} ${found}`);
    return output.result(result, () => result.checks.map(line));
  });

  const installing = program.command('install-buildbox').description("install BuildBox, bst's own sandbox, with pip");
  define(installing, async ({ project, output }) => {
    const result = await (await import('../commands/install-buildbox.js')).installBuildBoxForUser(project.signal);
    return output.result(result, () =>
      result.folder === undefined ? [] : [printable(`BuildBox is in ${result.folder}`)],
    );
  });

  const scripting = program
    .command('completion')
    .description('print the script that completes commands in a shell')
    .addArgument(new Argument('<shell>').choices(Object.keys(COMPLETION_SCRIPTS)));
  define(scripting, ({ output, operands: [shell = ''] }) => {
    const result = { script: COMPLETION_SCRIPTS[shell] ?? '', errors: [], warnings: [] };
    return Promise.resolve(output.result(result, () => [result.script]));
  });

  program.command(`${COMPLETE} [words...]`, { hidden: true }).action(async (words: string[]) => {
    const { completionsOf } = await import('./completion.js');
    process.stdout.write(
      completionsOf(program, words)
        .map((each) => `${each}\n`)
        .join(''),
    );
  });
}
