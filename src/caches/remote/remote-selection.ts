// Chooses a project's remote caches from the options, the user configuration and project.conf.
import fs from 'node:fs';
import { type Warn, warning } from '../../diagnostics/diagnostic.js';
import type { Mapping } from '../../document/nodes.js';
import { isRunAsBst } from '../../host/bst-command.js';
import { isInside, unlessMissing } from '../../host/files.js';
import type { Project } from '../../project/project.js';
import type { UserConfig } from '../../project/user-config.js';
import { type Credential, parseRemoteSpec, readRemoteSpec, type RemoteSpec } from '../../remote/spec.js';

/** The two kinds of remote cache, by their keys in project.conf and the user configuration. */
export type CacheKind = 'artifacts' | 'source-caches';

export interface RemoteOptions {
  /**
   * Each is an address, or pairs as in `url=ADDRESS,push=false`, as for `bst`. They replace the user configuration's
   * remotes.
   */
  readonly artifactRemotes?: readonly string[];
  readonly sourceRemotes?: readonly string[];
  /** Whether to ignore the remotes that projects name. */
  readonly ignoreProjectArtifactRemotes?: boolean;
  readonly ignoreProjectSourceRemotes?: boolean;
  /**
   * Credentials for `artifactRemotes` and `sourceRemotes`, as text. A remote that names its own file uses that instead.
   */
  readonly remoteCredentials?: Partial<Readonly<Record<Credential, string>>>;
}

/**
 * Returns a project's remotes in the order to ask them: the user's, then those of each project from the top-level one
 * down.
 */
export function remotesFor(
  project: Project,
  content: CacheKind,
  options: RemoteOptions,
  config: UserConfig,
  warn: Warn,
): RemoteSpec[] {
  const isArtifacts = content === 'artifacts';
  const texts = (isArtifacts ? options.artifactRemotes : options.sourceRemotes) ?? [];
  const given = texts.flatMap((text) => givenRemote(text, options, warn) ?? []);
  const sections = [config.forProject(project.name), config.document].map((each) =>
    each.mapping(content).allowOnly(['override-project-caches', 'servers']),
  );
  const servers = (section: Mapping) => section.mappings('servers').map((node) => readRemoteSpec(node, process.cwd()));
  const configured = sections.map(servers).find((list) => list.length > 0) ?? [];
  const own = texts.length > 0 ? given : configured;
  const isIgnored = isArtifacts ? options.ignoreProjectArtifactRemotes : options.ignoreProjectSourceRemotes;
  if (isIgnored === true || sections.some((section) => section.boolean('override-project-caches'))) return own;
  return [...own, ...projectRemotes(project, content)];
}

/** Scripts for `bst` switch the configured remotes off by naming one that cannot exist, as in `--artifact-remote invalid`. */
function givenRemote(text: string, options: RemoteOptions, warn: Warn): RemoteSpec | undefined {
  if (!isRunAsBst() || !/^\w+$/.test(text)) return withCredentials(parseRemoteSpec(text), options);
  warn(warning('invalid-remote', `the remote "${text}" is not used, as it is no address`));
  return undefined;
}

function projectRemotes(project: Project, content: CacheKind): RemoteSpec[] {
  const { junction, folder } = project;
  // The remotes of a project in the older format speak another protocol.
  const nodes = project.olderFormat ? [] : project.settings('full').conf.mappings(content);
  const specs = nodes.map((node) => readRemoteSpec(node, folder.root));
  // A token file is sent as it is. A subproject must keep it in its own folder, or it could have any local file sent to
  // its server.
  const isTrusted = ({ credentials: { 'access-token': token } }: RemoteSpec) =>
    !token || ('file' in token && isInside(folder.root, realPath(token.file)));
  return junction ? [...projectRemotes(junction.parent, content), ...specs.filter(isTrusted)] : specs;
}

function realPath(file: string): string {
  return unlessMissing(() => fs.realpathSync(file)) ?? file;
}

export function withCredentials(spec: RemoteSpec, { remoteCredentials = {} }: RemoteOptions): RemoteSpec {
  const given = Object.entries(remoteCredentials).flatMap(([name, text]) => (text ? [[name, { text }] as const] : []));
  return { ...spec, credentials: { ...Object.fromEntries(given), ...spec.credentials } };
}
