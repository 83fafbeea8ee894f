import fs from 'node:fs';
import path from 'node:path';
import { unlessMissing } from '../../host/files.js';
import { shellQuoted } from '../../host/shell-words.js';
import type { Digest } from '../../store/digest.js';
import { decodeDigest, encodeDigest } from '../../store/protobuf.js';
import { PRELUDE, STATUS_DESCRIPTOR } from '../script.js';
import type { CasFolder } from './cas-folder.js';
import type { BuildBoxPrograms } from './programs.js';

export interface BuildBoxTools extends BuildBoxPrograms {
  readonly bwrap: string;
  readonly setpriv: string;
  readonly unshare: string;
}

/** A short path to the job's folder, valid inside its namespace. The path of a socket may have only 107 bytes. */
const SHORT_FOLDER = '/proc/1/cwd';
export const SERVER_ADDRESS = `unix:${SHORT_FOLDER}/casd.sock`;

const commandLine = (words: readonly string[]) => words.map(shellQuoted).join(' ');

/**
 * Writes the script that runs one job's BuildBox programs. The script is process 1 of new user, mount and process
 * namespaces. So FUSE needs no privilege, and when the script or Compositor ends, the kernel removes every process and
 * mount of the job.
 */
export class JobNamespace {
  /** Where `mount` puts its tree, inside the namespace. */
  readonly mountPoint: string;
  private readonly lines: string[];

  /** `folder` must be empty, and closed to other users. */
  constructor(
    private readonly tools: BuildBoxTools,
    private readonly cas: CasFolder,
    readonly folder: string,
  ) {
    this.mountPoint = this.file('root');
    fs.mkdirSync(this.mountPoint);
    // A build can read bubblewrap's environment, so PATH reveals as little of the host as possible.
    const PATH = [SHORT_FOLDER, ...[tools.bwrap, tools.unshare].map((each) => path.dirname(each)), '/usr/bin', '/bin'];
    this.lines = [
      `cd ${shellQuoted(folder)} || exit`,
      `export PATH=${shellQuoted([...new Set(PATH)].join(':'))} TMPDIR=${SHORT_FOLDER}`,
      'unset OLDPWD PWD',
      // Waits for a test to pass, and gives up if the program that was started last has ended.
      'await() { until "$@"; do kill -0 $! 2>/dev/null || exit 125; sleep 0.002; done; }',
    ];
  }

  file(name: string): string {
    return path.join(this.folder, name);
  }

  /**
   * Mounts a tree with buildbox-fuse. With `capturesOutput`, `outputDigest` later returns the digest of the changed
   * tree.
   */
  mount(tree: Digest, { capturesOutput = false } = {}): void {
    fs.writeFileSync(this.file('input'), encodeDigest(tree));
    // The mount hides this file, which shows the script that the mount is ready.
    fs.writeFileSync(path.join(this.mountPoint, '.unmounted'), '');
    const output = capturesOutput ? [`--output-digest=${this.file('output')}`] : [];
    const flags = [`--local=${this.cas.cas}`, `--input-digest=${this.file('input')}`, ...output];
    this.start(this.cas.links, [this.tools.fuse, ...flags, this.mountPoint]);
    this.lines.push('fuse=$!', 'await test ! -e root/.unmounted');
  }

  /** Starts buildbox-casd on the mounted blobs. It stages trees, and runs the jobs that come through the socket. */
  startServer(jobs: number): void {
    const { fuse, casd, run } = this.tools;
    // buildbox-casd finds this wrapper on PATH. `CasFolder` explains why buildbox-fuse needs another working folder.
    const inLinks = `#!/bin/sh\ncd ${shellQuoted(this.cas.links)} && exec ${shellQuoted(fuse)} "$@"\n`;
    fs.writeFileSync(this.file('buildbox-fuse'), inLinks, { mode: 0o755 });
    // Without `--reserved=0` and `--protect-session-blobs`, buildbox-casd would evict the links from a nearly full
    // disk.
    const flags = [`--bind=${SERVER_ADDRESS}`, `--buildbox-run=${run}`, `--jobs=${jobs}`, '--cache-failures=false'];
    this.start(this.mountPoint, [casd, ...flags, '--reserved=0', '--protect-session-blobs', this.cas.folder]);
    this.lines.push('await test -S casd.sock');
  }

  /**
   * Returns the command line that runs the script: first the mount and the server, then `command`, then the lines of
   * `after`.
   */
  commandLineFor(command: readonly string[], { redirections = '', after = ['exit $code'] } = {}): string[] {
    const { setpriv, unshare } = this.tools;
    const script = [PRELUDE, ...this.lines, `"$@" ${redirections}`, 'code=$?', ...after].join('\n');
    const namespaces = ['--user', '--map-root-user', '--mount', '--pid', '--mount-proc', '--kill-child'];
    return [setpriv, '--pdeathsig', 'KILL', unshare, ...namespaces, '/bin/sh', '-c', script, 'sh', ...command];
  }

  /**
   * Returns the script lines that unmount, so that buildbox-fuse stores the tree. After a success they remove `dropped`
   * first.
   */
  unmountLines(dropped: readonly string[]): string[] {
    const removal = commandLine(['rm', '-rf', ...dropped.map((folder) => this.mountPoint + folder)]);
    return [`[ $code != 0 ] || ${removal} 2>/dev/null`, 'kill $fuse; wait $fuse || rm -f output'];
  }

  /** Returns the digest of the unmounted tree, or undefined if buildbox-fuse could not store it. */
  outputDigest(): Digest | undefined {
    const bytes = unlessMissing(() => fs.readFileSync(this.file('output')));
    return bytes?.length ? decodeDigest(bytes) : undefined;
  }

  /** Starts a server in a session of its own, so that Ctrl-C in a shell does not reach the server. */
  private start(folder: string, command: readonly string[]): void {
    this.lines.push(`(cd ${shellQuoted(folder)} && exec setsid ${commandLine(command)}) ${STATUS_DESCRIPTOR}>&- &`);
  }
}
