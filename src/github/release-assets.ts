import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { readResponse } from '../network/buffered-response.js';
import { NetworkFault } from '../network/faults.js';
import { send, urlOf } from '../network/http.js';
import { parseJsonObject } from '../network/json.js';
import { type NetworkSettings, withRetries } from '../network/retries.js';
import type { Digest } from '../store/digest.js';
import { type Api, statusOf } from './api.js';

const POLL_MS = 2000;

export interface ReleaseAsset {
  readonly tag: string;
  readonly name: string;
  readonly label: string;
  readonly file: string;
  readonly digest: Digest;
}

export interface Release {
  readonly id: number;
  readonly upload_url: string;
  readonly draft: boolean;
}

export interface Uploader extends Api {
  readonly token: string;
  readonly network: NetworkSettings;
}

interface ListedAsset {
  readonly id: number;
  readonly name: string;
  readonly browser_download_url: string;
  /** `uploaded`, unless the upload is still running or was cut off. */
  readonly state?: string;
  readonly size?: number;
  /** Older servers give no digest. */
  readonly digest?: string | null;
}

export interface Attached extends Pick<ListedAsset, 'id' | 'browser_download_url'> {
  readonly wasThere: boolean;
}

/**
 * Attaches a file to a release, replacing an older asset of the same name. Throws if another job attaches a different
 * file under that name at the same time.
 */
export async function attach(asset: ReleaseAsset, release: Release, uploader: Uploader): Promise<Attached> {
  const { client, repository } = uploader;
  const listed = await findAsset(asset.name, release, uploader);
  const earlier = await waitForUpload(listed, release, uploader);
  if (earlier && hasSameContent(earlier, asset)) return { ...earlier, wasThere: true };
  if (earlier && earlier !== listed) throw lostRace();
  if (!earlier) return { ...(await upload(asset, asset.name, release, uploader)), wasThere: false };

  // Upload under a temporary name, so that the old asset is deleted only once the new asset is complete.
  const uploaded = await upload(asset, `new-${asset.digest.hash.slice(0, 8)}-${asset.name}`, release, uploader);
  await remove(earlier, uploader);
  try {
    const { name, label } = asset;
    const { data } = await client.rest.repos.updateReleaseAsset({ ...repository, asset_id: uploaded.id, name, label });
    return { ...data, wasThere: false };
  } catch (error) {
    const competing = statusOf(error) === 422 ? await findAsset(asset.name, release, uploader) : undefined;
    if (!competing) throw error;
    await remove(uploaded, uploader);
    if (hasSameContent(competing, asset)) return { ...competing, wasThere: true };
    throw lostRace();
  }
}

function upload(asset: ReleaseAsset, name: string, release: Release, uploader: Uploader): Promise<ListedAsset> {
  const { token, network } = uploader;
  const url = urlOf(release.upload_url.replace(/\{.*/, ''));
  for (const [field, value] of Object.entries({ name, label: asset.label })) url.searchParams.set(field, value);
  const headers = {
    authorization: `token ${token}`,
    accept: 'application/vnd.github+json',
    'content-type': 'application/gzip',
    'content-length': String(asset.digest.size),
  };
  let lastAttempt: 'cut off' | 'name taken' | undefined;
  return withRetries(network, async () => {
    const listed = lastAttempt && (await findAsset(name, release, uploader));
    // An upload that was cut off may have left a partial asset, or may have succeeded with only its response lost.
    const isOwnPartial = lastAttempt === 'cut off' && listed !== undefined && !isUploaded(listed);
    if (isOwnPartial) await remove(listed, uploader);
    const existing = isOwnPartial ? undefined : await waitForUpload(listed, release, uploader);
    if (existing) {
      // An older server gives no digest, so only the size can show that the previous attempt succeeded.
      const isOwnUpload = lastAttempt === 'cut off' && !existing.digest && existing.size === asset.digest.size;
      if (hasSameContent(existing, asset) || isOwnUpload) return existing;
      throw lostRace();
    }
    // Until a response arrives, the attempt counts as cut off.
    lastAttempt = 'cut off';
    const response = await send(url, { method: 'POST', headers, body: () => fs.createReadStream(asset.file) }, network);
    const answer = await readResponse(response, [200, 201]).catch((error: unknown) => {
      if (!(error instanceof NetworkFault && error.message.includes('already_exists'))) throw error;
      lastAttempt = 'name taken';
      throw new NetworkFault(error.message, 'passing');
    });
    return parseJsonObject(answer.body.toString()) as ListedAsset;
  });
}

/**
 * Waits for an asset that another job is uploading. If the asset is still incomplete after the timeout, it counts as
 * left over from a failed upload: it is deleted, and undefined is returned.
 */
async function waitForUpload(
  listed: ListedAsset | undefined,
  release: Release,
  uploader: Uploader,
): Promise<ListedAsset | undefined> {
  const { stallSeconds, signal } = uploader.network;
  const deadline = performance.now() + stallSeconds * 1000;
  let asset = listed;
  while (asset && !isUploaded(asset) && performance.now() < deadline) {
    await setTimeout(POLL_MS, undefined, { signal });
    asset = await findAsset(asset.name, release, uploader);
  }
  if (!asset || isUploaded(asset)) return asset;
  await remove(asset, uploader);
  return undefined;
}

async function findAsset(name: string, { id }: Release, { client, repository }: Api): Promise<ListedAsset | undefined> {
  const all = await client.paginate(client.rest.repos.listReleaseAssets, {
    ...repository,
    release_id: id,
    per_page: 100,
  });
  return all.find((each) => each.name === name);
}

/** Deletes an asset. A 404 is ignored, since another job may have deleted the asset first. */
async function remove({ id }: ListedAsset, { client, repository }: Api): Promise<void> {
  await client.rest.repos.deleteReleaseAsset({ ...repository, asset_id: id }).catch((error: unknown) => {
    if (statusOf(error) !== 404) throw error;
  });
}

function isUploaded({ state = 'uploaded' }: ListedAsset): boolean {
  return state === 'uploaded';
}

function hasSameContent(listed: ListedAsset, { digest }: ReleaseAsset): boolean {
  return isUploaded(listed) && listed.digest === `sha256:${digest.hash}`;
}

function lostRace(): Error {
  return new Error('another job has attached a different file under this name at the same time');
}
