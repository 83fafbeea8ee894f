import { storedOutcomes } from '../build/stored-outcomes.js';
import type { Report } from '../report/report.js';
import { inSession } from '../session/in-session.js';
import type { InspectOptions } from '../session/options.js';
import { type ReportFiles, ReportBuilder } from '../session/report-builder.js';

export type ReportOptions = InspectOptions & ReportFiles;

/** Reports on what the store has of the targets. It builds nothing. */
export async function report(options: ReportOptions = {}): Promise<Report> {
  const reportBuilder = new ReportBuilder('report', options);
  const findings = await inSession(options, {}, async (session) => {
    const { graph, artifacts } = reportBuilder.begin(await session.loadReadOnly(options));
    reportBuilder.outcomes = storedOutcomes(graph, artifacts);
    return {};
  });
  return reportBuilder.finish(findings);
}
