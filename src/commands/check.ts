import { unloadableIn } from '../checks/coverage.js';
import { CODES } from '../checks/rules.js';
import { type Diagnostic, failure } from '../diagnostics/diagnostic.js';
import type { Report } from '../report/report.js';
import { inSession } from '../session/in-session.js';
import { ReportBuilder } from '../session/report-builder.js';
import type { FrontServices, Session } from '../session/session.js';
import { type CheckOptions, CheckRun } from './check-run.js';

/** Loads the project and applies the rules. It builds nothing, and needs no sandbox. */
export function check(options: CheckOptions = {}): Promise<Report> {
  return checkWith(options, {});
}

export async function checkWith(options: CheckOptions, services: FrontServices): Promise<Report> {
  const reportBuilder = new ReportBuilder('check', options);
  let filter = (found: Diagnostic[]) => found;

  async function work(session: Session): Promise<object> {
    if (options.onlyNew && options.base === undefined) throw failure('usage', '--only-new needs --base');
    const checkRun = new CheckRun(session, options);
    checkRun.settings.unknownRuleWarnings(CODES).forEach(session.warn);
    const loaded = reportBuilder.begin(await session.loadReadOnly(checkRun.request));
    reportBuilder.unloadable = unloadableIn(loaded.graph);
    filter = (found) => found.flatMap((each) => checkRun.settings.applyTo(each));
    (await checkRun.findings(loaded.graph, {}, session.diagnostics)).forEach(session.warn);
    const applySettings = filter;
    const compareWithBase =
      options.base === undefined ? undefined : await checkRun.compareWithBase(options.base, loaded);
    if (compareWithBase) filter = (found) => compareWithBase(applySettings(found));
    return {};
  }

  return reportBuilder.finish(await inSession(options, {}, work, services, (found) => filter(found)));
}
