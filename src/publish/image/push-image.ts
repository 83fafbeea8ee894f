// Publishes an element as an OCI image. Start at `pushImage`. An artifact that is an OCI layout is pushed unchanged
// (layout.ts, copy.ts). From any other artifact, image-builder.ts makes an image. remote-repository.ts talks to the
// registry, and multi-platform.ts joins pushed images into an index.
import { diagnosticsOf } from '../../diagnostics/caught.js';
import { failure, warning } from '../../diagnostics/diagnostic.js';
import { listed, quoted } from '../../diagnostics/wording.js';
import { present } from '../../host/collections.js';
import { NetworkFault } from '../../network/faults.js';
import type { ImageName } from '../../network/image-name.js';
import type { Manifest } from '../../network/oci.js';
import { isDamage } from '../../store/damage.js';
import type { PublishedPlace, PublishJob, PublishSettings } from '../publication.js';
import type { SharedWork } from '../shared-work.js';
import { copyContent } from './copy.js';
import { ImageBuilder } from './image-builder.js';
import { type Layout, layoutPathsIn } from './layout.js';
import { attachSbom } from './referrers.js';
import { asPublishFailure, RemoteRepository } from './remote-repository.js';
import { credentialsFor, describeGivenSettings } from './settings.js';
import { pushUnderTag } from './tags.js';

/** Pushes to each repository in turn. A repository that fails, or a tag that is refused, does not stop the others. */
export async function pushImage(
  job: PublishJob,
  repositories: readonly (readonly ImageName[])[],
  settings: PublishSettings,
  shared: SharedWork,
): Promise<PublishedPlace[]> {
  const [layout, provenance] = [await shared.layout(), await shared.provenance()];
  const builder = new ImageBuilder(job, settings, provenance);
  if (layout) await checkLayout(layout, repositories.flat(), job, settings);
  else warnOfNestedLayout(job);
  const places: PublishedPlace[] = [];
  const orWarn = (name: string, work: () => Promise<void>) =>
    work().catch((error: unknown) => {
      const diagnostics = diagnosticsOf(asPublishFailure(error, 'push to', name));
      if (job.network.signal?.aborted || isDamage(error)) throw error;
      diagnostics.forEach(job.warn);
    });

  async function pushTo(names: readonly ImageName[], first: ImageName): Promise<void> {
    const target = new RemoteRepository(first, job.network, credentialsFor(first, repositories[0]?.[0], settings));
    const keyTag = `bst-${job.key}`;
    const tags = [...names.flatMap(({ tag }) => tag ?? []), keyTag];
    const built = layout ? undefined : await builder.sendTo(target, tags, { isLast: names === repositories.at(-1) });
    const pushed = new Map<string, { manifest: Manifest; places: PublishedPlace[] }>();
    for (const name of names) {
      const manifest = built ?? (await present(layout).imageFor(name));
      const { digest } = manifest.descriptor;
      if (layout && !pushed.has(digest)) await copyContent(manifest, layout, target);
      await orWarn(`${name.repository}${name.tag ? `:${name.tag}` : ''}`, async () => {
        const place = await pushUnderTag(target, manifest, name.tag);
        pushed.set(digest, { manifest, places: [...(pushed.get(digest)?.places ?? []), place] });
      });
    }
    for (const { manifest, places: tagged } of pushed.values()) {
      // The cache key identifies the whole artifact, so one of several images in a layout does not get the key's tag.
      if (layout?.consistsOf(manifest) ?? true) await tagWithKey(target, manifest, keyTag, job);
      let sbom: string | undefined;
      await orWarn(first.repository, async () => {
        if (!settings.attachSbom) return;
        const document = await shared.sbom(layout && manifest);
        sbom = `${first.repository}@${await attachSbom(target, manifest.descriptor, document, provenance.created)}`;
      });
      places.push(...tagged.map((place) => ({ ...place, sbom })));
    }
  }

  for (const names of repositories) await orWarn(present(names[0]).repository, () => pushTo(names, present(names[0])));
  return places;
}

/** Validates the settings and every name against the layout, before anything is pushed. */
async function checkLayout(
  layout: Layout,
  names: readonly ImageName[],
  { element }: PublishJob,
  settings: PublishSettings,
) {
  const changes = describeGivenSettings(settings);
  if (changes.length > 0) {
    throw failure(
      'publish-failed',
      `${element.name} is an OCI layout, which is pushed as it is and cannot be given ${listed(changes, 'or')}`,
      {
        hint: 'set that where the layout is made, or publish the element with the files instead',
      },
    );
  }
  for (const name of names) await layout.imageFor(name);
}

/** Warns if the artifact holds little but a layout in a subfolder. The user probably meant to push that layout. */
function warnOfNestedLayout({ element, files, warn }: PublishJob): void {
  const [path] = files.entries.size <= 2 && !files.entries.has('usr') ? layoutPathsIn(files) : [];
  if (path === undefined) return;
  const hint = `to push that layout itself, name it with \`--layout ${path}\` or the input \`image-layout\``;
  warn(
    warning('wrapped-layout', `the image of ${element.name} holds an OCI layout at ${quoted(path)} as files`, { hint }),
  );
}

/**
 * Tags the image with its cache key. A refusal is only a notice: a registry may have immutable tags, or restrict their
 * names.
 */
async function tagWithKey(
  target: RemoteRepository,
  manifest: Manifest,
  tag: string,
  { warn }: PublishJob,
): Promise<void> {
  try {
    await pushUnderTag(target, manifest, tag);
  } catch (error) {
    if (!(error instanceof NetworkFault)) throw error;
    const message = `${target.name.repository} did not take the tag with the cache key: ${error.message}`;
    warn({ severity: 'notice', code: 'key-tag-refused', message });
  }
}
