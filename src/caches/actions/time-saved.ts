// Estimates how much build time each cached artifact will save. The result is the `worth` of a listing's rating.
//
// The model has one case for each possible next commit: it changes any one element, each equally likely, or nothing. In
// each case, a run builds the elements whose keys changed. It needs the artifacts of the targets, and of everything
// that those builds stage. A needed artifact that no cache has must be built, and then needs its own dependencies.
//
// So the last stage of a toolchain is needed in nearly every case, and earlier stages only if the last is missing.
import type { Element } from '../../elements/element.js';
import { BitSet } from '../../host/bit-set.js';
import { present } from '../../host/collections.js';
import { Pacer } from '../../host/pacer.js';

/**
 * The number of cases in which no element changes (a re-run, or a commit to the docs), as a share of the other cases.
 */
const UNCHANGED_SHARE = 1 / 8;
/** A graph with more elements than this is sampled: only every nth element gets a case. */
const MAX_CASES = 1024;

/** What an element's artifact costs to build and to keep. */
export interface ArtifactCost {
  readonly seconds: number;
  /** The size in this cache. `free` means that another cache has the artifact, and `missing` that no cache has it. */
  readonly bytes: number | 'free' | 'missing';
}

interface Node extends ArtifactCost {
  readonly element: Element;
  readonly buildDependencies: Node[];
  readonly runtimeDependencies: Node[];
  /** The cases in which the element's key changes. */
  readonly changed: BitSet;
  /** The cases in which the element keeps its key, and its artifact is needed. */
  readonly needed: BitSet;
  isMissing: boolean;
  /** The build seconds that evicting the artifact would cost over all cases, per byte. Updated lazily. */
  loss: number;
  /** The number of the last traversal that reached this node. */
  visit: number;
}

/**
 * Returns the build seconds saved per byte and commit, for each element whose artifact is in this cache. `elements`
 * must list dependencies first.
 *
 * It simulates evicting the artifacts one by one, the smallest loss first. So each value assumes that the cache keeps
 * every artifact with a higher value.
 */
export async function estimateTimeSaved(
  elements: readonly Element[],
  targets: readonly Element[],
  artifactCostOf: (element: Element) => ArtifactCost,
): Promise<Map<Element, number>> {
  const model = new ChangeModel(elements, targets, artifactCostOf);
  const kept = model.nodes.filter(({ bytes }) => typeof bytes === 'number');
  const pacer = new Pacer();
  const worth = new Map<Element, number>();
  let highest = Number.EPSILON;
  while (kept.length > 0) {
    await pacer.yieldIfDue();
    const cheapest = present(kept.sort((a, b) => b.loss - a.loss).at(-1));
    const staged = model.stagedToBuild(cheapest);
    cheapest.loss = lossOf(cheapest, staged);
    // Evictions seldom lower another artifact's loss, so only the loss that seems smallest is recomputed.
    if (cheapest.loss > (kept.at(-2)?.loss ?? Infinity)) continue;
    kept.pop();
    cheapest.isMissing = true;
    for (const node of staged) node.needed.addAll(cheapest.needed);
    // The factor makes the values strictly increase, so that they keep the order of eviction even for equal losses.
    highest = Math.max(highest * (1 + 1e-6), cheapest.loss / model.caseCount);
    worth.set(cheapest.element, highest);
  }
  return worth;
}

function lossOf({ seconds, bytes, needed }: Node, staged: readonly Node[]): number {
  let loss = seconds * needed.count();
  for (const node of staged) if (node.isMissing) loss += node.seconds * needed.count(node.needed);
  return loss / Math.max(1, Number(bytes));
}

class ChangeModel {
  readonly nodes: Node[] = [];
  readonly caseCount: number;
  private visits = 0;

  constructor(
    elements: readonly Element[],
    targets: readonly Element[],
    artifactCostOf: (element: Element) => ArtifactCost,
  ) {
    const step = Math.ceil(elements.length / MAX_CASES);
    this.caseCount = Math.ceil((elements.length / step) * (1 + UNCHANGED_SHARE));
    const noCases = () => new BitSet(this.caseCount);
    const nodes = new Map<Element, Node>();
    const nodesOf = (list: readonly Element[]) => list.flatMap((element) => nodes.get(element) ?? []);
    /** For each node, the cases in which its key or the key of one of its run-time dependencies changes. */
    const changedWhenStaged = new Map<Node, BitSet>();
    const union = (cases: BitSet, others: readonly Node[]) =>
      others.reduce((all, other) => all.addAll(present(changedWhenStaged.get(other))), cases);

    for (const [position, element] of elements.entries()) {
      const cost = artifactCostOf(element);
      const buildDependencies = nodesOf(element.buildDependencies);
      const runtimeDependencies = nodesOf(element.runtimeDependencies);
      const changed = union(position % step === 0 ? noCases().add(position / step) : noCases(), buildDependencies);
      const state = { needed: noCases(), isMissing: cost.bytes === 'missing', loss: 0, visit: 0 };
      const node = { ...cost, ...state, element, buildDependencies, runtimeDependencies, changed };
      changedWhenStaged.set(node, union(noCases().addAll(changed), runtimeDependencies));
      nodes.set(element, node);
      this.nodes.push(node);
    }

    for (const { needed } of nodesOf(targets)) for (let each = 0; each < this.caseCount; each++) needed.add(each);
    for (const { needed, changed, isMissing, buildDependencies, runtimeDependencies } of this.nodes.toReversed()) {
      for (const dependency of runtimeDependencies) dependency.needed.addAll(needed);
      for (const dependency of buildDependencies) {
        dependency.needed.addAll(changed);
        if (isMissing) dependency.needed.addAll(needed);
      }
      needed.removeAll(changed);
    }
  }

  /** Returns every node that is staged to build this node, or to build a missing artifact that it needs. */
  stagedToBuild({ buildDependencies }: Node): Node[] {
    const visit = ++this.visits;
    const staged: Node[] = [];
    const reach = (nodes: readonly Node[]) => {
      for (const node of nodes) {
        if (node.visit !== visit) staged.push(node);
        node.visit = visit;
      }
    };
    reach(buildDependencies);
    for (const node of staged) {
      reach(node.runtimeDependencies);
      if (node.isMissing) reach(node.buildDependencies);
    }
    return staged;
  }
}
