import type { Element } from '../elements/element.js';
import { buildScope } from '../elements/scope.js';
import { once, getOrCreate } from '../host/collections.js';
import type { Manifest } from '../network/oci.js';
import { resolveEntry } from '../store/tree-paths.js';
import type { Tree } from '../store/tree.js';
import { contributorsOf } from './contributors.js';
import { LayoutContents } from './image/layout-contents.js';
import { findLayout, isLayout, Layout } from './image/layout.js';
import { provenanceOf, sourceDateEpoch, timestampOf } from './image/provenance.js';
import type { ImageSettings, PublishJob } from './publication.js';

/**
 * Computes once what several targets of a publication need: the artifact's OCI layout, the provenance and the SBOMs.
 */
export class SharedWork {
  private readonly documents = new Map<string | undefined, Promise<string>>();

  constructor(
    private readonly job: PublishJob,
    private readonly settings: ImageSettings,
  ) {}

  readonly layout = once(() => findLayout(this.job, this.settings.imageLayout));
  readonly provenance = once(() => provenanceOf(this.job.projectFolder));

  /** Returns the SPDX document as text. With `image`, it describes only that image of the artifact's layout. */
  sbom(image?: Manifest): Promise<string> {
    return getOrCreate(this.documents, image?.descriptor.digest, async () => {
      const { sbomOf } = await import('./sbom.js');
      // An attached SBOM uses the image's time. With the current time, every run would attach a new document.
      const now = timestampOf(sourceDateEpoch() ?? Date.now() / 1000);
      const created = this.settings.attachSbom ? (await this.provenance()).created : now;
      const document = await sbomOf(this.job, await this.contributors(image), created, image?.descriptor.digest);
      return `${JSON.stringify(document, undefined, 2)}\n`;
    });
  }

  /**
   * Finds the elements that made the published files. An OCI layout counts as the files inside its layers, both when it
   * is published and when it is the base of another image.
   */
  private async contributors(image: Manifest | undefined) {
    const { job } = this;
    const { element: owner, files } = job;
    const layout = await this.layout();
    if (!layout) return contributorsOf(files, { ...job, owner });
    const contents = new LayoutContents(job);
    const [path = ''] = this.settings.imageLayout?.split(':') ?? [];
    const unpacked = async (tree: Tree) => {
      const found = [tree, resolveEntry(tree, path)].find((each) => each?.type === 'directory' && isLayout(each));
      const inner = found?.type === 'directory' ? new Layout(found, job) : undefined;
      return inner ? contents.of(inner, inner.index) : tree;
    };
    const filesOf = async (elements: readonly Element[]) => {
      const trees: Tree[] = [];
      for (const tree of await job.filesOf(elements)) trees.push(await unpacked(tree));
      return trees;
    };
    const staged = [...buildScope(owner), ...job.staged.filter((each) => each !== owner)];
    return contributorsOf(await contents.of(layout, image ?? (await layout.chosenOrAll())), { owner, staged, filesOf });
  }
}
