import { unloadableIn } from '../checks/coverage.js';
import { CODES } from '../checks/rules.js';
import { type Diagnostic, failure } from '../diagnostics/diagnostic.js';
import type { Report } from '../report/report.js';
import { inSession } from './in-session.js';
import { Inspection } from './inspection.js';
import { type ReportFiles, Reporting } from './reporting.js';
import type { ProjectOptions, FrontServices, Session } from './session.js';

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

/** Loads the project and applies the rules. It builds nothing, and needs no sandbox. */
export function check(options: CheckOptions = {}): Promise<Report> {
  return checkWith(options, {});
}

export async function checkWith(options: CheckOptions, services: FrontServices): Promise<Report> {
  const reporting = new Reporting('check', options);
  let sift = (found: Diagnostic[]) => found;

  async function work(session: Session): Promise<object> {
    if (options.onlyNew && options.base === undefined) throw failure('usage', '--only-new needs --base');
    const inspection = new Inspection(session, options);
    inspection.settings.misspelt(CODES).forEach(session.warn);
    const loaded = reporting.begin(await session.glance(inspection.request));
    reporting.unloadable = unloadableIn(loaded.graph);
    sift = (found) => found.flatMap((each) => inspection.settings.judge(each));
    (await inspection.findings(loaded.graph, {}, session.said)).forEach(session.warn);
    const judged = sift;
    const compared = options.base === undefined ? undefined : await inspection.against(options.base, loaded);
    if (compared) sift = (found) => compared(judged(found));
    return {};
  }

  return reporting.finish(await inSession(options, {}, work, services, (found) => sift(found)));
}
