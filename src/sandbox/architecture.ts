import { spawnSync } from 'node:child_process';
import { once } from '../host/collections.js';
import { hostArchitecture, hostSystem } from '../host/platform.js';
import { findProgram } from '../host/programs.js';
import type { Platform } from './sandbox.js';

/** For a 64-bit architecture, the 32-bit one whose programs its processors can run. */
const AS_32_BIT: Readonly<Record<string, string>> = { 'x86-64': 'x86-32', aarch64: 'aarch32' };

/** The path of `linux32`, if it works here. It fails on the Arm processors that have no 32-bit mode. */
const linux32 = once(() => {
  const program = findProgram('linux32');
  return program !== undefined && spawnSync(program, ['/bin/sh', '-c', ':']).status === 0 ? program : undefined;
});

/** Returns why this machine cannot run a platform's programs, or undefined if it can. */
export function whyCannotRunPlatform({ system, architecture }: Platform): string | undefined {
  const host = hostArchitecture();
  if (system !== hostSystem()) return `it builds on ${system}, and this is ${hostSystem()}`;
  if (architecture === host) return undefined;
  if (architecture !== AS_32_BIT[host]) return `it builds on ${architecture}, and this is ${host}`;
  return linux32() ? undefined : `it builds on ${architecture}, and \`linux32\` of util-linux does not work here`;
}

/** Wraps a command in `linux32` if the platform needs that, so that `uname -m` prints the platform's architecture. */
export function onArchitecture({ architecture }: Platform, command: readonly string[]): string[] {
  const program = architecture === hostArchitecture() ? undefined : linux32();
  return program === undefined ? [...command] : [program, ...command];
}
