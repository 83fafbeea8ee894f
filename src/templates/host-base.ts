// The base system of the `minimal` template. It is copied from the host, so that the first build needs no download.
import { spawnSync } from 'node:child_process';
import { failure } from '../diagnostics/diagnostic.js';
import { findProgram } from '../host/programs.js';

/** The commands that are copied individually if the host has no busybox that provides them all. */
const COMMANDS = ['sh', 'cat', 'chmod', 'cp', 'ln', 'ls', 'mkdir', 'mv', 'rm', 'sed'];

type BaseFiles = Record<string, { readonly copyOf: string } | { readonly linkTo: string }>;

/** Returns a shell, the usual commands and their libraries, keyed by their destination paths below `folder`. */
export function hostBaseFiles(folder: string): BaseFiles {
  const busybox = findProgram('busybox');
  const applets: string[] = busybox === undefined ? [] : (outputOf(busybox, '--list').match(/^\w+$/gm) ?? []);
  const hasBusybox = COMMANDS.every((name) => applets.includes(name));
  const files: BaseFiles = {};
  for (const name of hasBusybox ? ['busybox'] : COMMANDS) {
    const program = process.platform === 'linux' ? findProgram(name) : undefined;
    if (program === undefined) {
      throw failure('missing-tool', `the minimal template copies ${name} from a Linux machine, and this one has none`, {
        hint: 'use --template freedesktop-sdk',
      });
    }
    files[`${folder}/bin/${name}`] = { copyOf: program };
    for (const library of librariesOf(program)) files[folder + library] = { copyOf: library };
  }
  for (const name of hasBusybox ? applets : []) files[`${folder}/bin/${name}`] ??= { linkTo: 'busybox' };
  return files;
}

/** Returns the paths of a program's dynamic loader and shared libraries. A static program has none. */
function librariesOf(program: string): string[] {
  return outputOf('ldd', program).match(/(?<=\s)\/\S+(?= \(0x)/g) ?? [];
}

function outputOf(program: string, argument: string): string {
  const { status, stdout } = spawnSync(program, [argument], { encoding: 'utf8', env: { PATH: process.env.PATH } });
  return status === 0 ? stdout : '';
}
