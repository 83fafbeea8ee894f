// Attaches a file to a release. The jobs of a matrix may do so at the same time, and the first creates the release.
import { messageOf } from '../diagnostics/caught.js';
import { failure } from '../diagnostics/diagnostic.js';
import { formatBytes } from '../diagnostics/wording.js';
import type { NetworkSettings } from '../network/retries.js';
import { type Api, createApi, isDenied, statusOf } from './api.js';
import { type Attached, attach, type Release, type ReleaseAsset, type Uploader } from './release-assets.js';
import { retryingFetch } from './retrying-fetch.js';

/** GitHub accepts only files below this size. */
const SIZE_LIMIT = 2 ** 31;
/**
 * The name of a draft release that a job has created for its own file. Other jobs ignore such a draft, because its
 * creator may delete it.
 */
const DRAFT_NAME = 'Upload by Compositor in progress';

/** Attaches a file to a release of the workflow's repository, and creates the release if it does not exist. */
export async function uploadReleaseAsset(
  asset: ReleaseAsset,
  token: string,
  network: NetworkSettings,
): Promise<{ location: string; wasThere: boolean }> {
  const cannot = `cannot attach ${asset.name} to the release ${asset.tag}`;
  if (asset.digest.size >= SIZE_LIMIT) {
    throw failure(
      'publish-failed',
      `${cannot}: it has ${formatBytes(asset.digest.size)}, and GitHub takes less than 2 GiB`,
      {
        hint: 'publish it as an image or as a workflow artifact',
      },
    );
  }
  const uploader = {
    ...createApi(token, network.stallSeconds, network.signal, retryingFetch(network)),
    token,
    network,
  };
  try {
    const release = await findRelease(asset.tag, uploader);
    const attached = await (release ? attach(asset, release, uploader) : createReleaseWith(asset, uploader));
    return { location: attached.browser_download_url, wasThere: attached.wasThere };
  } catch (error) {
    network.signal?.throwIfAborted();
    throw failure('publish-failed', `${cannot}: ${messageOf(error)}`, { hint: hintFor(error) });
  }
}

function hintFor(error: unknown): string | undefined {
  if (/immutable/i.test(messageOf(error)))
    return 'make the release a draft before its files are built, and publish it after';
  return isDenied(error) ? 'give the job the permission `contents: write`' : undefined;
}

async function findRelease(tag: string, { client, repository }: Api): Promise<Release | undefined> {
  const { repos } = client.rest;
  try {
    return (await repos.getReleaseByTag({ ...repository, tag })).data;
  } catch (error) {
    if (statusOf(error) !== 404) throw error;
    // A draft cannot be looked up by its tag. If several releases match, all jobs choose alike: published first, then
    // oldest.
    const all = await client.paginate(repos.listReleases, { ...repository, per_page: 100 });
    const matching = all.filter(({ tag_name, draft, name }) => tag_name === tag && !(draft && name === DRAFT_NAME));
    return matching.sort((a, b) => Number(a.draft) - Number(b.draft) || a.id - b.id)[0];
  }
}

/**
 * Creates a release with the asset. The release stays a draft until the asset is attached, because a repository may
 * forbid changes to published releases.
 */
async function createReleaseWith(asset: ReleaseAsset, uploader: Uploader): Promise<Attached> {
  const { client, repository } = uploader;
  const { repos } = client.rest;
  const fields = { tag_name: asset.tag, target_commitish: process.env.GITHUB_SHA, name: DRAFT_NAME, draft: true };
  let draft: Release | undefined;
  let uploaded: Attached;
  try {
    draft = (await repos.createRelease({ ...repository, ...fields })).data;
    uploaded = await attach(asset, draft, uploader);
    await repos.updateRelease({ ...repository, release_id: draft.id, name: asset.tag, draft: false });
  } catch (error) {
    if (draft) await deleteIfDraft(draft, uploader).catch(() => undefined);
    // A 422 may mean that another job created the release first.
    const theirs = statusOf(error) === 422 ? await findRelease(asset.tag, uploader) : undefined;
    if (!theirs) throw error;
    return attach(asset, theirs, uploader);
  }
  // An asset's URL changes when its draft is published.
  const { data: published } = await repos.getReleaseAsset({ ...repository, asset_id: uploaded.id });
  return { ...published, wasThere: false };
}

/**
 * Deletes a release only if it is still a draft. Publishing may have succeeded with only its response lost, and other
 * jobs may have attached their files since.
 */
async function deleteIfDraft({ id }: Release, { client, repository }: Api): Promise<void> {
  const place = { ...repository, release_id: id };
  if ((await client.rest.repos.getRelease(place)).data.draft) await client.rest.repos.deleteRelease(place);
}
