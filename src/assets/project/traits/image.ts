import { once, present } from '../../../host/collections.js';
import { faultsOf } from '../../../image/faults.js';
import { findingOf } from '../../../image/findings.js';
import type { ArtifactFacts, DomainShare, ImagePart } from '../../../store/facts.js';
import type { Compositor } from '../../compositor.js';
import { runOf, RunTrait } from '../run-trait.js';

export interface ImageData {
  /** What a compose element kept and dropped, largest domain first. Absent if the artifact came from a `bst` remote. */
  readonly domains?: readonly DomainShare[];
  /** The kept files, totalled by element and domain. */
  readonly parts?: readonly ImagePart[];
}

/** Binds to a compose element that has an artifact. It reports sizes, and the programs that cannot start. */
export class ImageTrait extends RunTrait {
  static override readonly traitName = 'image';
  static override readonly importance = 2;
  static override readonly lightweight = false;

  static canBind(identifier: string, compositor: Compositor): boolean {
    const { elements, state } = runOf(compositor);
    const element = elements.get(identifier);
    return element?.kind === 'compose' && state.outcomes?.get(element)?.artifact !== undefined;
  }

  override icon() {
    return '💿';
  }

  override readonly diagnostics = once(() => {
    const { element, run } = this;
    const files = run.artifactOf(element)?.files;
    const faults = this.facts.faults ?? (files ? faultsOf(element, files, run.artifactOf, run.store.blobs) : []);
    return faults.map((fault) => findingOf(element, fault));
  });

  override isValid() {
    return this.diagnostics().every(({ severity }) => severity === 'notice');
  }

  override customData(): ImageData {
    const { domains, parts } = this.facts;
    return { domains, parts: parts?.map((part) => ({ ...part, element: this.run.nameOf(part.element) })) };
  }

  /** Read from the build's outcome, which still has the facts if the image's files were evicted during the run. */
  private get facts(): ArtifactFacts {
    return present(this.run.state.outcomes?.get(this.element)?.artifact).facts;
  }
}
