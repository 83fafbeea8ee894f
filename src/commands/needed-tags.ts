import { tagOf } from '../caches/registry/format.js';
import type { Variant } from '../caches/registry/variant.js';
import { unloadableIn } from '../checks/coverage.js';
import { diagnosticsOf } from '../diagnostics/caught.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';
import type { Graph } from '../graph/graph.js';
import { remembered } from '../host/collections.js';
import type { Location } from '../project/location.js';
import type { Project } from '../project/project.js';
import type { Session } from '../session/session.js';
import { keyOfSources } from '../sources/gather.js';

type Options = Variant['options'];

/** The tags in a registry that some commits need, found by loading each with the options of each job that has saved. */
export class NeededTags {
  readonly tags = new Set<string>();
  /** For each set of options as JSON, the elements whose keys could not be computed at some commit, and why. */
  private readonly unknownReasons = new Map<string, Map<string, string>>();

  /** `elements` are those that the registry has. An element of a subproject may have been a target by itself. */
  constructor(
    private readonly session: Session,
    private readonly elements: readonly string[],
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** With no `place`, it is the work tree. */
  async add(commit: string, place: Location | undefined, options: Options): Promise<void> {
    const fallback = (project: Project) =>
      [...new Set([...project.elementNames(), ...this.elements])].map((name) => ({ name }));
    const onJunction = ({ sources }: Element) => this.tags.add(tagOf('sources', keyOfSources(sources)));
    let graph: Graph | undefined;
    let errors: readonly Diagnostic[];
    try {
      const variation = { place, options, onJunction, warn: () => undefined };
      graph = await this.session.loadVariant({ fallback, tolerant: true }, variation);
      errors = graph.errors;
    } catch (error) {
      this.signal?.throwIfAborted();
      errors = diagnosticsOf(error);
    }
    // No job can have built this commit with an option or a value that it does not have.
    if (errors.some(isAboutGivenOption)) return;
    if (graph) this.addKeysOf(graph);
    const cause = errors.find(({ file }) => file !== undefined) ?? errors[0];
    const reason = cause ? `${commit} does not load: ${cause.message}` : `they have no key at ${commit}`;
    const gaps = remembered(this.unknownReasons, JSON.stringify(options), () => new Map<string, string>());
    for (const name of graph ? withoutKey(graph) : this.elements) if (!gaps.has(name)) gaps.set(name, reason);
  }

  /** Why it is not known which keys of an element are needed with these options, if it is not. */
  whyUnknown(element: string, options: Options): string | undefined {
    return this.unknownReasons.get(JSON.stringify(options))?.get(element);
  }

  private addKeysOf({ elements, keys }: Graph): void {
    for (const element of elements)
      for (const key of [keys.strict(element), keys.weak(element)]) if (key) this.tags.add(tagOf('artifact', key));
  }
}

/** An option from the command line is the only thing with these errors that has no place in a file. */
function isAboutGivenOption({ code, file, message }: Diagnostic): boolean {
  return file === undefined && (code === 'unknown-option' || (code === 'invalid-value' && message.includes('option')));
}

/** The elements that exist at a commit, and did not load or have no key. */
function withoutKey(graph: Graph): string[] {
  const { requested, keys } = graph;
  const keyless = [...requested].flatMap(([name, element]) =>
    element && element.kind !== 'junction' && keys.strict(element) === undefined ? name : [],
  );
  return [...keyless, ...unloadableIn(graph).filter((name) => mayExist(name, graph))];
}

/** False if the element's file, or that of a junction on the way to it, is known to be absent. */
function mayExist(name: string, { projects }: Graph): boolean {
  return projects.every((project) => {
    const [localName = ''] = name.slice(project.prefix.length).split(':');
    return !name.startsWith(project.prefix) || project.elementNames().includes(localName);
  });
}
