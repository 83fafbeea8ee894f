// Publishes an element's files: as a folder, a tar file, a workflow artifact, a release asset, an OCI image or an SBOM.
//
// Start at `publishersFor`, which turns the settings (publication.ts) into one function for each target. output.ts
// writes folders and tar files, also for checkouts. sbom.ts writes SPDX, and image/push-image.ts pushes images.
import fs from 'node:fs';
import path from 'node:path';
import { failure, warning } from '../diagnostics/diagnostic.js';
import { listed, quoted } from '../diagnostics/wording.js';
import { flatName } from '../elements/scope.js';
import { unlessMissing } from '../host/files.js';
import { digestOfStream, formatDigest, streamFile } from '../store/digest.js';
import { checkImageSettings, describeGivenSettings, namesByRepository } from './image/settings.js';
import { Destination, requireWritable } from './output.js';
import type { PublishedPlace, PublishJob, PublishSettings, PublishTargets } from './publication.js';
import type { SharedWork } from './shared-work.js';

/** Matches the content of a key file: the line that `labelOf` returns. */
const LABEL = /^element=.* key=\w+ digest=\w+\/\d+\n$/;
const MAX_LABEL_BYTES = 8192;

/** Validates a target before anything is built, and returns the function that publishes to it. */
type Publisher = (
  target: string,
  settings: PublishSettings,
) => (job: PublishJob, shared: SharedWork) => Promise<Omit<PublishedPlace, 'type'>>;

const PUBLISHERS: Record<Exclude<keyof PublishTargets, 'image'>, Publisher> = {
  folder(target, { force }) {
    const destination = new Destination({ force }, target);
    // The key file goes beside the folder, so that the folder holds only the published files.
    const keyFile = `${destination.location}.key`;
    if (force) requireWritable(keyFile, { isFolder: false, force });
    else refuseForeignKeyFile(keyFile);
    return async (job) => {
      await destination.write(job.files, job.store, job.network);
      fs.writeFileSync(keyFile, `${labelOf(job)}\n`);
      return { location: destination.location };
    };
  },

  tar(target, { force }) {
    const destination = new Destination({ tar: path.resolve(target), force }, '');
    return async (job) => {
      await destination.write(job.files, job.store, { ...job.network, label: labelOf(job) });
      return { location: destination.location };
    };
  },

  sbom(target, { force }) {
    const location = path.resolve(target);
    requireWritable(location, { isFolder: false, force });
    return async (_, shared) => {
      const document = await shared.sbom();
      fs.mkdirSync(path.dirname(location), { recursive: true });
      fs.writeFileSync(location, document);
      return { location };
    };
  },

  artifact(target) {
    if (!process.env.ACTIONS_RUNTIME_TOKEN)
      throw failure('publish-failed', 'only an action can upload a workflow artifact', {
        hint: "use the Action's input `publish-artifact`",
      });
    if (/["*:<>?\\|/\r\n]/.test(target))
      throw failure('invalid-value', `the name of a workflow artifact cannot be ${quoted(target)}`);
    return async (job) => {
      const { uploadWorkflowArtifact } = await import('../github/workflow-artifacts.js');
      // Upload a tar file, since the service would drop modes and symlinks.
      return {
        location: await withTarball(job, `${target}-${job.key.slice(0, 12)}.tar.gz`, (file) =>
          uploadWorkflowArtifact(file, job.network),
        ),
      };
    };
  },

  release(tag, { githubToken = process.env.GITHUB_TOKEN }) {
    if (!githubToken || !process.env.GITHUB_REPOSITORY)
      throw failure('publish-failed', 'a release needs a token and a repository', {
        hint: 'set GITHUB_TOKEN and GITHUB_REPOSITORY',
      });
    return async (job) => {
      const { uploadReleaseAsset } = await import('../github/releases.js');
      // GitHub would replace other characters itself, and the asset could then not be found by its name.
      const name = `${flatName(job.element.localName)}-${job.element.platform.architecture}.tar.gz`.replace(
        /[^\w.+-]/g,
        '_',
      );
      return withTarball(job, name, async (file) => {
        const asset = {
          tag,
          name,
          label: `${name} (key ${job.key})`,
          file,
          digest: await digestOfStream(streamFile(file)),
        };
        return uploadReleaseAsset(asset, githubToken, job.network);
      });
    };
  },
};

export const PUBLISH_TYPES = [...Object.keys(PUBLISHERS), 'image'] as (keyof PublishTargets)[];

/** Validates the settings, and returns a publishing function for each target. All images share one function. */
export function publishersFor(
  settings: PublishSettings,
): ((job: PublishJob, shared: SharedWork) => Promise<PublishedPlace[]>)[] {
  return PUBLISH_TYPES.flatMap((type) => {
    const targets = [...new Set([settings[type] ?? []].flat())].filter(Boolean);
    if (type === 'image') return imagePublisher(targets, settings);
    return targets.map((target) => {
      const publish = PUBLISHERS[type](target, settings);
      return async (job: PublishJob, shared: SharedWork) => [{ type, ...(await publish(job, shared)) }];
    });
  });
}

function imagePublisher(targets: readonly string[], settings: PublishSettings): ReturnType<typeof publishersFor> {
  const repositories = namesByRepository(targets);
  checkImageSettings(settings);
  if (repositories.length > 0)
    return [
      async (job, shared) => (await import('./image/push-image.js')).pushImage(job, repositories, settings, shared),
    ];
  if (settings.attachSbom) throw failure('usage', 'the SBOM can be attached only to an image, and none is named');
  const unused = describeGivenSettings(settings);
  if (unused.length === 0) return [];
  return [
    ({ warn }) => {
      warn(warning('unused-setting', `no image is named, so there is nothing to give ${listed(unused, 'or')}`));
      return Promise.resolve([]);
    },
  ];
}

function labelOf({ element, key, files }: PublishJob): string {
  return `element=${element.name} key=${key} digest=${formatDigest(files.digest)}`;
}

/** Throws if `file` exists and no publication wrote it. A `.key` file may be a user's private key. */
function refuseForeignKeyFile(file: string): void {
  const stats = unlessMissing(() => fs.lstatSync(file));
  if (!stats || (stats.isFile() && stats.size < MAX_LABEL_BYTES && LABEL.test(fs.readFileSync(file, 'utf8')))) return;
  throw failure('destination-not-empty', `${file} exists, and Compositor has not written it`, {
    hint: "a folder's cache key is recorded in that file, so publish to a folder of another name",
  });
}

function withTarball<T>(job: PublishJob, name: string, work: (file: string) => Promise<T>): Promise<T> {
  return job.store.scratch.withFolder(async (folder) => {
    const tar = path.join(folder, name);
    await new Destination({ tar }, '').write(job.files, job.store, {
      ...job.network,
      label: labelOf(job),
    });
    return work(tar);
  });
}
