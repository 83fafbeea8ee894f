import fs from 'node:fs';
import path from 'node:path';
import { addPath, setOutput } from '@actions/core';
import { messageOf } from '../diagnostics/caught.js';
import { warning } from '../diagnostics/diagnostic.js';
import { uploadWorkflowArtifact } from '../github/workflow-artifacts.js';
import { DEFAULT_NETWORK_TIMEOUT } from '../project/user-config.js';
import { forDisplay } from '../report/findings.js';
import type { SourceLinks } from '../report/links.js';
import type { Report } from '../report/report.js';
import { renderSummary } from '../report/summary.js';
import { isGreen } from '../report/text.js';
import { copyFailedLogs } from './failed-logs.js';
import type { Inputs } from './inputs.js';
import { writeLaunchers } from './launchers.js';

interface OutputSettings {
  /** The temporary folder for this step's own files. */
  readonly folder: string;
  readonly workspace: string;
  readonly links: SourceLinks | undefined;
  readonly summary: Inputs['summary'];
}

/** Writes the JSON report, the step's outputs and the job summary, and puts the CLI on PATH for later steps. */
export function writeOutputs(report: Report, { folder, workspace, links, summary }: OutputSettings): void {
  const file = path.join(folder, 'report.json');
  fs.writeFileSync(file, `${JSON.stringify(report, undefined, 2)}\n`);
  const { key, digest, places = report.publishedIndex } = report.published ?? {};
  const [imageName, imageDigest] = places?.find(({ type }) => type === 'image')?.location.split('@') ?? [];
  const outputs = {
    report: file,
    'pull-request': report.pullRequest,
    stages: report.plan?.stages,
    left:
      report.command === 'build'
        ? report.elements.filter(({ status }) => status === 'skipped').map(({ name }) => name)
        : undefined,
    key,
    digest,
    location: places && [...new Set(places.map(({ location }) => location))].join('\n'),
    'image-name': imageName,
    'image-digest': imageDigest,
  };
  const { elements, targets } = report.affected ?? {};
  const changes = {
    affected: elements?.map(({ name }) => name),
    'affected-targets': targets,
    'any-affected': elements && elements.length > 0,
  };
  for (const [name, value] of Object.entries({ ...outputs, ...changes }))
    if (value !== undefined) setOutput(name, value);

  const { GITHUB_STEP_SUMMARY } = process.env;
  const isWanted = summary === 'always' || (summary === 'on-failure' && !isGreen(report));
  if (GITHUB_STEP_SUMMARY && isWanted)
    fs.appendFileSync(GITHUB_STEP_SUMMARY, renderSummary(forDisplay(report), workspace, links));

  addPath(writeLaunchers(folder));

  const logs = path.join(folder, 'logs');
  if (copyFailedLogs(report, logs)) setOutput('logs', logs);
}

/** Uploads the page, and returns the report with its address. A failed upload only adds a warning. */
export async function withPageUploaded(
  report: Report,
  page: string,
  { project }: Inputs,
  signal: AbortSignal,
): Promise<Report> {
  setOutput('page', page);
  try {
    return {
      ...report,
      page: await uploadWorkflowArtifact(page, {
        retries: 0,
        stallSeconds: project.networkTimeout ?? DEFAULT_NETWORK_TIMEOUT,
        signal,
      }),
    };
  } catch (error) {
    return { ...report, warnings: [...report.warnings, warning('page-not-uploaded', messageOf(error))] };
  }
}
