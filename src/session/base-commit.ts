import fs from 'node:fs';
import path from 'node:path';
import { type EarlierState, earlierStateOfGraph } from '../changes/earlier-state.js';
import { Repository } from '../changes/repository.js';
import { diagnosticsOf } from '../diagnostics/caught.js';
import { type Diagnostic, failure, warning } from '../diagnostics/diagnostic.js';
import { mergeByCause } from '../diagnostics/merge.js';
import { truncated } from '../diagnostics/wording.js';
import type { Graph } from '../graph/graph.js';
import { expandTarget } from '../graph/targets.js';
import { findUpwards } from '../host/files.js';
import type { ProjectLocation } from '../project/location.js';
import type { Project } from '../project/project.js';
import type { LoadedProject, Session } from './session.js';

const MAX_DETAILS = 5;

export interface BaseGraph {
  /** Absent if the commit has no project, or its project.conf does not load. */
  readonly graph: Graph | undefined;
  readonly errors: readonly Diagnostic[];
}

/** The commit that a project's work tree is compared with. */
export class BaseCommit {
  private constructor(
    readonly commit: string,
    private readonly repository: Repository,
    private readonly loaded: LoadedProject,
  ) {}

  static async of(ref: string, loaded: LoadedProject): Promise<BaseCommit> {
    const top = findUpwards(loaded.graph.project.folder.root, '.git');
    if (top === undefined) throw failure('unknown-base', 'the project is in no git repository, so it has no base');
    const repository = new Repository(top, { signal: loaded.signal, stallSeconds: 10 * loaded.network.stallSeconds });
    return new BaseCommit(await repository.commitOf(ref), repository, loaded);
  }

  /** Returns the absolute paths of the files that differ between the commit and the work tree. */
  async changedFiles(): Promise<Set<string>> {
    return new Set(
      (await this.repository.changedSince(this.commit)).map((name) => path.join(this.repository.folder, name)),
    );
  }

  /**
   * Writes the commit's files to a folder that lasts until the command ends. Returns undefined if the commit has no
   * project in this place.
   */
  async export(onAbsentSubmodule?: (name: string) => void): Promise<ProjectLocation | undefined> {
    const { store, graph, warn } = this.loaded;
    const folder = store.scratch.newPath();
    await this.repository.export(this.commit, folder, warn, onAbsentSubmodule);
    const repository = fs.realpathSync.native(folder);
    const root = path.join(repository, path.relative(this.repository.folder, graph.project.folder.root));
    return fs.existsSync(path.join(root, 'project.conf')) ? { repository, root } : undefined;
  }

  /** Loads the targets at the commit, for a comparison. An element that does not load there counts as new. */
  async past(targets: readonly string[] | undefined, session: Session): Promise<EarlierState> {
    const { graph, errors } = await this.load(targets, session);
    if (errors.length > 0) this.loaded.warn(incompleteBase(errors));
    return earlierStateOfGraph(graph, this.loaded.graph);
  }

  /** Loads as much of the targets as the commit allows. */
  async load(targets: readonly string[] | undefined, session: Session): Promise<BaseGraph> {
    const { signal } = this.loaded;
    const place = await this.export();
    const fallback = targets?.length
      ? (project: Project) => targets.flatMap((name) => expandedIn(project, name))
      : undefined;
    let earlier: Graph | undefined;
    let errors: readonly Diagnostic[];
    try {
      earlier = place && (await session.loadVariant({ fallback, tolerant: true }, { place, warn: () => undefined }));
      // A named target that is new gives an error with no file.
      errors = earlier?.errors.filter(({ file }) => file !== undefined || !fallback) ?? [];
    } catch (error) {
      signal?.throwIfAborted();
      errors = diagnosticsOf(error);
    }
    return { graph: earlier, errors };
  }
}

export function incompleteBase(errors: readonly Diagnostic[]): Diagnostic {
  const details = firstErrors(mergeByCause(errors));
  return warning('base-incomplete', 'a part of the base does not load, and counts as new', { details });
}

/** Returns one line for each of the first few errors. */
export function firstErrors(errors: readonly Diagnostic[]): string[] {
  const lines = errors.map(({ file = 'project.conf', message }) => `${file}: ${message}`);
  return truncated(lines, MAX_DETAILS);
}

function expandedIn(project: Project, name: string) {
  try {
    return expandTarget(project, { name });
  } catch {
    return [];
  }
}
