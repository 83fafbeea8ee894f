import os from 'node:os';
import { once } from './collections.js';

/** The Remote Execution API's name of each architecture, and its other spellings. */
const ARCHITECTURES: Readonly<Record<string, readonly string[]>> = {
  aarch32: ['arm'],
  aarch64: ['armv8l'],
  'aarch64-be': ['armv8b'],
  la64v100: ['loong64', 'loongarch64'],
  'power-isa-be': ['powerpc', 'powerpc64', 'ppc64'],
  'power-isa-le': ['powerpc64le', 'ppc64le'],
  rv32g: ['riscv32'],
  rv64g: ['riscv64'],
  'sparc-v9': ['sparc', 'sparc64', 'sun4v'],
  'x86-32': ['i386', 'i486', 'i586', 'i686'],
  'x86-64': ['amd64'],
};

const CANONICAL = new Map(
  Object.entries(ARCHITECTURES).flatMap(([name, others]) => [name, ...others].map((each) => [each, name] as const)),
);

export const ARCHITECTURE_NAMES = [...CANONICAL.keys()];

export function canonicalArchitecture(name: string): string | undefined {
  return CANONICAL.get(name.toLowerCase().replaceAll('_', '-'));
}

export const hostArchitecture = once((): string => {
  const machine = os.machine();
  // macOS reports arm64, which is not a spelling that projects may use.
  return canonicalArchitecture(machine === 'arm64' ? 'aarch64' : machine) ?? machine;
});

export const hostSystem = once(() => (process.platform === 'darwin' ? 'macos' : os.type().toLowerCase()));

const OCI_ARCHITECTURES: Readonly<Record<string, string>> = {
  aarch32: 'arm',
  aarch64: 'arm64',
  la64v100: 'loong64',
  'power-isa-be': 'ppc64',
  'power-isa-le': 'ppc64le',
  rv64g: 'riscv64',
  'x86-32': '386',
  'x86-64': 'amd64',
};

/** Returns the name that OCI images use for an architecture. */
export function ociArchitecture(canonical: string): string {
  return OCI_ARCHITECTURES[canonical] ?? canonical;
}
