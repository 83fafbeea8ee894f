import fs from 'node:fs';
import path from 'node:path';
import { failure } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import type { Element } from '../elements/element.js';
import { flatName } from '../elements/scope.js';
import { NetworkFault } from '../network/faults.js';
import { parseImageName } from '../network/image-name.js';
import { digestOfStream, formatDigest, streamFile } from '../store/digest.js';
import { Destination } from './output.js';
import type { PublishedPlace, PublishSettings, PublishTargets, Release } from './publication.js';

export interface Cargo extends Release {
  contributors(): Promise<ReadonlyMap<Element, number>>;
}

/** Checks what it can before anything is built, and gives what does the work. */
type Publisher = (target: string, settings: PublishSettings) => (cargo: Cargo) => Promise<Omit<PublishedPlace, 'type'>>;

const PUBLISHERS: Record<keyof PublishTargets, Publisher> = {
  folder(target, { force }) {
    const destination = new Destination({ force }, target);
    return async (cargo) => {
      await destination.write(cargo.files, cargo.store, cargo.network);
      // Beside the folder, which holds the files and nothing else.
      fs.writeFileSync(`${destination.location}.key`, `${labelOf(cargo)}\n`);
      return { location: destination.location };
    };
  },

  tar(target, { force }) {
    const destination = new Destination({ tar: path.resolve(target), force }, '');
    return async (cargo) => {
      await destination.write(cargo.files, cargo.store, { ...cargo.network, label: labelOf(cargo) });
      return { location: destination.location };
    };
  },

  sbom(target, { force }) {
    const { location } = new Destination({ tar: path.resolve(target), force }, '');
    return async (cargo) => {
      const { sbomOf } = await import('./sbom.js');
      const document = await sbomOf(cargo, await cargo.contributors());
      fs.mkdirSync(path.dirname(location), { recursive: true });
      fs.writeFileSync(location, `${JSON.stringify(document, undefined, 2)}\n`);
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
    return async (cargo) => {
      const { uploadWorkflowArtifact } = await import('../github/workflow-artifacts.js');
      // As a tar file, since the service would drop modes and symlinks.
      return {
        location: await withTarball(cargo, `${target}-${cargo.key.slice(0, 12)}.tar.gz`, (file) =>
          uploadWorkflowArtifact(file, cargo.network),
        ),
      };
    };
  },

  release(tag, { githubToken = process.env.GITHUB_TOKEN }) {
    if (!githubToken || !process.env.GITHUB_REPOSITORY)
      throw failure('publish-failed', 'a release needs a token and a repository', {
        hint: 'set GITHUB_TOKEN and GITHUB_REPOSITORY',
      });
    return async (cargo) => {
      const { uploadReleaseAsset } = await import('../github/releases.js');
      // GitHub would rename any other character, and the asset could then not be found again.
      const name = `${flatName(cargo.element.localName)}-${cargo.element.platform.architecture}.tar.gz`.replace(
        /[^\w.+-]/g,
        '_',
      );
      return withTarball(cargo, name, async (file) => {
        const asset = {
          tag,
          name,
          label: `${name} (key ${cargo.key})`,
          file,
          digest: await digestOfStream(streamFile(file)),
        };
        return uploadReleaseAsset(asset, githubToken, cargo.network);
      });
    };
  },

  image(target, settings) {
    const name = parseImageName(target);
    return async (cargo) => {
      const { pushImage } = await import('./image.js');
      return pushImage(cargo, name, settings).catch((error: unknown) => {
        if (!(error instanceof NetworkFault)) throw error;
        const hint = /\b40[13]\b|login/.test(error.message) ? 'give a login that may push to it' : undefined;
        throw failure('publish-failed', `cannot push to ${name.repository}: ${error.message}`, { hint });
      });
    };
  },
};

export const PUBLISH_TYPES = Object.keys(PUBLISHERS) as (keyof PublishTargets)[];

export function publishersFor(settings: PublishSettings): ((cargo: Cargo) => Promise<PublishedPlace>)[] {
  return PUBLISH_TYPES.flatMap((type) => {
    const target = settings[type];
    const publish = target ? PUBLISHERS[type](target, settings) : undefined;
    return publish ? [async (cargo: Cargo) => ({ type, ...(await publish(cargo)) })] : [];
  });
}

function labelOf({ element, key, files }: Release): string {
  return `element=${element.name} key=${key} digest=${formatDigest(files.digest)}`;
}

function withTarball<T>(release: Release, name: string, work: (file: string) => Promise<T>): Promise<T> {
  return release.store.scratch.withFolder(async (folder) => {
    const tar = path.join(folder, name);
    await new Destination({ tar }, '').write(release.files, release.store, {
      ...release.network,
      label: labelOf(release),
    });
    return work(tar);
  });
}
