import { type ChildProcess, spawn } from 'node:child_process';
import path from 'node:path';
import { createInterface } from 'node:readline';
import type { Duplex } from 'node:stream';
import { pythonHostFolder } from '../host/bundles.js';
import { ignoreSystemErrors } from '../host/files.js';
import { pythonEnvironment } from './interpreter.js';
import type { EngineMessage, HostMessage } from './protocol.js';

const MAX_OUTPUT_CHARACTERS = 2 ** 16;
const GRACE_MS = 500;

/** How the host's process ended. */
export interface HostExit {
  /** Such as `ended with exit code 3`. */
  readonly description: string;
  /** The last part of the process's standard output and error. */
  readonly output: string;
}

/** One Python process that runs the host, and the connection to it. */
export class HostProcess {
  /** Resolves to undefined once the host is ready for requests, or to its exit if it ends before that. */
  readonly started: Promise<HostExit | undefined>;
  readonly ended: Promise<HostExit>;
  private readonly child: ChildProcess;
  private readonly connection: Duplex;
  private killReason?: string;

  /** `installable` names the modules that the host may ask the engine to install. */
  constructor(
    interpreter: string,
    installable: readonly string[],
    onMessage: (message: Exclude<HostMessage, { ready: unknown }>) => void,
  ) {
    // Without -B, Python would write its bytecode into the project and into junctions, whose files are hashed.
    this.child = spawn(interpreter, ['-B', path.join(pythonHostFolder(), 'main.py'), ...installable], {
      env: pythonEnvironment(),
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
      detached: true,
    });
    this.connection = this.child.stdio[3] as Duplex;
    this.ended = this.watchEnd();
    this.started = new Promise((resolve) => {
      void this.ended.then(resolve);
      // A connection that breaks is reported as the end of the process.
      const lines = createInterface(this.connection.on('error', () => undefined)).on('error', () => undefined);
      lines.on('line', (line) => {
        const message = parsed(line);
        if (!message) this.kill('was ended, because something else wrote to its connection');
        else if ('ready' in message) resolve(undefined);
        else onMessage(message);
      });
    });
  }

  send(message: EngineMessage): void {
    this.connection.write(`${JSON.stringify(message)}\n`);
  }

  /** Stops the host by closing its connection. The host then ends itself and every program that its plugins started. */
  async stop(): Promise<void> {
    this.connection.end();
    // A busy plugin can keep the host from noticing the closed connection.
    const timer = setTimeout(() => {
      this.kill();
    }, GRACE_MS);
    await this.ended;
    clearTimeout(timer);
  }

  private kill(reason?: string): void {
    const { pid } = this.child;
    this.killReason ??= reason;
    ignoreSystemErrors(() => pid !== undefined && process.kill(-pid, 'SIGKILL'));
  }

  private watchEnd(): Promise<HostExit> {
    const { child } = this;
    let output = '';
    for (const stream of [child.stdout, child.stderr])
      stream
        ?.setEncoding('utf8')
        .on('data', (text: string) => (output = (output + text).slice(-MAX_OUTPUT_CHARACTERS)));
    return new Promise((resolve) => {
      child.on('error', ({ message }) => {
        resolve({ description: 'did not start', output: message });
      });
      child.on('exit', (code, signal) => {
        const finish = () => {
          clearTimeout(timer);
          for (const stream of child.stdio) stream?.destroy();
          const description = signal ? `was ended by ${signal}` : `ended with exit code ${code ?? 0}`;
          resolve({ description: this.killReason ?? description, output });
        };
        this.kill();
        // A program that has left the process group can hold the pipes open for ever.
        const timer = setTimeout(finish, GRACE_MS);
        child.on('close', finish);
      });
    });
  }
}

/** Returns undefined if the line is not a JSON object: it was cut short, or a plugin has written to the descriptor. */
function parsed(line: string): HostMessage | undefined {
  try {
    const message: unknown = JSON.parse(line);
    return typeof message === 'object' && message !== null ? (message as HostMessage) : undefined;
  } catch {
    return undefined;
  }
}
