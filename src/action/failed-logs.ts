import fs from 'node:fs';
import path from 'node:path';
import * as core from '@actions/core';
import { appendFile } from '../host/files.js';
import { failedLogsOf } from '../report/failed-logs.js';
import type { Report } from '../report/report.js';
import { printable } from '../report/text.js';

/** Prints the log of each failed build as a folded group. No line of it can be a command to the runner. */
export async function printFailedLogs(report: Report): Promise<void> {
  for (const { element, lines } of await failedLogsOf(report)) {
    core.startGroup(`The log of ${printable(element)}`);
    // The margin keeps the problem matchers of other steps from making annotations of the lines.
    core.info(lines.map((line) => `| ${printable(line)}`).join('\n'));
    core.endGroup();
  }
}

/**
 * Copies the whole logs of the failed builds to a folder, for a later step to upload. Returns false if no build has
 * failed.
 */
export function copyFailedLogs({ elements }: Report, folder: string): boolean {
  for (const { name, log } of elements) {
    if (log === undefined) continue;
    // A workflow artifact cannot have a colon in a path.
    const file = path.join(folder, `${name.replaceAll(':', '/').replace(/\.bst$/, '')}.log`);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    appendFile(log, file);
  }
  return fs.existsSync(folder);
}
