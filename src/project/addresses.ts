import { choiceHint, quoted } from '../diagnostics/wording.js';
import { Mapping, type Scalar } from '../document/nodes.js';
import type { AddressCandidate, MirrorAddress } from '../sources/upstream.js';
import type { UserConfig } from './user-config.js';

export interface Mirror {
  /** True if the mirror comes from the user configuration, and false if from project.conf. */
  readonly fromUser: boolean;
  /** For each alias, the prefixes to try. */
  readonly aliases: Mapping;
  /** The mirror's entry under `mirrors`, if its `kind` is a plugin. The plugin then supplies the aliases. */
  readonly plugin?: Mapping;
}

/** A source mirror plugin, which computes the addresses of a mirror. */
export interface MirrorPlugin {
  aliases(): Promise<readonly string[]>;
  /** `prefix` is what the alias stands for without mirrors, and `path` is the URL after its alias. */
  address(url: {
    alias: string;
    prefix: string;
    path: string;
    extra?: Record<string, unknown>;
  }): Promise<MirrorAddress>;
}

/** The loaded plugin of each mirror. A plugin mirror without a loaded plugin is skipped. */
export type MirrorPlugins = ReadonlyMap<Mirror, MirrorPlugin | undefined>;

/** A project's aliases and mirrors, linked to those of its parent project, to which a junction may map them. */
export interface AliasScope {
  readonly aliases: Mapping;
  readonly mirrors: readonly Mirror[];
  readonly parent?: {
    readonly scope: AliasScope;
    aliasFor(alias: string): string | undefined;
    readonly requiresMapping: boolean;
  };
}

const URL_SCHEMES = ['http', 'https', 'ftp', 'file', 'git', 'sftp', 'ssh'];

/** Reads a `mirrors` list, in the order to try them: the preferred mirror first, then the rest as written. */
export function readMirrors(
  nodes: readonly Mapping[],
  { fromUser, preferred }: { fromUser: boolean; preferred: string | undefined },
): Mirror[] {
  const rank = (node: Mapping) => (node.string('name') === preferred ? 0 : 1);
  return nodes
    .map((node) =>
      (node.optionalString('kind') ?? 'default') === 'default'
        ? {
            rank: rank(node),
            fromUser,
            aliases: node.allowOnly(['name', 'kind', 'aliases', 'config']).mapping('aliases'),
          }
        : { rank: rank(node), fromUser, aliases: Mapping.EMPTY, plugin: node },
    )
    .sort((a, b) => a.rank - b.rank);
}

export function aliasOf(url: string): string | undefined {
  const [alias = '', rest] = url.split(':', 2);
  return rest === undefined || alias === '' || URL_SCHEMES.includes(alias.toLowerCase()) ? undefined : alias;
}

/** Expands a URL's alias into the addresses to try, in order: the mirrors first, then the alias's own prefix. */
export function addressesOf(
  url: Scalar,
  scope: AliasScope,
  policy: UserConfig['fetchFrom'],
  plugins: MirrorPlugins,
): AddressCandidate[] {
  const alias = aliasOf(url.text);
  if (alias === undefined) return [url.text];
  const path = url.text.slice(alias.length + 1);
  const { mirrors, ...own } = resolveAlias(alias, url, scope);
  const usable = mirrors.filter(({ fromUser }) => policy !== 'aliases' && (policy !== 'user' || fromUser));
  const candidates = usable.flatMap((mirror): AddressCandidate[] => {
    const plugin = plugins.get(mirror);
    if (!plugin) return mirror.aliases.strings(own.alias).map((prefix) => prefix + path);
    return [
      {
        serves: async () => (await plugin.aliases()).includes(own.alias),
        address: (suffix, extra) => plugin.address({ ...own, path: path + suffix, extra }),
      },
    ];
  });
  if (policy === 'all' || policy === 'aliases') candidates.push(own.prefix + path);
  if (candidates.length > 0) return candidates;
  throw url.error(
    'missing-source-alias-target',
    `no address is left for the alias ${quoted(alias)}`,
    'check `fetch.source` in the user configuration',
  );
}

/** Resolves an alias in the project that owns it. If the junction maps the alias, the parent project resolves it. */
function resolveAlias(
  alias: string,
  url: Scalar,
  scope: AliasScope,
): { alias: string; prefix: string; mirrors: readonly Mirror[] } {
  const { aliases, mirrors, parent } = scope;
  const mapped = parent?.aliasFor(alias);
  if (parent && mapped) return resolveAlias(mapped, url, parent.scope);
  if (parent?.requiresMapping) {
    const hint = 'map it under `aliases` in the junction, as the parent sets `disallow-subproject-uris`';
    throw url.error('missing-alias-mapping', `the junction maps no alias to ${quoted(alias)}`, hint);
  }
  const prefix = aliases.optionalString(alias);
  if (prefix === undefined) {
    throw url.error(
      'invalid-source-alias',
      `there is no alias ${quoted(alias)}`,
      choiceHint(alias, [...aliases.entries.keys()]),
    );
  }
  return { alias, prefix, mirrors };
}
