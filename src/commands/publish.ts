import { diagnosticsOf } from '../diagnostics/caught.js';
import { failure } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';
import { inScope, type Scope } from '../elements/scope.js';
import type { PublishedPlace, PublishSettings } from '../publish/publication.js';
import { PUBLISH_TYPES, publishersFor } from '../publish/publishers.js';
import type { Report } from '../report/report.js';
import { stagedRoot, workshopFor } from '../session/staging.js';
import { onlyTarget } from '../session/targets.js';
import { isDamage } from '../store/damage.js';
import { formatDigest } from '../store/digest.js';
import { type BuildOptions, buildWith, type PublishStep } from './build.js';

export interface PublishOptions extends Omit<BuildOptions, 'targets'>, PublishSettings {
  readonly target: string;
  /** Whether to run the integration commands first. By default true. */
  readonly integrate?: boolean;
}

/** Builds an element, and publishes it with the dependencies in `deps`. */
export function publish(options: PublishOptions): Promise<Report> {
  return buildWith({ ...options, targets: [options.target] }, {}, publishing(options, onlyTarget));
}

/**
 * Returns the step that publishes the element that `choose` picks. If one destination fails, the others still get the
 * files.
 */
export function publishing(
  settings: PublishSettings & { deps?: Scope; integrate?: boolean },
  choose: (loaded: Parameters<PublishStep>[0]) => Element,
): PublishStep {
  return (loaded, obtain) => {
    const { artifacts, store, fetcher, signal, warn } = loaded;
    const element = choose(loaded);
    const publishers = publishersFor(settings);
    if (PUBLISH_TYPES.every((type) => !settings[type]?.length))
      throw failure('usage', 'no place to publish to is named', { hint: 'see `compositor publish --help`' });
    const staged = inScope([element], settings.deps ?? 'run');
    if (![element, ...staged].every((each) => loaded.caches.mayShare(each))) {
      const hint = 'switch it off, or ask for this with --share-composites or the input `share-composites`';
      throw failure('not-shared', `${element.name} is not published, as a composite changes it`, { hint });
    }
    async function filesOf(elements: readonly Element[]) {
      await obtain(elements);
      return elements.map((each) => artifacts.get(each).files);
    }
    async function run() {
      await obtain([element, ...staged]);
      const files = await stagedRoot(workshopFor(element, loaded), staged, settings.integrate ?? true);
      const key = artifacts.get(element).keys.strong;
      const projectFolder = loaded.graph.project.folder.root;
      const job = { element, key, files, staged, projectFolder, store, network: fetcher.network, warn, filesOf };
      const shared = new (await import('../publish/shared-work.js')).SharedWork(job, settings);
      const places: PublishedPlace[] = [];
      for (const publisher of publishers) {
        try {
          places.push(...(await publisher(job, shared)));
        } catch (error) {
          if (signal?.aborted || isDamage(error)) throw error;
          diagnosticsOf(error).forEach(warn);
        }
      }
      return { element: element.name, key, digest: formatDigest(files.digest), places };
    }
    return { files: staged, run };
  };
}
