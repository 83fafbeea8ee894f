import { optionVariations, unloadableIn } from '../checks/coverage.js';
import { downgradeOldErrors, fingerprintOf } from '../checks/new-errors.js';
import { ProjectFiles } from '../checks/project-files.js';
import type { Rule } from '../checks/rule.js';
import { applyRules, GRAPH_RULES, RULES } from '../checks/rules.js';
import { CheckSettings } from '../checks/settings.js';
import { diagnosticsOf } from '../diagnostics/caught.js';
import { type Diagnostic, withoutRepeats } from '../diagnostics/diagnostic.js';
import type { Graph } from '../graph/graph.js';
import { locateProject, repositoryRootOf } from '../project/location.js';
import { type Project } from '../project/project.js';
import { BaseCommit, incompleteBase } from '../session/base-commit.js';
import type { ProjectOptions } from '../session/options.js';
import type { ReportFiles } from '../session/report-builder.js';
import { type LoadedProject, type Session, type GraphVariant } from '../session/session.js';

export interface CheckOptions extends ProjectOptions, ReportFiles {
  /** Element names or wildcards. By default every element file, whether or not a target needs it. */
  readonly targets?: readonly string[];
  /** Whether to check each other value of each option too, one at a time. */
  readonly allOptions?: boolean;
  /** A git commit. Findings in the files that changed since then come first. */
  readonly base?: string;
  /** Whether the errors that the base has too are only warnings. */
  readonly onlyNew?: boolean;
}

type FindingFilter = (found: Diagnostic[]) => Diagnostic[];

/** One run of `check`. It applies the rules to the project, to the project with other options, and to the base commit. */
export class CheckRun {
  readonly settings: CheckSettings;
  readonly request;

  constructor(
    private readonly session: Session,
    private readonly options: CheckOptions,
  ) {
    this.settings = new CheckSettings(locateProject(options.directory).root);
    // A name with a colon is left out, since it would be read as a path through a junction. The rule on names reports
    // it.
    const everything = (project: Project) =>
      project.elementNames().flatMap((name) => (name.includes(':') ? [] : { name }));
    this.request = { targets: options.targets, fallback: everything, tolerant: true };
  }

  /**
   * Applies the rules to a graph, and with `allOptions` to its variants. `loadFindings` are the warnings that loading
   * the graph gave.
   */
  async findings(
    graph: Graph,
    variation: Pick<GraphVariant, 'place'>,
    loadFindings: readonly Diagnostic[],
  ): Promise<Diagnostic[]> {
    const found = await this.apply(RULES, graph);
    const known = new Set([...loadFindings, ...found].map(fingerprintOf));
    for (const [name, value] of this.options.allOptions ? optionVariations(graph.project) : []) {
      const others = await this.findingsInVariant({ ...variation, options: { [name]: value } }, (other) =>
        this.apply(GRAPH_RULES, other),
      );
      // `(!)` is how a project refuses a value on purpose.
      const fresh = others.filter((each) => !known.has(fingerprintOf(each)) && each.code !== 'user-assertion');
      for (const each of fresh) known.add(fingerprintOf(each));
      found.push(
        ...fresh.map((each) => ({
          ...each,
          via: [...(each.via ?? []), `with the option ${name} as ${JSON.stringify(value)}`],
        })),
      );
    }
    return withoutRepeats(found);
  }

  /**
   * Returns a filter that puts the findings in changed files first. With `onlyNew`, it also turns the base's errors
   * into warnings.
   */
  async compareWithBase(ref: string, loaded: LoadedProject): Promise<FindingFilter | undefined> {
    const base = await BaseCommit.of(ref, loaded).catch((error: unknown) => {
      if (this.options.onlyNew) throw error;
      for (const each of diagnosticsOf(error)) loaded.warn({ ...each, severity: 'notice' });
    });
    if (!base) return undefined;
    const changed = await base.changedFiles();
    const downgrade = this.options.onlyNew
      ? await this.downgradeOldErrors(base, loaded.graph)
      : (found: Diagnostic[]) => found;
    const rank = ({ path = '' }: Diagnostic) => Number(!changed.has(path));
    return (found) => downgrade(found).sort((a, b) => rank(a) - rank(b));
  }

  private async downgradeOldErrors(base: BaseCommit, graph: Graph): Promise<FindingFilter> {
    const place = await base.export();
    let unloadable: string[] | undefined;
    const old = !place
      ? []
      : await this.findingsInVariant({ place }, (earlier, loadFindings) => {
          unloadable = unloadableIn(earlier);
          return this.findings(earlier, { place }, loadFindings);
        });
    if (place && !unloadable) this.session.warn(incompleteBase(old));
    const wasBroken = new Set(unloadable);
    return (found) =>
      downgradeOldErrors(
        found,
        old,
        unloadableIn(graph).filter((name) => !wasBroken.has(name)),
      );
  }

  private async findingsInVariant(
    variation: Omit<GraphVariant, 'warn'>,
    inspect: (graph: Graph, loadFindings: readonly Diagnostic[]) => Promise<Diagnostic[]>,
  ): Promise<Diagnostic[]> {
    const loadFindings: Diagnostic[] = [];
    try {
      const graph = await this.session.loadVariant(this.request, {
        ...variation,
        warn: (each) => loadFindings.push(each),
      });
      return [...(await inspect(graph, loadFindings)), ...loadFindings];
    } catch (error) {
      this.options.signal?.throwIfAborted();
      return [...diagnosticsOf(error)];
    }
  }

  private async apply(rules: readonly Rule[], graph: Graph): Promise<Diagnostic[]> {
    const { root } = graph.project.folder;
    const subject = {
      graph,
      files: new ProjectFiles(root),
      settings: this.settings,
      repository: repositoryRootOf(root),
    };
    return [...graph.errors, ...(await applyRules(rules, subject))];
  }
}
