import path from 'node:path';
import { diagnosticsOf } from '../diagnostics/caught.js';
import { type Diagnostic, warning, withoutRepeats } from '../diagnostics/diagnostic.js';
import { counted, formatBytes, listed } from '../diagnostics/wording.js';
import { installAdvice } from '../host/install-advice.js';
import { findProgram, runProgram } from '../host/programs.js';
import { loadUserConfig } from '../project/user-config.js';
import { Python } from '../python/python.js';
import { type Findings, splitFindings } from '../report/findings.js';
import { openBuildBox } from '../sandbox/buildbox/probe.js';
import { probeSandbox } from '../sandbox/probe.js';
import { remediesFor } from '../sandbox/remedies.js';
import type { ProjectOptions } from '../session/options.js';
import { diskAt } from '../store/limits.js';
import { Store } from '../store/store.js';

const MIN_NODE = '20.3';
/** With less free space, `doctor` warns. This is room for a toolchain, and for a build on it. */
const MIN_FREE_BYTES = 2e9;

/** The programs that only some projects need. */
const TOOLS = [
  { name: 'git', least: '2.30', use: 'git sources, patch queues, composites and --base' },
  { name: 'patch', use: 'patch sources' },
  { name: 'xz', onDebian: 'xz-utils', use: 'lzma and lzip archives, for writing xz, and for reading it fast' },
  { name: 'bzip2', use: 'writing bz2, and for reading it fast' },
  { name: 'zstd', use: 'writing zst, and for reading it fast' },
];

export interface MachineCheck {
  readonly name: string;
  readonly isFine: boolean;
  /** What the check found, such as a version or a fault. */
  readonly found: string;
}

export interface DoctorResult extends Findings {
  readonly checks: readonly MachineCheck[];
}

interface CheckOutcome {
  readonly found: string;
  readonly findings?: readonly Diagnostic[];
}

/**
 * Checks that this machine has what builds need. A fault that stops every build is an error, and one that stops some is
 * a warning.
 */
export async function doctor(options: Pick<ProjectOptions, 'config'> = {}): Promise<DoctorResult> {
  const examinations: Record<string, () => CheckOutcome | Promise<CheckOutcome>> = {
    node: examineNode,
    store: () => examineStore(options.config),
    sandbox: () => examineSandbox(options.config),
    buildbox: () => examineBuildBox(options.config),
    python: () => examinePython(options.config),
    ...Object.fromEntries(TOOLS.map((tool) => [tool.name, () => examineTool(tool)])),
  };
  const checks: MachineCheck[] = [];
  const all: Diagnostic[] = [];
  for (const [name, examine] of Object.entries(examinations)) {
    const { found, findings = [] } = await Promise.resolve()
      .then(examine)
      .catch((error: unknown) => ({ found: 'cannot be used', findings: diagnosticsOf(error) }));
    checks.push({ name, isFine: findings.length === 0, found });
    all.push(...findings);
  }
  return { checks, ...splitFindings(withoutRepeats(all)) };
}

function examineNode(): CheckOutcome {
  const found = process.versions.node;
  if (isAtLeast(found, MIN_NODE)) return { found };
  return {
    found,
    findings: [warning('old-tool', `Node ${found} is too old`, { hint: `upgrade to ${MIN_NODE} or later` })],
  };
}

async function examineStore(config: string | undefined): Promise<CheckOutcome> {
  const store = new Store(loadUserConfig(config).storeFolder);
  await store.scratch.withFolder(() => Promise.resolve()).finally(() => store.close());
  const { free } = diskAt(store.folder);
  const found = `${store.folder} holds ${formatBytes(store.usage.bytes())}, and its disk has ${formatBytes(free)} free`;
  const hint = 'free some space, or move `cachedir` in the user configuration';
  return {
    found,
    findings: free < MIN_FREE_BYTES ? [warning('little-space', "the store's disk is nearly full", { hint })] : [],
  };
}

/** Starts a sandbox in the store's folder, since not every file system can carry an overlay. */
async function examineSandbox(config: string | undefined): Promise<CheckOutcome> {
  const store = new Store(loadUserConfig(config).storeFolder);
  try {
    if ((await probeSandbox(store.scratch)).overlay) return { found: 'bubblewrap, with an overlay' };
    const hint = 'that needs Linux 5.11, `unshare` and `mount` of util-linux, and a store on a local disk';
    const message = 'no overlay can be mounted, so integration commands and script elements work on a slower copy';
    return { found: 'bubblewrap, with no overlay', findings: [warning('no-overlay', message, { hint })] };
  } catch (error) {
    const [refusal] = diagnosticsOf(error);
    if (refusal?.code !== 'sandbox-unavailable') throw error;
    return { found: 'does not start', findings: [{ ...refusal, hint: remediesFor(refusal.details ?? []).join('; ') }] };
  } finally {
    await store.close();
  }
}

async function examineBuildBox(config: string | undefined): Promise<CheckOutcome> {
  const bwrap = findProgram('bwrap');
  const store = new Store(loadUserConfig(config).storeFolder);
  try {
    const sandbox = bwrap === undefined ? { reason: 'bwrap is not installed' } : await openBuildBox(store, bwrap);
    if (!('reason' in sandbox)) return { found: path.dirname(sandbox.tools.fuse) };
    const message = `scripts may give other bytes than under bst, and no element gets \`remote-apis-socket\`, as ${sandbox.reason}`;
    return { found: 'cannot be used', findings: [warning('no-buildbox', message, { hint: sandbox.hint })] };
  } finally {
    await store.close();
  }
}

/** Starts the Python host, and asks it for the modules that the upstream plugins import. */
async function examinePython(config: string | undefined): Promise<CheckOutcome> {
  const { storeFolder, networkTimeout } = loadUserConfig(config);
  const network = { retries: 0, stallSeconds: networkTimeout };
  const python = new Python({ mode: 'auto', isTrusted: true, store: new Store(storeFolder), network });
  try {
    const host = await python.host();
    if ('reason' in host) {
      const finding = warning('python-unavailable', `no Python plugin runs, as ${host.reason}`, { hint: host.hint });
      return { found: 'cannot be used', findings: [finding] };
    }
    const report = await host.missingModules.report();
    const found = `${report.version}, at ${host.interpreter}`;
    if (report.missing.length === 0) return { found };
    const message = `some upstream plugins need modules that Python lacks: ${listed(report.missing)}`;
    return {
      found: `${found}, without ${counted(report.missing.length, 'module')}`,
      findings: [warning('missing-python-module', message, { hint: host.missingModules.installHint(report) })],
    };
  } finally {
    await python.stop();
  }
}

async function examineTool({ name, onDebian, least, use }: (typeof TOOLS)[number]): Promise<CheckOutcome> {
  const { stdout, stderr } = await runProgram(name, ['--version']);
  if (stderr === `${name} is not installed`) {
    const hint = installAdvice(name, onDebian);
    return { found: 'not installed', findings: [warning('missing-tool', `${name} is needed for ${use}`, { hint })] };
  }
  const found = /\d+(\.\d+)+/.exec(stdout + stderr)?.[0] ?? 'installed';
  if (least === undefined || isAtLeast(found, least)) return { found };
  return {
    found,
    findings: [warning('old-tool', `${name} ${found} is too old for ${use}`, { hint: `upgrade to ${least} or later` })],
  };
}

function isAtLeast(version: string, least: string): boolean {
  return version.localeCompare(least, 'en', { numeric: true }) >= 0;
}
