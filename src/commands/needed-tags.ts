import { tagOf } from '../caches/registry/format.js';
import type { Variant } from '../caches/registry/variant.js';
import { unloadableIn } from '../checks/coverage.js';
import { diagnosticsOf } from '../diagnostics/caught.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';
import type { Graph } from '../graph/graph.js';
import { getOrCreate } from '../host/collections.js';
import type { ProjectLocation } from '../project/location.js';
import type { Project } from '../project/project.js';
import type { Session } from '../session/session.js';
import { sourcesTreeKey } from '../sources/gather.js';

type Options = Variant['options'];

/**
 * Collects the registry tags that some commits need. Each commit is loaded with the project options of each job that
 * has saved.
 */
export class NeededTags {
  readonly tags = new Set<string>();
  /** For each set of options as JSON, the elements whose keys could not be computed at some commit, and why. */
  private readonly unknownReasons = new Map<string, Map<string, string>>();

  /**
   * `elements` are the names that the registry has. They are loaded too, since an element of a subproject may have been
   * a target.
   */
  constructor(
    private readonly session: Session,
    private readonly elements: readonly string[],
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** Adds the tags of one commit, whose files are at `place`. With no `place`, it adds those of the work tree. */
  async add(commit: string, place: ProjectLocation | undefined, options: Options): Promise<void> {
    const fallback = (project: Project) =>
      [...new Set([...project.elementNames(), ...this.elements])].map((name) => ({ name }));
    const onJunction = ({ sources }: Element) => this.tags.add(tagOf('sources', sourcesTreeKey(sources)));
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
    const reasons = getOrCreate(this.unknownReasons, JSON.stringify(options), () => new Map<string, string>());
    for (const name of graph ? withoutKey(graph) : this.elements) if (!reasons.has(name)) reasons.set(name, reason);
  }

  /** Returns why an element's keys could not be computed with these options, or undefined if they could. */
  whyUnknown(element: string, options: Options): string | undefined {
    return this.unknownReasons.get(JSON.stringify(options))?.get(element);
  }

  private addKeysOf({ elements, keys }: Graph): void {
    for (const element of elements)
      for (const key of [keys.strict(element), keys.weak(element)]) if (key) this.tags.add(tagOf('artifact', key));
  }
}

/** True if a project option was refused. No other error with these codes lacks a file. */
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
