import type { BuildEvent } from '../build/events.js';
import { unresolvedSourceBlockers } from '../build/plan.js';
import { DiagnosticError } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';
import { flatName, type Scope } from '../elements/scope.js';
import { select } from '../graph/graph.js';
import { Destination, type OutputOptions } from '../publish/output.js';
import type { Findings } from '../report/findings.js';
import { forEachElement } from '../session/each-element.js';
import { inSession } from '../session/in-session.js';
import type { ProjectOptions } from '../session/options.js';
import type { LoadedProject } from '../session/session.js';
import { onlyTarget } from '../session/targets.js';
import { storedSources } from '../sources/gather.js';
import { formatDigest } from '../store/digest.js';
import { Tree } from '../store/tree.js';
import type { CheckoutResult } from './checkout.js';

export interface SourceOptions extends ProjectOptions {
  /** Which dependencies to include. By default `none`. */
  readonly deps?: Scope;
  /** Elements to leave out, with the dependencies that only they need. */
  readonly except?: readonly string[];
  readonly onEvent?: (event: BuildEvent) => void;
}

export interface FetchOptions extends SourceOptions {
  /** Element names or wildcards. By default the project's default targets. */
  readonly targets?: readonly string[];
}

export interface FetchResult extends Findings {
  /** The elements that have sources. `sourcesDigest` is `hash/size` of their tree. */
  readonly elements: readonly {
    readonly name: string;
    readonly status: 'fetched' | 'cached';
    readonly sourcesDigest: string;
  }[];
}

export interface SourceCheckoutOptions extends SourceOptions, OutputOptions {
  readonly target: string;
}

export function fetchSources(options: FetchOptions = {}): Promise<FetchResult> {
  return inSession<Pick<FetchResult, 'elements'>>(options, { elements: [] }, async (session) => {
    const loaded = await session.load(options);
    const gathered = await gatherAll(withSources(loaded, options), loaded, options);
    return {
      elements: gathered.map(({ element: { name }, status, tree }) => ({
        name,
        status,
        sourcesDigest: formatDigest(tree.digest),
      })),
    };
  });
}

/** Writes each element's sources to a folder of its own, below one for each junction on the way to it. */
export function checkoutSources(options: SourceCheckoutOptions): Promise<CheckoutResult> {
  return inSession<{ destination?: string }>(options, {}, async (session) => {
    const loaded = await session.load({ ...options, targets: [options.target] });
    onlyTarget(loaded);
    const destination = new Destination(options, options.target.replace(/\.bst$/, ''));
    const elements = withSources(loaded, options);
    const gathered = await gatherAll(elements, loaded, options);
    if (gathered.length < elements.length) return {};
    const { files } = loaded.fetcher;
    const folders = gathered.map(({ element, tree }) =>
      files.put(Tree.EMPTY, element.name.split(':').map(flatName).join('/'), tree),
    );
    await destination.write(files.merge(...folders), loaded.store, options);
    return { destination: destination.location };
  });
}

function withSources({ graph }: LoadedProject, { deps = 'none' }: SourceOptions): Element[] {
  return select(graph, deps).filter(({ sources }) => sources.length > 0);
}

async function gatherAll(elements: readonly Element[], loaded: LoadedProject, { onEvent }: SourceOptions) {
  const { store, fetcher, eviction, caches } = loaded;
  const blockers = await unresolvedSourceBlockers(elements, loaded);
  if (blockers.length > 0) throw new DiagnosticError(blockers);
  const stored = new Set(elements.filter(({ sources }) => storedSources(sources, store)).map(({ name }) => name));
  const tell = (event: BuildEvent) => {
    if (!('element' in event && stored.has(event.element))) onEvent?.(event);
  };
  return forEachElement(elements, loaded, { activity: 'fetching', onEvent: tell }, async (element) => {
    await eviction.makeRoom();
    const status = stored.has(element.name) ? ('cached' as const) : ('fetched' as const);
    return [{ element, status, tree: await caches.sources(element, fetcher, { share: false }) }];
  });
}
