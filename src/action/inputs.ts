import { getInput } from '@actions/core';
import type { Shard } from '../build/shards/planner.js';
import type { CheckOptions } from '../commands/check-run.js';
import type { PlanOptions } from '../commands/plan.js';
import { type Scope, SCOPES } from '../elements/scope.js';
import { baseOfEvent, isPrivilegedEvent, pullRequestOf } from '../github/event.js';
import { readElementNames } from '../host/typed-input.js';
import { ERROR_POLICIES } from '../project/user-config.js';
import type { PublishSettings } from '../publish/publication.js';
import { PYTHON_MODES } from '../python/python.js';
import { CREDENTIALS } from '../remote/spec.js';
import { SANDBOX_MODES } from '../sandbox/sandbox.js';
import type { ProjectOptions } from '../session/options.js';
import {
  choice,
  count,
  duration,
  flag,
  json,
  lines,
  location,
  optionalChoice,
  pairs,
  refuseInput,
  secret,
  size,
  switchOrName,
  text,
} from './input-values.js';
import { cacheRegistryInputs, publishInputs, registryLogin } from './publish-inputs.js';

export const COMMANDS = ['build', 'check', 'affected', 'track', 'plan', 'publish-index'] as const;

const MAX_MATRIX_JOBS = 256;

export interface Inputs {
  readonly command: (typeof COMMANDS)[number];
  /** The commit to compare with. Undefined if the step compares nothing. */
  readonly base: string | undefined;
  readonly onlyAffected: boolean;
  readonly check: Pick<CheckOptions, 'allOptions' | 'onlyNew' | 'sarif'>;
  /** The name that tells this job's pull request comment from those of other jobs. Undefined if no comment is wanted. */
  readonly comment: string | undefined;
  readonly trackBranch: string;
  readonly plan: Pick<PlanOptions, 'shards' | 'stages' | 'jobStart'>;
  readonly planned: readonly (readonly Shard[])[] | undefined;
  readonly deps: Scope | undefined;
  readonly githubToken: string | undefined;
  readonly project: ProjectOptions;
  readonly targets: readonly string[];
  readonly cache: 'read-write' | 'read-only' | 'off';
  /** The most bytes that this ref may keep in the Actions cache. */
  readonly cacheBudget: number | undefined;
  readonly summary: 'always' | 'on-failure' | 'never';
  /** The name of the workflow artifact for the HTML page, if one is wanted. */
  readonly page: string | undefined;
  /** Undefined unless an input names a place to publish to. */
  readonly publish: (PublishSettings & { readonly target: string | undefined }) | undefined;
  /** The images that `publish-index` joins. */
  readonly indexImages: readonly string[];
}

export function readInputs(): Inputs {
  const [command, onlyAffected, onlyNew] = [
    choice('command', COMMANDS),
    flag('only-affected', false),
    flag('only-new', false),
  ];
  const comment = switchOrName('comment')?.toString();
  const reportsOnPullRequest =
    pullRequestOf(process.env) !== undefined && (command === 'check' || comment !== undefined);
  const needsBase = command === 'affected' || onlyAffected || onlyNew || reportsOnPullRequest;
  const ignoresProjectRemotes = !flag('project-remotes', true);
  const login = registryLogin();
  return {
    command,
    base: text('base') ?? (needsBase ? baseOfEvent(process.env) : undefined),
    onlyAffected,
    check: { allOptions: flag('all-options', false), onlyNew, sarif: location('sarif') },
    comment,
    trackBranch: text('track-branch') ?? 'compositor/track',
    plan: {
      shards: count('shards', MAX_MATRIX_JOBS) ?? 4,
      stages: count('stages', MAX_MATRIX_JOBS),
      jobStart: duration('job-start'),
    },
    planned: plannedStages(),
    deps: optionalChoice('deps', SCOPES),
    githubToken: text('github-token'),
    project: {
      directory: location('directory') ?? '.',
      options: pairs('options'),
      config: location('config'),
      composites: text('composites') && getInput('composites', { trimWhitespace: false }),
      shareComposites: flag('share-composites', false),
      traits: location('traits'),
      trustProjectCode: flag('trust-project-code', !isPrivilegedEvent(process.env)),
      pythonPlugins: choice('python-plugins', PYTHON_MODES),
      sandbox: choice('sandbox', SANDBOX_MODES),
      earlyCutoff: flag('early-cutoff', true),
      onError: optionalChoice('on-error', ERROR_POLICIES),
      elementTimeout: duration('element-timeout'),
      timeBudget: duration('time-budget'),
      remoteExecution: text('remote-execution'),
      platformProperties: pairs('platform-properties'),
      queueTimeout: duration('queue-timeout'),
      networkTimeout: duration('network-timeout'),
      ...cacheRegistryInputs(login),
      artifactRemotes: lines('artifact-remote'),
      sourceRemotes: lines('source-remote'),
      ignoreProjectArtifactRemotes: ignoresProjectRemotes,
      ignoreProjectSourceRemotes: ignoresProjectRemotes,
      remoteCredentials: Object.fromEntries(
        CREDENTIALS.map((name) => [name, (name.endsWith('cert') ? text : secret)(`remote-${name}`)]),
      ),
    },
    targets: targets(),
    cache: choice('cache', ['read-write', 'read-only', 'off']),
    cacheBudget: size('cache-budget'),
    summary: choice('summary', ['always', 'on-failure', 'never']),
    page: pageName(),
    publish: publishInputs(login),
    indexImages: lines('index-images'),
  };
}

function targets(): string[] {
  const written = text('targets') ?? '';
  const isJson = /^\[\s*("[^]*")?\s*\]$/.test(written);
  const names = isJson ? json('targets') : readElementNames(written);
  // An empty list is refused, since no targets would mean the default targets.
  if (isListOf(names, isText) && (names.length > 0 || written === '')) return names;
  return refuseInput('targets', 'a list must hold names, and at least one');
}

function pageName(): string | undefined {
  const name = switchOrName('page');
  if (typeof name !== 'string') return name && 'compositor-report.html';
  if (/["*:<>?\\|/\r\n]/.test(name)) refuseInput('page', 'write `true`, or a name for the workflow artifact');
  return `${name.replace(/\.html$/i, '')}.html`;
}

function plannedStages(): Inputs['planned'] {
  const isShard = (shard: unknown): shard is Shard => {
    const { elements, seconds } = (shard ?? {}) as Partial<Shard>;
    return isListOf(elements, isText) && Number.isFinite(seconds);
  };
  const stages = text('planned') === undefined ? [] : json('planned');
  if (isListOf(stages, (stage) => isListOf(stage, isShard))) return stages.length > 0 ? stages : undefined;
  return refuseInput('planned', 'pass the output `stages` of a step with `command: plan`');
}

function isListOf<T>(value: unknown, isItem: (item: unknown) => item is T): value is T[] {
  return Array.isArray(value) && value.every(isItem);
}

function isText(value: unknown): value is string {
  return typeof value === 'string';
}
