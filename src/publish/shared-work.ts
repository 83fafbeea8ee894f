import type { Element } from '../elements/element.js';
import { buildScope } from '../elements/scope.js';
import { once, remembered } from '../host/collections.js';
import type { Manifest } from '../network/oci.js';
import { resolveEntry } from '../store/tree-paths.js';
import type { Tree } from '../store/tree.js';
import { contributorsOf } from './contributors.js';
import { LayoutContents } from './image/layout-contents.js';
import { findLayout, isLayout, Layout } from './image/layout.js';
import { provenanceOf, sourceDateEpoch, timestampOf } from './image/provenance.js';
import type { ImageSettings, PublishJob } from './publication.js';

/** What several places of one publication need, each worked out once: the artifact's layout, its provenance and its SBOMs. */
export class SharedWork {
  private readonly documents = new Map<string | undefined, Promise<string>>();

  constructor(
    private readonly job: PublishJob,
    private readonly settings: ImageSettings,
  ) {}

  readonly layout = once(() => findLayout(this.job, this.settings.imageLayout));
  readonly provenance = once(() => provenanceOf(this.job.projectFolder));

  /** The SPDX document as text. `image` is one image of the artifact's layout. */
  sbom(image?: Manifest): Promise<string> {
    return remembered(this.documents, image?.descriptor.digest, async () => {
      const { sbomOf } = await import('./sbom.js');
      // An attached SBOM with the time of the run would be a new one in each run.
      const now = timestampOf(sourceDateEpoch() ?? Date.now() / 1000);
      const created = this.settings.attachSbom ? (await this.provenance()).created : now;
      return `${JSON.stringify(await sbomOf(this.job, await this.contributors(image), created, image?.descriptor.digest), undefined, 2)}\n`;
    });
  }

  /** A layout stands for the files in its layers, also where it is the base of another image. */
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
