// This folder runs a project's Python plugins in one child process, called the host. Start at `Python`, which decides
// whether plugins may run, and starts the `PythonHost` of host.ts. kinds.ts and the `*-kind.ts` files turn plugins into
// kinds of the engine, and the `*-callbacks.ts` files answer the plugins' calls. protocol.ts has the messages, and
// host/ has the Python side, which plugins import as `buildstream`.
import { once } from '../host/collections.js';
import type { HostSettings, PythonHost } from './host.js';
import { findInterpreter } from './interpreter.js';
import { lastLinesOf } from './job.js';

/** Which Python plugins run: `auto` runs those that have no checked native version, `always` all, and `never` none. */
export const PYTHON_MODES = ['auto', 'always', 'never'] as const;
export type PythonMode = (typeof PYTHON_MODES)[number];

export interface PythonSettings extends HostSettings {
  readonly mode: PythonMode;
  /** Whether the project's own code may run. */
  readonly isTrusted: boolean;
}

/** Why Python plugins cannot run. `reason` is worded as the end of a sentence, and `hint` gives the remedy. */
export interface PythonUnavailable {
  readonly reason: string;
  readonly hint: string;
}

/** One run's access to Python. The host, and the code that talks to it, load only when a plugin needs them. */
export class Python {
  private started?: PythonHost;

  constructor(readonly settings: PythonSettings) {}

  /** Returns why plugins cannot run, as far as is known without starting Python. Returns undefined if they can. */
  readonly whyUnavailable = once((): PythonUnavailable | undefined => {
    const { mode, isTrusted } = this.settings;
    if (mode === 'never') return { reason: '`python-plugins` is `never`', hint: 'set `python-plugins` to `auto`' };
    if (!isTrusted) {
      const hint = 'set the input `trust-project-code` if the checkout can be trusted';
      return { reason: "it is the project's own code, and this job may hold secrets", hint };
    }
    return this.interpreter() === undefined ? { reason: 'python3 is not installed', hint: INSTALL_HINT } : undefined;
  });

  /** Starts the host on the first call. Resolves to the host, or to the reason why it cannot run. */
  readonly host = once(async (): Promise<PythonHost | PythonUnavailable> => {
    const unavailable = this.whyUnavailable();
    if (unavailable) return unavailable;
    const { PythonHost } = await import('./host.js');
    const host = (this.started = new PythonHost(this.interpreter() ?? '', this.settings));
    const exit = await host.start();
    if (!exit) return host;
    const cause = lastLinesOf(exit.output).at(-1) ?? `it ${exit.description}`;
    return { reason: `${host.interpreter} cannot be used: ${cause}`, hint: INSTALL_HINT };
  });

  async stop(): Promise<void> {
    await this.started?.stop();
  }

  private readonly interpreter = once(findInterpreter);
}

const INSTALL_HINT = 'install Python 3.10 or later, or activate a virtual environment that has it';
