import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import * as core from '@actions/core';
import type { BuildEvent } from '../build/events.js';
import { ACTIONS_CACHE } from '../caches/actions/actions-cache.js';
import { NO_TRAFFIC } from '../caches/cache.js';
import { affectedWith } from '../commands/affected.js';
import { buildWith } from '../commands/build.js';
import { checkWith } from '../commands/check.js';
import { publishing } from '../commands/publish.js';
import { trackWith } from '../commands/track-report.js';
import { diagnosticsOf, messageOf } from '../diagnostics/caught.js';
import { isHostedRunner } from '../github/runner.js';
import { present } from '../host/collections.js';
import { annotationsOf } from '../report/annotations.js';
import { forDisplay } from '../report/findings.js';
import { LinkedNames, type SourceLinks } from '../report/links.js';
import { HEARTBEAT_POLL_MS, Progress } from '../report/progress.js';
import type { Report } from '../report/report.js';
import { renderReport, type TerminalStyle, terminalStyle } from '../report/terminal.js';
import { printable } from '../report/text.js';
import { hostedRunnerSetup } from '../session/hosted-runner.js';
import { ReportBuilder } from '../session/report-builder.js';
import { onlyTarget } from '../session/targets.js';
import { printFailedLogs } from './failed-logs.js';
import { COMMANDS, type Inputs, readInputs } from './inputs.js';
import { writeOutputs, withPageUploaded } from './outputs.js';
import { readOnlyReason, runnerServices } from './services.js';
import { sourceLinksFor } from './source-links.js';

/** Runs the Action's main step, and returns its exit code. */
export async function runAction(signal: AbortSignal): Promise<number> {
  const workspace = fs.realpathSync.native(process.env.GITHUB_WORKSPACE ?? '.');
  const style = terminalStyle(true, workspace, core.isDebug());
  const folder = fs.mkdtempSync(path.join(process.env.RUNNER_TEMP ?? os.tmpdir(), 'compositor-'));
  let inputs: Inputs | undefined;
  let links: SourceLinks | undefined;
  let report: Report;
  try {
    inputs = readInputs();
    const page = inputs.page && path.join(folder, inputs.page);
    report = await runCommand(inputs, page, style, signal);
    links = await sourceLinksFor(inputs.project.directory ?? '.', process.env);
    if (page && fs.existsSync(page)) report = await withPageUploaded(report, page, inputs, signal);
    if (inputs.comment !== undefined)
      report = await (
        await import('./pull-request.js')
      ).withComment(report, new LinkedNames(report, workspace, links), inputs, signal);
  } catch (error) {
    report = await new ReportBuilder(COMMANDS.find((each) => each === core.getInput('command')) ?? 'build', {}).finish({
      errors: diagnosticsOf(error),
      warnings: [],
    });
  }
  const shown = forDisplay(report);
  await printFailedLogs(report).catch((error: unknown) => {
    core.warning(printable(`cannot read a build's log: ${messageOf(error)}`));
  });
  core.info(renderReport(shown, style));
  for (const { severity, message, ...properties } of annotationsOf(shown, workspace))
    core[severity](message, properties);
  try {
    writeOutputs(report, { folder, workspace, links, summary: inputs?.summary ?? 'always' });
  } catch (error) {
    core.warning(printable(`cannot write the report: ${messageOf(error)}`));
  }
  return report.outcome === 'success' ? 0 : 1;
}

async function runCommand(
  inputs: Inputs,
  page: string | undefined,
  style: TerminalStyle,
  signal: AbortSignal,
): Promise<Report> {
  const { targets, publish, base, onlyAffected, deps, planned } = inputs;
  if (inputs.command === 'publish-index') {
    const { publishIndex } = await import('../commands/publish-index.js');
    return publishIndex({ ...inputs.project, ...publish, members: inputs.indexImages, signal });
  }
  const setup = isHostedRunner(process.env) ? hostedRunnerSetup(core.info, signal) : undefined;
  const project = { ...inputs.project, targets, page, signal, setup };
  const { noCacheReason, ...services } = runnerServices(inputs, signal);
  if (inputs.command === 'check') return checkWith({ ...project, ...inputs.check, base }, services);
  if (inputs.command === 'affected') return affectedWith({ ...project, base: present(base) }, services);
  if (inputs.command === 'plan') {
    const { planWith } = await import('../commands/plan.js');
    const reason = noCacheReason ?? readOnlyReason(inputs.cache, process.env);
    return planWith({ ...project, ...inputs.plan, deps, planned, noCacheReason: reason }, services);
  }
  const progress = new Progress(style.colors);
  const onEvent = (event: BuildEvent) => {
    const message = progress.record(event, performance.now());
    if (message) core.info(message.line);
  };
  setInterval(() => {
    const line = progress.heartbeat(performance.now());
    if (line !== undefined) core.info(line);
  }, HEARTBEAT_POLL_MS).unref();
  if (inputs.command === 'track')
    return (await import('./pull-request.js')).withPullRequest(
      await trackWith({ ...project, onEvent }, services),
      inputs,
      signal,
    );
  // The element to publish goes first and is found by position, since a link resolves to an element with another name.
  const named = publish?.target === undefined ? targets : [publish.target, ...targets];
  const choose: typeof onlyTarget =
    publish?.target === undefined ? onlyTarget : ({ graph }) => present(graph.targets[0]);
  const report = await buildWith(
    { ...project, targets: named, base, onlyAffected, deps, planned, onEvent, verbose: core.isDebug() },
    services,
    publish && publishing(publish, choose),
  );
  const unused = { name: ACTIONS_CACHE, restored: NO_TRAFFIC, saved: NO_TRAFFIC, note: noCacheReason };
  return noCacheReason === undefined ? report : { ...report, caches: [unused, ...report.caches] };
}
