// Runs jobs on this machine. `LocalSandbox` chooses between two sandboxes: native.ts, which is quick, and buildbox/,
// which is the one that `bst` uses. remote.ts runs jobs on a server instead.
import { failure, type Warn, warning } from '../diagnostics/diagnostic.js';
import { once } from '../host/collections.js';
import type { Store } from '../store/store.js';
import { whyCannotRunPlatform } from './architecture.js';
import type { BuildBoxSandbox } from './buildbox/sandbox.js';
import { type Shell, shellInvocation } from './invocation.js';
import { NativeSandbox } from './native.js';
import { oomKillCount } from './oom.js';
import { probeSandbox } from './probe.js';
import type {
  Environment,
  Job,
  JobResult,
  RunContext,
  Sandbox,
  SandboxUnavailable,
  SandboxMode,
  SandboxName,
  SandboxNeeds,
} from './sandbox.js';

/** With this variable set, recc calls the compiler itself, and needs no socket. */
export const PASS_THROUGH = 'RECC_PASSTHROUGH';

const NEEDS_SOCKET = 'it needs `remote-apis-socket`, which only BuildBox provides';

/**
 * Changes a machine so that a sandbox works. Each function is called once, and only after its sandbox has failed its
 * probe.
 */
export interface SandboxSetup {
  readonly bubblewrap: (warn: Warn) => Promise<void>;
  readonly buildBox: (warn: Warn) => Promise<void>;
}

export interface LocalSandboxOptions {
  readonly mode: SandboxMode;
  readonly setup?: SandboxSetup;
  readonly warn: Warn;
}

/** Runs jobs in the native sandbox or in BuildBox. Each is probed and set up only when an element first needs it. */
export class LocalSandbox implements Sandbox {
  readonly isLocal = true;
  private readonly native: NativeSandbox;
  private readonly used = new Set<NativeSandbox | BuildBoxSandbox>();

  constructor(
    private readonly store: Store,
    private readonly settings: LocalSandboxOptions,
  ) {
    this.native = new NativeSandbox(store, this.tools);
  }

  /** Probes for bubblewrap, which both sandboxes use. Rejects if bubblewrap cannot run. */
  readonly tools = once(() => probeSandbox(this.store.scratch, this.setUp('bubblewrap')));

  async whyUnavailable(needs: SandboxNeeds): Promise<SandboxUnavailable | undefined> {
    const known = this.whyUnavailableWithBuildBox(needs);
    if (known || !requiresSocket(needs)) return known;
    const buildBox = await this.buildBox();
    return 'reason' in buildBox ? { ...buildBox, reason: `${NEEDS_SOCKET}, and ${buildBox.reason}` } : undefined;
  }

  /** Like `whyUnavailable`, but assumes that BuildBox is installed and works. */
  whyUnavailableWithBuildBox(needs: SandboxNeeds): SandboxUnavailable | undefined {
    const reason = whyCannotRunPlatform(needs.platform);
    if (reason !== undefined) return { reason };
    const lacksSocket = requiresSocket(needs) && this.settings.mode === 'native';
    return lacksSocket ? { reason: NEEDS_SOCKET, hint: 'set `sandbox` to `auto`' } : undefined;
  }

  async nameFor(needs: SandboxNeeds): Promise<SandboxName> {
    return (await this.choose(needs)).name;
  }

  async run(job: Job, context: RunContext): Promise<JobResult> {
    const sandbox = await this.choose(context);
    this.used.add(sandbox);
    const added = sandbox === this.native ? passThrough(context) : {};
    const commands = job.commands.map((each) => ({ ...each, environment: { ...each.environment, ...added } }));
    const oomKills = oomKillCount();
    const result = await sandbox.run({ ...job, commands }, context);
    if (result.ok) return result;
    const command = job.commands[commands.indexOf(result.command)] ?? result.command;
    return { ...result, command, sawOomKill: oomKillCount() > oomKills };
  }

  async removeIdleRoots(): Promise<void> {
    for (const sandbox of this.used) await sandbox.removeIdleRoots();
  }

  /** Runs one command on this process's terminal, and returns its exit code. */
  async shell(shell: Shell & SandboxNeeds, signal?: AbortSignal): Promise<number> {
    const sandbox = await this.choose(shell);
    const environment = { ...shell.environment, ...(sandbox === this.native && passThrough(shell)) };
    return sandbox.shell(shellInvocation({ ...shell, environment }, this.store.blobs), signal);
  }

  private async choose({ platform, isScript }: SandboxNeeds): Promise<NativeSandbox | BuildBoxSandbox> {
    const { mode, warn } = this.settings;
    if (mode === 'native' || (mode === 'auto' && !platform.remoteApisSocket && !isScript)) return this.native;
    const buildBox = await this.buildBox();
    if (!('reason' in buildBox)) return buildBox;
    const { reason, hint } = buildBox;
    if (mode === 'buildbox')
      throw failure('sandbox-unavailable', `\`sandbox\` is \`buildbox\`, and ${reason}`, { hint });
    if (isScript) {
      const details = [
        'A script that records link counts, inode numbers or the order of a folder gives other bytes than under bst.',
        'Packing with cpio or tar can do that, and so does fakecap. Set `sandbox` to `native` to silence this warning.',
      ];
      warn(warning('no-buildbox', `script elements run in the native sandbox, as ${reason}`, { hint, details }));
    } else {
      const message = `elements with \`remote-apis-socket\` build with ${PASS_THROUGH} set, as ${reason}`;
      warn({ severity: 'notice', code: 'no-buildbox', message, hint });
    }
    return this.native;
  }

  private readonly buildBox = once(async (): Promise<BuildBoxSandbox | SandboxUnavailable> => {
    const { openBuildBox } = await import('./buildbox/probe.js');
    return openBuildBox(this.store, (await this.tools()).bwrap, this.setUp('buildBox'));
  });

  private setUp(part: keyof SandboxSetup): (() => Promise<void>) | undefined {
    const { setup, warn } = this.settings;
    return setup && (() => setup[part](warn));
  }
}

function requiresSocket({ platform, canPassThrough }: SandboxNeeds): boolean {
  return platform.remoteApisSocket !== undefined && !canPassThrough;
}

function passThrough({ platform, canPassThrough }: SandboxNeeds): Environment {
  return platform.remoteApisSocket && canPassThrough ? { [PASS_THROUGH]: '1' } : {};
}
