import path from 'node:path';
import { findProgram, isExecutable } from '../host/programs.js';

/** The variables in which a runner hands an Action its inputs, its state and its tokens. */
const ACTION_VARIABLE = /^(INPUT|STATE|ACTIONS)_/i;

/** Returns the Python of the active virtual environment, or else `python3` from PATH. */
export function findInterpreter(): string | undefined {
  const { VIRTUAL_ENV: environment } = process.env;
  const own = environment ? path.resolve(environment, 'bin', 'python') : undefined;
  return own !== undefined && isExecutable(own) ? own : findProgram('python3');
}

/** The environment for Python and the programs that plugins start: this process's, without the Action's variables. */
export function pythonEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !ACTION_VARIABLE.test(name)));
}
