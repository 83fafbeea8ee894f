import path from 'node:path';
import { failure } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { isDirectory, isInside } from '../host/files.js';
import type { Blobs } from '../store/blobs.js';
import {
  absolute,
  entryAt,
  folderAt,
  resolveEntry,
  updateFolder,
  withEntry,
  withFolders,
} from '../store/tree-paths.js';
import type { Tree } from '../store/tree.js';
import { MOUNT_POINTS } from './layout.js';
import type { Environment, Job, Platform, SandboxLayout } from './sandbox.js';
import { scriptOf, STATUS_DESCRIPTOR } from './script.js';

export interface HostMount {
  readonly hostPath: string;
  readonly path: string;
}

/** One command to run on the caller's terminal. */
export interface Shell extends SandboxLayout {
  readonly command: readonly string[];
  readonly environment: Environment;
  readonly platform: Platform;
  /** If set, the command gets the host's network, the caller's user, and these mounts of the host's files. */
  readonly host?: { readonly mounts: readonly HostMount[] };
}

/**
 * A job or a shell, ready for any sandbox to start. Its root has every folder that is needed, and its paths are
 * absolute.
 */
export interface Invocation extends Shell {
  /** True if `/tmp` is the root's own folder, and false if a tmpfs is mounted there. */
  readonly hasOwnTmp: boolean;
}

/**
 * The Remote Execution API has only stdout and stderr. With `twoStreams`, the log goes to stdout, and the status line
 * to stderr.
 */
export function jobInvocation(job: Job, platform: Platform, { twoStreams = false } = {}): Invocation {
  const redirection = twoStreams ? `exec ${STATUS_DESCRIPTOR}>&2 2>&1\n` : '';
  const command = job.program ?? ['sh', '-c', redirection + scriptOf(job)];
  const environment = job.commands[0]?.environment ?? {};
  requireCommand(job.root, command[0] ?? '', environment);
  return toInvocation({ ...job, command, environment, platform });
}

export function shellInvocation(shell: Shell, blobs: Blobs): Invocation {
  const { host, command, environment, platform } = shell;
  const root = (host?.mounts ?? []).reduce((tree, mount) => withMountPoint(tree, mount, blobs), shell.root);
  const [program = ''] = command;
  if (!program.includes('/')) requireCommand(root, program, environment);
  const user = host && { uid: process.geteuid?.(), gid: process.getegid?.() };
  return toInvocation({ ...shell, root, platform: { ...platform, ...user } });
}

function toInvocation({ command, environment, platform, host, companions, ...layout }: Shell): Invocation {
  const writable = [...layout.writable, '/tmp'].map(absolute);
  const workingDirectory = absolute(layout.workingDirectory);
  const root = withFolders(layout.root, [...MOUNT_POINTS, ...writable, workingDirectory]);
  // As in `bst`, only an empty /tmp gets a tmpfs. If /tmp holds files or the socket, what is written there can reach an
  // artifact.
  const holdsSocket = isInside('/tmp', absolute(platform.remoteApisSocket?.path ?? ''));
  const hasOwnTmp = holdsSocket || !folderAt(root, '/tmp')?.isEmpty;
  return { root, writable, workingDirectory, hasOwnTmp, command, environment, platform, host, companions };
}

function withMountPoint(root: Tree, mount: HostMount, blobs: Blobs): Tree {
  const location = absolute(mount.path);
  if (isDirectory(mount.hostPath)) return withFolders(root, [location]);
  if (entryAt(root, location)?.type === 'file') return root;
  const empty = { type: 'file', digest: blobs.addBytes(new Uint8Array()), executable: false } as const;
  return updateFolder(root, path.dirname(location), (folder) => withEntry(folder, path.basename(location), empty));
}

function requireCommand(root: Tree, name: string, { PATH = '' }: Environment): void {
  const folders = name.startsWith('/') ? [''] : PATH.split(':');
  if (folders.some((folder) => resolveEntry(root, `${folder}/${name}`)?.type === 'file')) return;
  throw failure('missing-command', `no staged dependency provides ${quoted(name)}`, {
    hint: `depend on an element that installs it in ${PATH}`,
  });
}
