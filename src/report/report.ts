// Builds the `Report` of a run, and renders results as text. The renderers return strings, and print nothing.
// Start with `Report` and `reportOf` here. terminal.ts, summary.ts, annotations.ts, sarif.ts and page.ts each render
// one format. text.ts and markdown.ts have the wording and escaping that they share.
import type { Asset } from '../assets/asset.js';
import { type TraitReport, traitReports } from '../assets/description.js';
import type { ProjectCompositor } from '../assets/project/compositor.js';
import { PROJECT, type Run } from '../assets/project/run.js';
import { type ArtifactData, artifactData } from '../assets/project/traits/artifact.js';
import { type CompositeData, CompositeTrait, compositesOf } from '../assets/project/traits/composite.js';
import { type ElementData, elementData, SourcesTrait } from '../assets/project/traits/element.js';
import { type ImageData, ImageTrait } from '../assets/project/traits/image.js';
import { type OverrideData, OverrideTrait, ProjectTrait } from '../assets/project/traits/structure.js';
import { placeOf } from '../build/element-place.js';
import type { Plan } from '../build/shards/planner.js';
import type { ShardProgress } from '../build/shards/progress.js';
import type { CacheUse } from '../caches/cache.js';
import type { Affected } from '../changes/affected.js';
import { type Diagnostic, placed, withoutRepeats } from '../diagnostics/diagnostic.js';
import type { PlainMapping } from '../document/nodes.js';
import type { Element } from '../elements/element.js';
import type { Publication, PublishedPlace } from '../publish/publication.js';
import type { ExecutionUse } from '../sandbox/sandbox.js';
import { type CriticalPath, criticalPathOf } from './critical-path.js';
import { type Findings, splitFindings } from './findings.js';

export interface ElementReport extends ElementData, Partial<ArtifactData & CompositeData & ImageData & OverrideData> {
  readonly name: string;
  readonly icons: readonly string[];
  readonly info?: string;
  /** Set if a trait says that the element is not visible. */
  readonly isHidden?: true;
  /** If the build failed, the path of the full log. The file is part of the store, and must not be modified. */
  readonly log?: string;
  /** What users' traits say about the element. */
  readonly traits?: readonly TraitReport[];
}

/**
 * The result of a command such as `build` or `check`. Every output format, and the Action's `report` file, is made from
 * it.
 */
export interface Report extends Findings, CompositeData {
  readonly version: 1;
  readonly command: 'build' | 'check' | 'affected' | 'track' | 'plan' | 'report' | 'publish-index';
  readonly outcome: 'success' | 'failure';
  /** Set in a run that publishes, once everything is built. Any errors are then about publishing. */
  readonly isBuilt?: true;
  /** Absent if the project did not load. */
  readonly project?: string;
  readonly seconds: number;
  /** The caches that the run used, or would have used. */
  readonly caches: readonly CacheUse[];
  readonly published?: Publication;
  /** Where `publish-index` has pushed its index. */
  readonly publishedIndex?: readonly PublishedPlace[];
  readonly affected?: Affected;
  readonly plan?: Plan;
  /** The stages of an earlier plan, and how far each shard got. */
  readonly shards?: readonly (readonly ShardProgress[])[];
  readonly execution?: ExecutionUse;
  /** The refs that tracking changed, each with its file. */
  readonly tracked?: readonly {
    readonly element: string;
    readonly path: string;
    readonly before: PlainMapping;
    readonly after: PlainMapping;
  }[];
  /** Set by `check`: the element files that have an error, or depend on an element that has one. */
  readonly unloadable?: readonly string[];
  /** The URL of the comment that the Action wrote. */
  readonly comment?: string;
  /** The URL of the pull request that the Action opened or updated. */
  readonly pullRequest?: string;
  /** The URL of the HTML page, if the Action uploaded one. */
  readonly page?: string;
  readonly criticalPath?: CriticalPath;
  /** What users' traits say about the project. */
  readonly traits?: readonly TraitReport[];
  /** Dependencies first. */
  readonly elements: readonly ElementReport[];
}

/**
 * Builds the report from the assets of the project and its elements. Traits can add diagnostics, but cannot remove
 * those that the run itself found.
 */
export async function reportOf(
  compositor: ProjectCompositor,
  fileFindings: readonly Diagnostic[],
  fields: Pick<Report, 'command' | 'seconds'> &
    Partial<
      Pick<
        Report,
        'isBuilt' | 'caches' | 'published' | 'affected' | 'tracked' | 'unloadable' | 'plan' | 'shards' | 'execution'
      >
    >,
): Promise<Report> {
  const { run } = compositor;
  const { outcomes, diagnostics: runDiagnostics = [] } = run.state;
  const project = await compositor.get(PROJECT);
  const projectDiagnostics = await project.diagnosticsOf(
    project.traitNames().filter((name) => name !== ProjectTrait.traitName),
  );
  const diagnostics = [...runDiagnostics, ...fileFindings, ...projectDiagnostics];
  const elements: ElementReport[] = [];
  for (const element of run.elements.values()) {
    const asset = await compositor.get(element.name);
    // Skip the `sources` trait: the commands that need a ref report a missing one themselves.
    const traitNames = asset.traitNames().filter((name) => name !== SourcesTrait.traitName);
    const fromTraits = (await asset.diagnosticsOf(traitNames)).filter(
      ({ message }) => !run.diagnosticsOf(element.name).some((each) => each.message === message),
    );
    diagnostics.push(
      ...placed(
        fromTraits.map((each) => ({ element: element.name, ...each })),
        fromTraits.length > 0 ? placeOf(element) : {},
      ),
    );
    elements.push({
      name: element.name,
      icons: await asset.statusIcons(),
      info: await asset.info(),
      isHidden: (await asset.isVisible()) ? undefined : true,
      ...elementData(element, run),
      ...(outcomes && artifactData(element, run)),
      ...asset.trait(OverrideTrait)?.customData(),
      ...asset.trait(CompositeTrait)?.customData(),
      ...asset.trait(ImageTrait)?.customData(),
      traits: await userTraitReports(asset, compositor),
      log: failedLogOf(element, run),
    });
  }
  const traits = await userTraitReports(project, compositor);
  const findings = splitFindings(withoutRepeats([...diagnostics, ...compositor.warnings]));
  return {
    version: 1,
    outcome: findings.errors.length > 0 ? 'failure' : 'success',
    project: run.graph?.project.name,
    ...fields,
    caches: fields.caches ?? [],
    ...findings,
    composites: compositesOf(PROJECT, run),
    criticalPath: outcomes && criticalPathOf(elements),
    traits,
    elements,
  };
}

function failedLogOf(element: Element, run: Run): string | undefined {
  const { state } = run;
  const { status, spans = [] } = state.outcomes?.get(element) ?? {};
  if (status !== 'failed' || !spans.some(({ activity }) => activity === 'building')) return undefined;
  const attempt = state.loaded?.artifacts.findAttempt(element);
  const [log] = attempt?.succeeded === false ? attempt.logs : [];
  return log && run.store.blobs.has(log) ? run.store.blobs.pathOf(log) : undefined;
}

async function userTraitReports(asset: Asset, compositor: ProjectCompositor): Promise<TraitReport[] | undefined> {
  const reports = await traitReports(
    asset,
    asset.traitNames().filter((name) => !compositor.isBuiltIn(name)),
  );
  const nonEmpty = reports.filter(({ info, data }) => info !== undefined || Object.keys(data).length > 0);
  return nonEmpty.length > 0 ? nonEmpty : undefined;
}
