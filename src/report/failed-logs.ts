import { excerptOfLog } from '../build/failures/log-excerpt.js';
import type { Report } from './report.js';

/**
 * The budget for logs, in characters. GitHub's viewer cuts a step's log off at a few megabytes, and browsers slow down
 * at that size too.
 */
const BUDGET = { total: 8 * 2 ** 20, maxPerLog: 2 * 2 ** 20, minPerLog: 2 ** 15 };

/** Reads the logs of a report's failed builds. A log that exceeds its share of the budget is cut to an excerpt. */
export async function failedLogsOf({ elements }: Report): Promise<{ element: string; lines: string[] }[]> {
  const failed = elements.flatMap(({ name, log }) => (log === undefined ? [] : { element: name, log }));
  const share = Math.max(BUDGET.minPerLog, Math.min(BUDGET.maxPerLog, BUDGET.total / failed.length));
  const logs = [];
  for (const { element, log } of failed) logs.push({ element, lines: await excerptOfLog(log, share) });
  return logs;
}
