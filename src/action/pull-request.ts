import fs from 'node:fs';
import path from 'node:path';
import { Repository } from '../changes/repository.js';
import { messageOf } from '../diagnostics/caught.js';
import { type Diagnostic, warning } from '../diagnostics/diagnostic.js';
import { counted } from '../diagnostics/wording.js';
import { createApi, isDenied } from '../github/api.js';
import { defaultBranchOf, pullRequestOf } from '../github/event.js';
import { openOrUpdatePullRequest, writeComment } from '../github/pull-requests.js';
import { repositoryRootOf } from '../project/location.js';
import { DEFAULT_NETWORK_TIMEOUT } from '../project/user-config.js';
import { changeBlocks, renderComment, trackBlocks } from '../report/change-markdown.js';
import { forDisplay } from '../report/findings.js';
import { LinkedNames } from '../report/links.js';
import type { Report } from '../report/report.js';
import type { Inputs } from './inputs.js';

function apiFor({ githubToken = '', project }: Inputs, signal: AbortSignal) {
  return createApi(githubToken, project.networkTimeout ?? DEFAULT_NETWORK_TIMEOUT, signal);
}

/** Writes or updates the pull request comment, and returns the report with its URL. A failure only adds a warning. */
export async function withComment(
  report: Report,
  names: LinkedNames,
  inputs: Inputs,
  signal: AbortSignal,
): Promise<Report> {
  const { env } = process;
  const pull = pullRequestOf(env);
  if (!pull) return report;
  try {
    const name = JSON.stringify([
      env.GITHUB_WORKFLOW,
      env.GITHUB_JOB,
      inputs.command,
      inputs.project.directory,
      inputs.comment,
    ]);
    return {
      ...report,
      comment: await writeComment(apiFor(inputs, signal), pull.number, name, renderComment(forDisplay(report), names)),
    };
  } catch (error) {
    const hint = pull.isFromFork
      ? 'a pull request from a fork never gets `pull-requests: write`; the summary has the same'
      : 'give the job the permission `pull-requests: write`';
    const diagnostic = warning('comment-not-written', `cannot comment on the pull request: ${messageOf(error)}`, {
      hint: isDenied(error) ? hint : undefined,
    });
    return { ...report, warnings: [...report.warnings, diagnostic] };
  }
}

/** Opens or updates the pull request with the new refs, even if some sources could not be tracked. */
export async function withPullRequest(report: Report, inputs: Inputs, signal: AbortSignal): Promise<Report> {
  const { tracked = [], affected } = report;
  const { env } = process;
  const files = tracked.map((each) => fs.realpathSync.native(each.path));
  if (files[0] === undefined) return report;
  const top = repositoryRootOf(path.dirname(files[0]));
  const nameOf = (file: string) => path.relative(top, file).replaceAll(path.sep, '/');
  const elements = new Set(tracked.map(({ element }) => element));
  const names = new LinkedNames(report);
  try {
    const repository = new Repository(top, { signal });
    // A scheduled job runs on the default branch, and may have checked out another.
    const baseBranch =
      (await repository.branch()) ??
      /^refs\/heads\/(.*)/.exec(env.GITHUB_REF ?? '')?.[1] ??
      defaultBranchOf(env) ??
      'main';
    if ([baseBranch, defaultBranchOf(env)].includes(inputs.trackBranch))
      throw new Error(`\`track-branch\` is written over, so it cannot be ${inputs.trackBranch}`);
    const pullRequest = await openOrUpdatePullRequest(apiFor(inputs, signal), {
      branch: inputs.trackBranch,
      base: { branch: baseBranch, commit: await repository.commitOf('HEAD') },
      files: new Map(files.map((file) => [nameOf(file), file])),
      title: `Update the sources of ${elements.size === 1 ? [...elements].join('') : counted(elements.size, 'element')}`,
      body: [...trackBlocks(tracked, names), ...(affected ? changeBlocks(affected, names) : [])].join('\n\n'),
    });
    return { ...report, pullRequest };
  } catch (error) {
    const hint =
      'give the job `contents: write` and `pull-requests: write`, and let Actions create pull requests in the settings of the repository';
    const diagnostic: Diagnostic = {
      severity: 'error',
      code: 'pull-request-failed',
      message: `cannot propose the new refs: ${messageOf(error)}`,
      hint: isDenied(error) ? hint : undefined,
    };
    return { ...report, outcome: 'failure', errors: [...report.errors, diagnostic] };
  }
}
