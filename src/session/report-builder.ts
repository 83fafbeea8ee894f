import fs from 'node:fs';
import path from 'node:path';
import type { Configuration } from '../assets/configuration.js';
import { ProjectCompositor } from '../assets/project/compositor.js';
import { fileFindingsOf } from '../assets/project/file-findings.js';
import { Run } from '../assets/project/run.js';
import type { Outcome } from '../build/run-record.js';
import type { CacheUse } from '../caches/cache.js';
import type { Affected } from '../changes/affected.js';
import { diagnosticsOf } from '../diagnostics/caught.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';
import { repositoryRootOf } from '../project/location.js';
import type { Publication } from '../publish/publication.js';
import type { Findings } from '../report/findings.js';
import { type Report, reportOf } from '../report/report.js';
import { renderSarif } from '../report/sarif.js';
import type { ProjectOptions } from './options.js';
import type { LoadedProject } from './session.js';
import { traitConfiguration } from './traits.js';

export interface ReportFiles {
  /** A file to write the report to as an HTML page, after a failure too. */
  readonly page?: string;
  /** A file to write the findings to as SARIF. */
  readonly sarif?: string;
}

/** Collects a command's results as they come, so that there is a report however far the command gets. */
export class ReportBuilder {
  outcomes?: ReadonlyMap<Element, Outcome>;
  caches?: CacheUse[];
  published?: Publication;
  affected?: Affected;
  tracked?: Report['tracked'];
  unloadable?: string[];
  plan?: Report['plan'];
  shards?: Report['shards'];
  execution?: Report['execution'];
  /** Set once all is built, and publishing begins. */
  hasBuilt = false;
  private loaded?: LoadedProject;
  /** What the user's traits have found in the files of each element that they were asked about. */
  private fileFindings = new Map<Element, Diagnostic[]>();
  private configuration?: Configuration;
  private readonly started = performance.now();

  constructor(
    private readonly command: Report['command'],
    private readonly options: ProjectOptions & ReportFiles,
  ) {}

  readonly elapsed = (): number => (performance.now() - this.started) / 1000;

  /** Starts the report for a loaded project. It is called again if the command restarts after a repair of the store. */
  begin(loaded: LoadedProject): LoadedProject {
    [this.loaded, this.outcomes, this.hasBuilt, this.fileFindings] = [
      loaded,
      undefined,
      false,
      new Map<Element, Diagnostic[]>(),
    ];
    this.configuration = traitConfiguration(this.options, loaded.graph.project.folder.root, loaded.warn);
    return loaded;
  }

  /** The errors that traits find in what was built so far, and in the files of the elements that are to be `published`. */
  async traitErrors(published: readonly Element[]): Promise<Report['errors']> {
    return (await this.reportOn(this.compositor({ errors: [], warnings: [] }), published)).errors;
  }

  async finish(findings: Findings): Promise<Report> {
    const compositor = this.compositor(findings);
    const report = await this.reportOn(compositor);
    try {
      if (this.options.page !== undefined)
        await (await import('./write-page.js')).writePage(this.options.page, report, compositor);
      if (this.options.sarif !== undefined) this.writeSarif(this.options.sarif, report);
      return report;
    } catch (error) {
      return { ...report, outcome: 'failure', errors: [...report.errors, ...diagnosticsOf(error)] };
    }
  }

  private writeSarif(file: string, report: Report): void {
    const root = this.loaded?.graph.project.folder.root ?? path.resolve(this.options.directory ?? '.');
    const repository = repositoryRootOf(root);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(
      file,
      renderSarif(report, repository, path.posix.join(path.relative(repository, root), 'project.conf')),
    );
  }

  private compositor({ errors, warnings }: Findings): ProjectCompositor {
    return new ProjectCompositor(
      new Run({ loaded: this.loaded, outcomes: this.outcomes, diagnostics: [...errors, ...warnings] }),
      this.configuration,
    );
  }

  private async reportOn(compositor: ProjectCompositor, published: readonly Element[] = []): Promise<Report> {
    const images = [...(this.outcomes?.keys() ?? [])].filter(({ kind }) => kind === 'compose');
    for (const element of this.options.signal?.aborted ? [] : [...images, ...published])
      if (!this.fileFindings.has(element)) this.fileFindings.set(element, await fileFindingsOf(element, compositor));
    return reportOf(compositor, [...this.fileFindings.values()].flat(), {
      isBuilt: this.hasBuilt || undefined,
      command: this.command,
      seconds: this.elapsed(),
      caches: this.caches,
      published: this.published,
      affected: this.affected,
      tracked: this.tracked,
      unloadable: this.unloadable,
      plan: this.plan,
      shards: this.shards,
      execution: this.execution,
    });
  }
}
