import { failure } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';
import { directDependencies } from '../elements/scope.js';
import { isUsableFor } from '../elements/unchecked.js';
import type { Keys } from '../graph/keys.js';
import { postOrder, present } from '../host/collections.js';
import type { ArtifactKeys } from '../store/artifact-message.js';
import { Artifact } from '../store/artifact.js';
import { refId, type Store } from '../store/store.js';

interface Choice {
  readonly artifact: Artifact;
  /** The key of the ref that keeps the artifact in the store. */
  readonly key: string;
}

/** Maps each element to the artifact that this run uses for it. */
export class ArtifactTable {
  private readonly chosen = new Map<Element, Choice | undefined>();
  /** The elements whose files stay on a remote execution server. The store has no refs for their artifacts. */
  readonly remote = new Set<Element>();
  private readonly nonStrictKeys = new Map<Element, string | undefined>();

  /**
   * If `strict` is false, an artifact that was built against older dependencies is accepted. An artifact from an
   * incremental build is accepted only for the elements in `unshared`: those that a composite changes, and that this
   * run neither pushes nor publishes.
   */
  constructor(
    private readonly store: Store,
    readonly keys: Keys,
    readonly strict: boolean,
    readonly unshared: ReadonlySet<Element> = new Set(),
  ) {}

  /** The keys to look an element up by, best first. */
  lookupKeys(element: Element): string[] {
    const strict = this.keys.strict(element);
    if (strict === undefined || element.kind === 'junction') return [];
    return this.strict ? [strict] : [strict, present(this.keys.weak(element))];
  }

  /** Returns the element's successful artifact if the local store has one, and adds it to the caller's lease. */
  find(element: Element): Artifact | undefined {
    const choice = this.choiceFor(element);
    return choice && (this.remote.has(element) || this.store.claimRef('artifacts', choice.key))
      ? choice.artifact
      : undefined;
  }

  /**
   * Returns the artifact that this run has used for the element, even if it has been evicted since. Only its keys and
   * facts can be read.
   */
  lastKnown(element: Element): Artifact | undefined {
    return this.choiceFor(element)?.artifact;
  }

  /** Returns the id of the ref that keeps the element's artifact in the store, if the artifact is there. */
  refOf(element: Element): string | undefined {
    const choice = this.find(element) && this.choiceFor(element);
    return choice && refId('artifacts', choice.key);
  }

  /** Like `find`, but falls back on the artifact of a failed build, which has only a log. */
  findAttempt(element: Element): Artifact | undefined {
    const key = this.keyOf(element);
    const attempt = this.find(element) ?? (key === undefined ? undefined : Artifact.find(this.store, key));
    return attempt && this.isUsable(attempt, element) ? attempt : undefined;
  }

  get(element: Element): Artifact {
    const artifact = this.find(element);
    if (artifact) return artifact;
    const [state, hint] = this.findAttempt(element)
      ? ['has failed to build', '`artifact log` has the log, and `--use-buildtree` gives the tree of that build']
      : ['is not built yet', `run \`compositor build ${element.name}\``];
    throw failure('uncached-checkout-attempt', `${element.name} ${state}`, { hint });
  }

  set(element: Element, artifact: Artifact): Artifact {
    this.chosen.set(element, { artifact, key: artifact.keys.strong });
    this.nonStrictKeys.clear();
    return artifact;
  }

  /**
   * Like `set`, for an artifact whose files stay on a server. No ref keeps its record and its folders, so they are
   * leased for the whole run.
   */
  setRemote(element: Element, artifact: Artifact): Artifact {
    const { leases } = this.store;
    this.remote.add(element);
    leases.forWholeRun(() => {
      for (const { hash } of artifact.blobs()) leases.hold(hash);
    });
    return this.set(element, artifact);
  }

  /**
   * Drops the artifact of an element that is about to be built. In non-strict mode, the new artifact may get another
   * key.
   */
  forget(element: Element): void {
    if (this.chosen.get(element)) this.nonStrictKeys.clear();
    this.chosen.set(element, undefined);
  }

  /** Returns the key of the element's artifact, or the key that a build would get now. */
  keyOf(element: Element): string | undefined {
    if (this.strict || element.kind === 'junction') return this.keys.strict(element);
    const keys = this.nonStrictKeys;
    for (const each of postOrder([element], (next) => (keys.has(next) ? [] : directDependencies(next)))) {
      if (!keys.has(each))
        keys.set(each, this.lastKnown(each)?.keys.strong ?? this.keys.strong(each, (other) => keys.get(other)));
    }
    return keys.get(element);
  }

  keysForBuild(element: Element): ArtifactKeys {
    return {
      strong: present(this.keyOf(element)),
      strict: present(this.keys.strict(element)),
      weak: present(this.keys.weak(element)),
    };
  }

  private choiceFor(element: Element): Choice | undefined {
    if (!this.chosen.has(element)) this.chosen.set(element, this.lookUp(element));
    return this.chosen.get(element);
  }

  private lookUp(element: Element): Choice | undefined {
    for (const key of this.lookupKeys(element)) {
      const artifact = Artifact.find(this.store, key);
      if (artifact?.succeeded && this.isUsable(artifact, element)) return { artifact, key };
    }
    return undefined;
  }

  private isUsable(artifact: Artifact, element: Element): boolean {
    return isUsableFor(artifact, element) && (!artifact.isIncremental || this.unshared.has(element));
  }
}
