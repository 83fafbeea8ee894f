import type { BuildSettings } from '../build/services.js';
import { type RemoteOptions, withCredentials } from '../caches/remote/remote-selection.js';
import type { UserConfig } from '../project/user-config.js';
import { type ExecutionSpec, parseRemoteSpec, readExecutionSpec } from '../remote/spec.js';
import type { RemoteSandbox } from '../sandbox/remote.js';
import type { ExecutionOptions } from './options.js';
import type { LoadedProject } from './session.js';

const QUEUE_SECONDS = 30 * 60;
/** The default time limit of a remote build. One is needed, since not every server notices that a worker has died. */
const BUILD_SECONDS = 6 * 3600;

/** The services that replace the local ones when builds run on a remote execution server. */
export interface RemoteExecution {
  readonly sandbox: RemoteSandbox;
  readonly buildSettings: BuildSettings;
  /** True if the server's storage is the user's `cache.storage-service`. */
  readonly usesStorageService: boolean;
}

/** Returns undefined if no server is configured. The connection is made when the first job runs. */
export async function remoteExecutionOf(
  options: ExecutionOptions & RemoteOptions,
  { graph, config, network, buildSettings, store, caches }: LoadedProject,
): Promise<RemoteExecution | undefined> {
  const spec = givenSpec(options) ?? configuredSpec(config, graph.project.name);
  if (!spec) return undefined;
  const { RemoteSandbox } = await import('../sandbox/remote.js');
  const queueing = {
    properties: options.platformProperties ?? {},
    queueSeconds: options.queueTimeout ?? QUEUE_SECONDS,
  };
  const service = caches.remotes.storageService?.spec;
  return {
    usesStorageService: service?.url === spec.storage.url && service.instanceName === spec.storage.instanceName,
    sandbox: new RemoteSandbox(spec, store, network, queueing),
    buildSettings: { ...buildSettings, elementTimeout: buildSettings.elementTimeout ?? BUILD_SECONDS },
  };
}

function givenSpec(options: ExecutionOptions & RemoteOptions): ExecutionSpec | undefined {
  if (options.remoteExecution === undefined) return undefined;
  const spec = withCredentials(parseRemoteSpec(options.remoteExecution), options);
  return { execution: spec, storage: spec, actionCache: spec };
}

function configuredSpec(config: UserConfig, project: string): ExecutionSpec | undefined {
  const sections = [config.forProject(project), config.document].map((each) => each.mapping('remote-execution'));
  const section = sections.find(({ entries }) => entries.size > 0);
  return section && readExecutionSpec(section, config.document.mapping('cache'), process.cwd());
}
