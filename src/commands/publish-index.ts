import { diagnosticsOf } from '../diagnostics/caught.js';
import { failure } from '../diagnostics/diagnostic.js';
import { present } from '../host/collections.js';
import { parseImageName, withDefaultRegistry } from '../network/image-name.js';
import {
  copyPlatformImage,
  createIndex,
  type PlatformImage,
  platformImagesOf,
} from '../publish/image/multi-platform.js';
import { asPublishFailure, RemoteRepository } from '../publish/image/remote-repository.js';
import { credentialsFor, annotationsFor, namesByRepository, splitNames } from '../publish/image/settings.js';
import { pushUnderTag } from '../publish/image/tags.js';
import type { ImageSettings, PublishedPlace, PublishTargets, RegistryAccess } from '../publish/publication.js';
import type { Report } from '../report/report.js';
import { inSession } from '../session/in-session.js';
import type { ProjectOptions } from '../session/options.js';
import { ReportBuilder } from '../session/report-builder.js';
import type { Session } from '../session/session.js';

export interface PublishIndexOptions
  extends ProjectOptions, RegistryAccess, Pick<PublishTargets, 'image'>, Pick<ImageSettings, 'imageAnnotations'> {
  /** The images to join, each by its tag or its digest. */
  readonly members: readonly string[];
}

/** Pushes one index over images of different platforms. It needs no project. */
export async function publishIndex(options: PublishIndexOptions): Promise<Report> {
  const reportBuilder = new ReportBuilder('publish-index', options);
  const places: PublishedPlace[] = [];

  async function work({ store, settings: { network }, warn }: Session): Promise<object> {
    const repositories = namesByRepository([options.image ?? []].flat());
    const sources = splitNames(options.members).map((text) => parseImageName(withDefaultRegistry(text)));
    const first = repositories[0]?.[0];
    if (!first || sources.length === 0) throw failure('usage', 'an index needs a name, and at least one image');
    const members: PlatformImage[] = [];
    for (const name of sources)
      members.push(
        ...(await platformImagesOf(new RemoteRepository(name, network, credentialsFor(name, first, options), false))),
      );
    const index = createIndex(members, annotationsFor('index', options.imageAnnotations));
    for (const names of repositories) {
      const name = present(names[0]);
      const target = new RemoteRepository(name, network, credentialsFor(name, first, options));
      const report = (error: unknown, tag?: string) => {
        options.signal?.throwIfAborted();
        diagnosticsOf(asPublishFailure(error, 'push to', `${name.repository}${tag ? `:${tag}` : ''}`)).forEach(warn);
        return [];
      };
      try {
        for (const member of members)
          await store.scratch.withFolder((folder) => copyPlatformImage(member, target, folder));
        for (const { tag } of names)
          places.push(...[await pushUnderTag(target, index, tag).catch((error: unknown) => report(error, tag))].flat());
      } catch (error) {
        report(error);
      }
    }
    return {};
  }

  const findings = await inSession(options, {}, work);
  return { ...(await reportBuilder.finish(findings)), publishedIndex: places };
}
