import type { Element } from '../elements/element.js';
import { buildScope, type Scope } from '../elements/scope.js';
import { select } from '../graph/graph.js';
import { byCodePoint, mapLimited } from '../host/collections.js';
import { type ElementState, formatElement, type ShownElement } from '../report/element-format.js';
import type { Findings } from '../report/findings.js';
import { inSession } from '../session/in-session.js';
import type { ProjectOptions } from '../session/options.js';
import type { LoadedProject } from '../session/session.js';
import { canGatherOffline, sourcesKeyInput } from '../sources/gather.js';
import { sourceRecords } from '../sources/info.js';
import { formatDigest } from '../store/digest.js';

export interface ShowOptions extends ProjectOptions {
  /** Element names or wildcards. By default the project's default targets. */
  readonly targets?: readonly string[];
  /** Which dependencies to list too. By default `all`. */
  readonly deps?: Scope;
  /** Elements to leave out, with the dependencies that only they need. */
  readonly except?: readonly string[];
  /** By default `stage`: dependencies first. */
  readonly order?: 'stage' | 'alpha';
}

export interface ShowResult extends Findings {
  readonly elements: readonly ShownElement[];
}

export function show(options: ShowOptions = {}): Promise<ShowResult> {
  return inSession(options, { elements: [] as ShownElement[] }, async (session) => {
    const loaded = await session.loadReadOnly(options);
    return { elements: (await viewsOf(loaded, options, true)).map((view) => ({ ...view })) };
  });
}

/** Like `show`, but returns lines in a format of `bst show`. Only the fields that the format names are computed. */
export function showFormatted(
  options: ShowOptions,
  format: string | undefined,
): Promise<Findings & { lines: string[] }> {
  return inSession(options, { lines: [] as string[] }, async (session) => {
    const loaded = await session.loadReadOnly(options);
    const { keyLength } = loaded.config;
    const chosen = format ?? loaded.config.elementFormat;
    const views = await viewsOf(loaded, options, chosen.includes('%{source-info'));
    return { lines: views.map((view) => formatElement(chosen, view, keyLength)) };
  });
}

/** Source info may have to be asked of Python plugins, so it is left empty unless it is wanted. */
function viewsOf(loaded: LoadedProject, options: ShowOptions, withSourceInfo: boolean): Promise<ShownElement[]> {
  return mapLimited(selection(loaded, options), loaded.scheduling.fetchers, async (element) =>
    viewOf(element, withSourceInfo ? await sourceRecords(element.sources) : [], loaded),
  );
}

function selection({ graph }: LoadedProject, { deps = 'all', order }: ShowOptions): Element[] {
  const elements = select(graph, deps);
  return order === 'alpha' ? elements.sort((a, b) => byCodePoint(a.localName, b.localName)) : elements;
}

function viewOf(element: Element, sourceInfo: ShownElement['sourceInfo'], loaded: LoadedProject): ShownElement {
  const { artifacts, graph } = loaded;
  return {
    name: element.name,
    kind: element.kind,
    description: element.description,
    get state() {
      return stateOf(element, loaded);
    },
    key: artifacts.keyOf(element) ?? null,
    weakKey: graph.keys.weak(element) ?? null,
    buildDependencies: element.buildDependencies.map(({ name }) => name),
    runtimeDependencies: element.runtimeDependencies.map(({ name }) => name),
    get variables() {
      return element.variables.all();
    },
    environment: element.environment,
    get config() {
      return element.config.plain();
    },
    get public() {
      return element.publicData.plain();
    },
    sourceInfo,
    get artifactDigest() {
      const artifact = artifacts.find(element);
      return artifact ? formatDigest(artifact.files.digest) : null;
    },
  };
}

function stateOf(element: Element, { artifacts, store }: LoadedProject): ElementState {
  if (sourcesKeyInput(element.sources) === undefined) return 'no reference';
  if (element.kind === 'junction') return 'junction';
  const attempt = artifacts.findAttempt(element);
  if (attempt) return attempt.succeeded ? 'cached' : 'failed';
  if (!canGatherOffline(element.sources, store)) return 'fetch needed';
  return element.recipe && buildScope(element).every((dependency) => artifacts.find(dependency))
    ? 'buildable'
    : 'waiting';
}
