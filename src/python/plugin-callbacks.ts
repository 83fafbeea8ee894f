import fs from 'node:fs';
import { type Diagnostic, warning } from '../diagnostics/diagnostic.js';
import { globMatcher } from '../document/glob.js';
import { type Node, Scalar } from '../document/nodes.js';
import { present } from '../host/collections.js';
import { withoutLogin } from '../network/faults.js';
import { sourceRecords } from '../sources/info.js';
import type { ElementSource, FetchContext, PathKind, PluginProject, SourceDefinition } from '../sources/source.js';
import { type MirrorLookup, type Purpose, Upstream } from '../sources/upstream.js';
import { withoutPluginPrefix } from './failures.js';
import type { HandleTable, NodeTable } from './handles.js';
import { lastLinesOf } from './job.js';
import type { Callbacks, Handle, NodeRoute } from './protocol.js';

/** The source, element or mirror that an instance of a Python plugin class stands for. */
export interface PluginInstance {
  readonly declaration: Node;
  /** Absent for the checkout that a composite puts in the place of an element's sources. */
  readonly project?: PluginProject;
  /** Set only for a source. */
  readonly definition?: SourceDefinition;
  /** Set only for a source that another plugin reads, and whose kind has no Python file. */
  readonly builtIn?: ElementSource;
}

export interface PluginWarning {
  readonly plugin: Handle;
  readonly message: string;
  readonly detail: string | null;
  readonly token: string | null;
}

/** The tables of `PythonHost` that resolve the handles in these callbacks. */
interface HandleTables {
  readonly plugins: HandleTable<PluginInstance>;
  readonly nodes: NodeTable;
  readonly mirrors: HandleTable<MirrorLookup>;
}

/** The callbacks that every job has: places in the YAML, project paths, aliases, downloads, and warnings. */
export function pluginCallbacks({ plugins, nodes, mirrors }: HandleTables, context: FetchContext): Callbacks {
  const definitionOf = (plugin: Handle) => present(plugins.get(plugin).definition);
  return {
    describePlace({ route }: { route: NodeRoute }) {
      const place = nodes.find(route)?.place;
      // Plugins expect BuildStream's form, whose columns count from 0.
      return place ? `${place.file} [line ${place.line ?? 1} column ${(place.column ?? 1) - 1}]` : '[synthetic node]';
    },
    checkPath(params: { plugin: Handle; path: string; route: NodeRoute | null; expected: PathKind | null }) {
      const { project, declaration } = plugins.get(params.plugin);
      project?.pathOf(
        new Scalar(params.path, (nodes.find(params.route) ?? declaration).span),
        params.expected ?? undefined,
      );
    },
    warn(pluginWarning: PluginWarning) {
      const { project, declaration } = plugins.get(pluginWarning.plugin);
      project?.warnOrFail({ ...diagnosticOf(pluginWarning), ...declaration.place });
    },
    matchGlob({ paths, pattern }: { paths: string[]; pattern: string }) {
      const withLeadingSlash = (text: string) => (text.startsWith('/') ? text : `/${text}`);
      const matcher = globMatcher([withLeadingSlash(pattern)]);
      return paths.filter((each) => matcher.test(withLeadingSlash(each)));
    },
    resolveUrl: ({ plugin, url }: { plugin: Handle; url: string }) => definitionOf(plugin).upstream(url).address,
    async aliasAddresses({ plugin, alias, purpose }: { plugin: Handle; alias: string; purpose: Purpose }) {
      const candidates = await definitionOf(plugin).upstream(`${alias}:`).candidates(purpose);
      return candidates.map((each) =>
        typeof each === 'string' ? { prefix: each } : { mirror: mirrors.handleOf(each) },
      );
    },
    mirrorAddress: ({ mirror, path, extra }: { mirror: Handle; path: string; extra: Record<string, unknown> | null }) =>
      mirrors.get(mirror).address(path, extra ?? undefined),
    download: downloadCallback(context),
    provenanceAttributes: ({ plugin }: { plugin: Handle }) => definitionOf(plugin).site.provenanceAttributes(),
    sourceRecords: ({ plugin }: { plugin: Handle }) => sourceRecords([present(plugins.get(plugin).builtIn)]),
  };
}

/** Downloads for `DownloadableFileSource`. The URL is final: the plugin has already chosen a mirror. */
export function downloadCallback(context: FetchContext) {
  return ({ url, file, usesBearer }: { url: string; file: string; usesBearer: boolean }) =>
    context.withFile(Upstream.at(url, { usesBearer }), undefined, (download) => fs.promises.copyFile(download, file));
}

export function diagnosticOf({ message, detail, token }: PluginWarning): Diagnostic {
  const details = detail ? lastLinesOf(withoutLogin(detail)) : undefined;
  return warning(token ?? 'plugin-warning', withoutLogin(withoutPluginPrefix(message)), { details });
}
