import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { type Api, statusOf } from './api.js';

/** A call with a very large tree may time out, so files are sent in batches, each on top of the previous tree. */
const FILES_PER_TREE = 100;

/** Creates or updates the pull request comment that `name` identifies, and returns the comment's URL. */
export async function writeComment(
  { client, repository }: Api,
  number: number,
  name: string,
  text: string,
): Promise<string> {
  const { issues } = client.rest;
  const marker = `<!-- compositor ${createHash('sha256').update(name).digest('hex').slice(0, 16)} -->`;
  const body = `${marker}\n${text}`;
  const comments = await client.paginate(issues.listComments, { ...repository, issue_number: number, per_page: 100 });
  // Anyone can paste the marker, so check the author too: the user of a personal token, or a bot for the job's token.
  const marked = comments.filter((comment) => comment.body?.startsWith(marker));
  const login = marked.some(({ user }) => user?.type !== 'Bot')
    ? await client.rest.users.getAuthenticated().then(
        ({ data }) => data.login,
        () => undefined,
      )
    : undefined;
  const own = marked.find(({ user }) => (login === undefined ? user?.type === 'Bot' : user?.login === login));
  if (own?.body === body) return own.html_url;
  const { data } = own
    ? await issues.updateComment({ ...repository, comment_id: own.id, body })
    : await issues.createComment({ ...repository, issue_number: number, body });
  return data.html_url;
}

export interface PullRequestContent {
  readonly branch: string;
  /** The branch to merge into, and the commit that is checked out. */
  readonly base: { readonly branch: string; readonly commit: string };
  /** For each path in the repository, the local file that has its new content. */
  readonly files: ReadonlyMap<string, string>;
  readonly title: string;
  readonly body: string;
}

/**
 * Sets the branch to one commit on top of the base, opens or updates its pull request, and returns the URL. It uses
 * only the REST API, so the checkout needs no credentials.
 */
export async function openOrUpdatePullRequest(api: Api, content: PullRequestContent): Promise<string> {
  const { client, repository } = api;
  const { branch, base, title, body } = content;
  await writeBranch(api, content);
  const { pulls } = client.rest;
  const [open] = (
    await pulls.list({ ...repository, state: 'open', head: `${repository.owner}:${branch}`, base: base.branch })
  ).data;
  const { data } = open
    ? await pulls.update({ ...repository, pull_number: open.number, title, body })
    : await pulls.create({ ...repository, head: branch, base: base.branch, title, body });
  return data.html_url;
}

/**
 * Creates a tree of `base` plus the files, and returns its hash. Text files are sent inline with the tree, because one
 * call per file would soon hit GitHub's limit on content-creating calls.
 */
async function writeTree(
  { client, repository }: Api,
  base: string,
  files: PullRequestContent['files'],
): Promise<string> {
  const { git } = client.rest;
  const contentOf = async (bytes: Buffer) =>
    isUtf8(bytes)
      ? { content: bytes.toString() }
      : {
          sha: (await git.createBlob({ ...repository, content: bytes.toString('base64'), encoding: 'base64' })).data
            .sha,
        };
  let sha = base;
  for (const waiting = [...files]; waiting.length > 0;) {
    const tree = [];
    for (const [path, file] of waiting.splice(0, FILES_PER_TREE)) {
      const mode = fs.statSync(file).mode & 0o100 ? '100755' : '100644';
      tree.push({ path, mode, type: 'blob', ...(await contentOf(fs.readFileSync(file))) } as const);
    }
    ({ sha } = (await git.createTree({ ...repository, base_tree: sha, tree })).data);
  }
  return sha;
}

async function writeBranch(api: Api, { branch, base, files, title }: PullRequestContent): Promise<void> {
  const { repository } = api;
  const { git } = api.client.rest;
  const commitOf = async (sha: string) => (await git.getCommit({ ...repository, commit_sha: sha })).data;
  const tree = await writeTree(api, (await commitOf(base.commit)).tree.sha, files);
  const ref = `heads/${branch}`;
  const head = await git.getRef({ ...repository, ref }).catch((error: unknown) => {
    if (statusOf(error) !== 404) throw error;
  });
  // A new commit with the same tree would only restart the pull request's checks.
  if (head && (await commitOf(head.data.object.sha)).tree.sha === tree) return;
  const {
    data: { sha },
  } = await git.createCommit({ ...repository, message: title, tree, parents: [base.commit] });
  await (head
    ? git.updateRef({ ...repository, ref, sha, force: true })
    : git.createRef({ ...repository, ref: `refs/${ref}`, sha }));
}
