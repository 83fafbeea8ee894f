import { type ProgramOptions, type ProgramResult, runProgram } from './programs.js';

/** Installs wheels into a folder, without their dependencies. The user's pip configuration chooses the index. */
export function pipInstall(
  interpreter: string,
  folder: string,
  args: readonly string[],
  options: ProgramOptions,
): Promise<ProgramResult> {
  const flags = ['--no-deps', '--only-binary', ':all:', '--no-input', '--disable-pip-version-check'];
  // -I stops the current folder and PYTHONPATH from replacing pip with the project's code.
  return runProgram(interpreter, ['-I', '-m', 'pip', 'install', ...flags, '--target', folder, ...args], options);
}
