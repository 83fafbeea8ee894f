import { messageOf } from '../diagnostics/caught.js';
import { Encoded } from '../document/key-encoding.js';
import { Mapping, type PlainMapping } from '../document/nodes.js';
import { plainOf, sameValue, type YamlFields } from '../document/values.js';
import { present } from '../host/collections.js';
import { NetworkFault, withoutLogin } from '../network/faults.js';
import { withRetries } from '../network/retries.js';
import type { FetchContext, Source, SourceDefinition } from '../sources/source.js';
import type { Tree } from '../store/tree.js';
import { TemporaryError } from './failures.js';
import type { PythonHost } from './host.js';
import type { Request } from './job.js';
import { downloadCallback } from './plugin-callbacks.js';
import { fileOf, warnOfDeprecation } from './plugin-file.js';
import type { Handle, SourceSpec } from './protocol.js';
import type { JobTrees } from './trees.js';

/** The host's answer to `defineSource`. */
interface DefinedSource {
  /** The JSON that is hashed. `null` if the source has no ref. */
  readonly key: string | null;
  readonly ref: string | null;
  readonly isDownloaded: boolean;
  readonly rewrites: boolean;
  readonly deprecation: string | null;
}

/** Makes a source whose key, files, tracking and description all come from a Python plugin. */
export async function pythonSource(host: PythonHost, definition: SourceDefinition): Promise<Source> {
  const source = new PythonSource(host, definition);
  const { key, ref, isDownloaded, rewrites, deprecation } = await source.define();
  if (deprecation !== null) warnOfDeprecation(present(definition.plugin), deprecation, definition.site.project);
  return {
    key: key === null ? undefined : Encoded.verbatim(key),
    ref: ref ?? undefined,
    rewrites,
    fetch: (context, previous) => source.fetch(context, previous, key),
    track: isDownloaded || key === null ? (context, previous) => source.track(context, previous) : undefined,
    records: () => source.records(),
  };
}

/** Sends the Python host the requests about one source. */
export class PythonSource {
  constructor(
    private readonly host: PythonHost,
    private readonly definition: SourceDefinition,
  ) {}

  define(): Promise<DefinedSource> {
    return this.host.request({
      ...this.request('defineSource'),
      isQuick: true,
      callbacks: this.host.newTrees().callbacks,
    });
  }

  async records(): Promise<PlainMapping[]> {
    const request = { ...this.request('describeSource'), callbacks: this.host.newTrees().callbacks };
    const records = await this.host.request<object[]>(request);
    return records.map(plainOf).map((record) => ({ ...record, url: withoutLogin(record.url as string) }));
  }

  /** Fetches and stages the source. If given the `key` from `define`, fails if the files have changed since then. */
  async fetch(context: FetchContext, previous: Tree, key: string | null = null): Promise<Tree> {
    const trees = this.host.newTrees();
    const request = this.request('fetch', { key });
    return trees.root(await this.transfer<Handle>(request, context, trees, () => Promise.resolve(previous)));
  }

  async track(context: FetchContext, previous: () => Promise<Tree>): Promise<YamlFields | undefined> {
    type Tracked = { before: object; after: object } | null;
    const tracked = await this.transfer<Tracked>(this.request('track'), context, this.host.newTrees(), previous);
    if (!tracked) return undefined;
    const [before, after] = [plainOf(tracked.before), plainOf(tracked.after)];
    const keys = [...new Set([...Object.keys(after), ...Object.keys(before)])];
    return Object.fromEntries(
      keys.filter((key) => !sameValue(before[key], after[key])).map((key) => [key, after[key]]),
    );
  }

  /** Runs a job that may download, and retries it after an error that the plugin marks as temporary. */
  private async transfer<Result>(
    request: Request,
    context: FetchContext,
    trees: JobTrees,
    previous: () => Promise<Tree>,
  ): Promise<Result> {
    const callbacks = {
      ...trees.callbacks,
      previousSources: async () => trees.add(await previous()),
      download: downloadCallback(context),
    };
    let lastError: unknown;
    const attempt = () =>
      this.host.request<Result>({ ...request, callbacks, signal: context.signal }).catch((error: unknown) => {
        lastError = error;
        throw error instanceof TemporaryError ? new NetworkFault(messageOf(error), 'passing') : error;
      });
    return withRetries(context.network, attempt).catch((error: unknown) => {
      throw error instanceof NetworkFault ? lastError : error;
    });
  }

  private request(method: string, more: object = {}): Request {
    const { plugin, site } = this.definition;
    const params = { spec: sourceSpec(this.host, this.definition), ...more };
    return { method, params, plugin, subject: site.declaration, warn: site.project.warn };
  }
}

export function sourceSpec({ plugins, nodes, aliasScopes }: PythonHost, definition: SourceDefinition): SourceSpec {
  const { declaration, project, index, refs, ...site } = definition.site;
  const provenance = declaration.get('provenance');
  return {
    handle: plugins.handleOf({ declaration, project, definition }, definition),
    file: definition.plugin && fileOf(definition.plugin),
    kind: declaration.string('kind'),
    name: `${site.element}-${index}`,
    declaration: nodes.handleOf(declaration),
    config: nodes.send(refs.inline),
    projectFolder: project.folder,
    aliasScope: aliasScopes.handleOf(site.aliasScope),
    isFirst: index === 0,
    provenance: provenance instanceof Mapping ? nodes.send(provenance) : undefined,
    storedRef: refs.stored && nodes.send(refs.stored),
    ignoresInlineRef: refs.ignoresInline,
    tracksToRefsFile: refs.tracksToFile,
  };
}
