// Reads the event that started the workflow, from the runner's environment variables and the event's payload.
import fs from 'node:fs';

interface Branch {
  readonly sha?: string;
  readonly repo?: { readonly full_name?: string } | null;
}

interface Payload {
  readonly before?: string;
  readonly repository?: { readonly default_branch?: string };
  readonly pull_request?: { readonly number: number; readonly base?: Branch; readonly head?: Branch };
  readonly merge_group?: { readonly base_sha?: string };
}

/** True for the events that run with the repository's secrets, often on a checkout of untrusted code. */
export function isPrivilegedEvent(env: NodeJS.ProcessEnv): boolean {
  return ['pull_request_target', 'workflow_run'].includes(env.GITHUB_EVENT_NAME ?? '');
}

export function isPullRequest(env: NodeJS.ProcessEnv): boolean {
  return env.GITHUB_REF?.startsWith('refs/pull/') ?? false;
}

/** True for a pull request, a merge queue and a tag. No later commit reads the cache entries that such a job writes. */
export function hasShortLivedRef(env: NodeJS.ProcessEnv): boolean {
  return (
    env.GITHUB_EVENT_NAME === 'merge_group' ||
    /^refs\/(pull|tags|heads\/gh-readonly-queue)\//.test(env.GITHUB_REF ?? '')
  );
}

/** The refs whose cache entries this job can read. The job's own ref comes first. */
export function readableRefs(env: NodeJS.ProcessEnv): string[] {
  const branches = [env.GITHUB_BASE_REF, defaultBranchOf(env)].flatMap((name) => (name ? `refs/heads/${name}` : []));
  return [...new Set([env.GITHUB_REF ?? '', ...branches])];
}

export function defaultBranchOf(env: NodeJS.ProcessEnv): string | undefined {
  return payloadOf(env).repository?.default_branch;
}

export function pullRequestOf(env: NodeJS.ProcessEnv): { number: number; isFromFork: boolean } | undefined {
  const { pull_request: pull } = payloadOf(env);
  return pull && { number: pull.number, isFromFork: pull.head?.repo?.full_name !== env.GITHUB_REPOSITORY };
}

/** Returns the commit to compare with, to find what the event changed. */
export function baseOfEvent(env: NodeJS.ProcessEnv): string {
  // A pull request runs on a merge commit. Use its first parent, as the base in the payload can be older.
  if (isPullRequest(env) && env.GITHUB_SHA) return `${env.GITHUB_SHA}^`;
  const { pull_request: pull, merge_group: group, before, repository } = payloadOf(env);
  const isNewRef = before !== undefined && /^0+$/.test(before);
  return (
    pull?.base?.sha ??
    group?.base_sha ??
    (isNewRef ? repository?.default_branch && `origin/${repository.default_branch}` : before) ??
    'HEAD^'
  );
}

function payloadOf({ GITHUB_EVENT_PATH = '' }: NodeJS.ProcessEnv): Payload {
  try {
    return JSON.parse(fs.readFileSync(GITHUB_EVENT_PATH, 'utf8')) as Payload;
  } catch {
    return {};
  }
}
