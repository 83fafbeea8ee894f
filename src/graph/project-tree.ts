import { failure } from '../diagnostics/diagnostic.js';
import type { Scalar } from '../document/nodes.js';
import { present, getOrCreate } from '../host/collections.js';
import type { Project } from '../project/project.js';
import { type ElementFile, ElementFiles } from './element-files.js';
import { collectOverrides, type Override, requireShortChain } from './overrides.js';

/** Stops the endless recursion of a project that junctions itself. */
const MAX_JUNCTION_DEPTH = 50;

export type OpenJunction = (junction: ElementFile, reference: Scalar | undefined) => Promise<Project>;

/** The state of one path look-up: where the name is written, and the links and overrides followed so far. */
interface Search {
  readonly reference: Scalar | undefined;
  readonly trail: readonly ElementFile[];
  readonly opensJunctions: boolean;
}

/** Follows element paths through junctions, links and overrides, and opens each subproject once. */
export class ProjectTree {
  /** The open subprojects by their junction, parents first. */
  readonly subprojects = new Map<ElementFile, Project>();
  /** Maps each overridden file that a look-up reached to its replacement. */
  readonly replacements = new Map<ElementFile, ElementFile>();
  private readonly files = new ElementFiles();
  private readonly attempts = new Map<ElementFile, Promise<Project>>();
  private readonly found = new Map<Project, Map<string, ElementFile>>();
  private readonly opening = new Set<ElementFile>();
  private overrides = new Map<ElementFile, Override[]>();

  constructor(private readonly openJunction: OpenJunction) {}

  /** Returns the element file that a path names, after following junctions, links and overrides. */
  async element(from: Project, path: string, reference?: Scalar): Promise<ElementFile> {
    const file = present(await this.find(from, path, { reference, trail: [], opensJunctions: true }));
    getOrCreate(this.found, from, () => new Map<string, ElementFile>()).set(path, file);
    return file;
  }

  /**
   * A synchronous `element` for a path that was resolved before. Most paths were, because elements share dependencies.
   */
  knownElement(from: Project, path: string): ElementFile | undefined {
    return this.found.get(from)?.get(path);
  }

  async subproject(from: Project, junctionPath: string, reference?: Scalar): Promise<Project> {
    return this.enter(await this.element(from, junctionPath, reference), reference);
  }

  /** Returns the subproject at a junction path if it is already open. Never opens a junction. */
  async subprojectIfOpen(from: Project, reference: Scalar): Promise<Project | undefined> {
    const file = await this.find(from, reference.text, { reference, trail: [], opensJunctions: false });
    return file && this.subprojects.get(file);
  }

  /**
   * Returns the projects that use this subproject because of an override: each project whose junction was replaced, and
   * each project whose own override of that junction lost.
   */
  parentsByOverride(project: Project): Project[] {
    return [...this.replacements]
      .filter(([, replacement]) => this.subprojects.get(replacement) === project)
      .flatMap(([original]) => [
        original.project,
        ...(this.overrides.get(original) ?? []).slice(1).map(({ owner }) => owner),
      ]);
  }

  private async find(from: Project, path: string, search: Search): Promise<ElementFile | undefined> {
    const cut = path.lastIndexOf(':');
    let project: Project | undefined = from;
    if (cut >= 0) {
      const junction = await this.find(from, path.slice(0, cut), search);
      project =
        junction &&
        (search.opensJunctions ? await this.enter(junction, search.reference) : this.subprojects.get(junction));
    }
    return project && this.follow(this.files.get(project, path.slice(cut + 1), search.reference), search);
  }

  private async follow(file: ElementFile, search: Search): Promise<ElementFile | undefined> {
    const override = this.overrides.get(file)?.[0];
    const next = override?.replacement ?? file.linkTarget;
    if (!next) return file;
    const trail = [...search.trail, file];
    if (search.trail.includes(file)) throw circular(trail.slice(trail.indexOf(file)), search.reference);
    requireShortChain(trail, next);
    const found = await this.find(override?.owner ?? file.project, next.text, { ...search, reference: next, trail });
    if (override && found) this.replacements.set(file, found);
    return found;
  }

  private async enter(junction: ElementFile, reference: Scalar | undefined): Promise<Project> {
    if (junction.kind !== 'junction') {
      throw failure(
        'not-a-junction',
        `${junction.name} is used as a junction, but its kind is ${junction.kind}`,
        reference?.place,
      );
    }
    if (junction.name.split(':').length > MAX_JUNCTION_DEPTH) {
      throw failure(
        'limit-exceeded',
        `junctions nest deeper than the limit of ${MAX_JUNCTION_DEPTH}`,
        reference?.place,
      );
    }
    const opening = [...this.opening];
    if (this.opening.has(junction)) throw circular([...opening.slice(opening.indexOf(junction)), junction], reference);
    // A failure is cached too, so a junction that cannot be fetched is tried only once.
    return getOrCreate(this.attempts, junction, async () => {
      this.opening.add(junction);
      try {
        const project = await this.openJunction(junction, reference);
        this.overrides = collectOverrides(new Map(this.subprojects).set(junction, project), this.files);
        this.subprojects.set(junction, project);
        return project;
      } finally {
        this.opening.delete(junction);
      }
    });
  }
}

function circular(files: readonly ElementFile[], reference: Scalar | undefined): Error {
  const names = files.map(({ name }) => name);
  return failure(
    'circular-reference',
    `finding ${names[0] ?? ''} needs itself: ${names.join(' -> ')}`,
    reference?.place,
  );
}
