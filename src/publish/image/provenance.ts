import { ANY_OWNER_FLAGS, runGitAsUser } from '../../sources/git/run-git.js';
import { STAGED_TIME } from '../../store/blobs.js';

/** Where an image comes from. The values are the same in every run on one commit, so the image stays reproducible. */
export interface Provenance {
  /** A timestamp, as in `2024-05-01T12:00:00Z`. */
  readonly created: string;
  readonly revision?: string;
  readonly source?: string;
}

/** Reads the provenance from the environment, and from the git repository that contains the project's `folder`. */
export async function provenanceOf(folder: string, env = process.env): Promise<Provenance> {
  const { GITHUB_SHA, GITHUB_SERVER_URL, GITHUB_REPOSITORY } = env;
  const show = async (commit: string) => {
    const args = [...ANY_OWNER_FLAGS, 'show', '--no-patch', '--no-show-signature', '--format=%H %ct', commit, '--'];
    const { ok, stdout } = await runGitAsUser(args, folder);
    return ok ? stdout.trim().split(' ') : undefined;
  };
  const revision = /^[0-9a-f]+$/.test(GITHUB_SHA ?? '') ? GITHUB_SHA : undefined;
  const [head, committed] = (revision === undefined ? undefined : await show(revision)) ?? (await show('HEAD')) ?? [];
  return {
    created: timestampOf(sourceDateEpoch(env) ?? Number(committed ?? STAGED_TIME)),
    revision: revision ?? head,
    source: GITHUB_SERVER_URL && GITHUB_REPOSITORY ? `${GITHUB_SERVER_URL}/${GITHUB_REPOSITORY}` : undefined,
  };
}

export function sourceDateEpoch({ SOURCE_DATE_EPOCH: seconds = '' } = process.env): number | undefined {
  return /^\d{1,11}$/.test(seconds) ? Number(seconds) : undefined;
}

export function timestampOf(seconds: number): string {
  return new Date(Math.floor(seconds) * 1000).toISOString().replace('.000', '');
}

/** Returns the provenance as standard `org.opencontainers.image.*` labels. */
export function labelsOf({ created, revision, source }: Provenance): Record<string, string> {
  const known = Object.entries({ created, revision, source }).filter(([, value]) => value !== undefined);
  return Object.fromEntries(known.map(([name, value]) => [`org.opencontainers.image.${name}`, String(value)]));
}
