import { findProgram } from './programs.js';

const INSTALLERS = {
  'apt-get': 'sudo apt-get install',
  dnf: 'sudo dnf install',
  zypper: 'sudo zypper install',
  pacman: 'sudo pacman -S',
  apk: 'sudo apk add',
  brew: 'brew install',
};

/** Returns advice on how to install a system package on this machine. `onDebian` is the package's name for apt-get. */
export function installAdvice(name: string, onDebian = name): string {
  const [manager, command] = Object.entries(INSTALLERS).find(([program]) => findProgram(program)) ?? [];
  return command === undefined ? `install ${name}` : `run \`${command} ${manager === 'apt-get' ? onDebian : name}\``;
}
