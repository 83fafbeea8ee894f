import type { Element } from '../elements/element.js';
import { inScope, type Scope } from '../elements/scope.js';
import { Destination, type OutputOptions } from '../publish/output.js';
import type { Findings } from '../report/findings.js';
import { requireFailedTree } from '../session/failed-tree.js';
import { inSession } from '../session/in-session.js';
import type { ProjectOptions } from '../session/options.js';
import type { LoadedProject } from '../session/session.js';
import { restoreMissing, stagedRoot, workshopFor } from '../session/staging.js';
import { onlyTarget } from '../session/targets.js';
import { folderAt } from '../store/tree-paths.js';
import type { Tree } from '../store/tree.js';

export interface CheckoutOptions extends ProjectOptions, OutputOptions {
  /** The element. With no `destination`, its files go to a folder with this name, without `.bst`. */
  readonly target: string;
  /** Which dependencies to write too. By default `run`. */
  readonly deps?: Scope;
  /** Whether to run the integration commands first. By default true. */
  readonly integrate?: boolean;
  /** Whether to write the tree of the element's last failed build, in place of its artifact. */
  readonly useBuildtree?: boolean;
}

export interface CheckoutResult extends Findings {
  /** The absolute path that was written. */
  readonly destination?: string;
}

/** Writes copies of an artifact's files. Nothing is written unless all of it can be staged. */
export function checkout(options: CheckoutOptions): Promise<CheckoutResult> {
  return inSession<{ destination?: string }>(options, {}, async (session) => {
    const { target, signal } = options;
    const loaded = await session.load({ targets: [target] });
    const element = onlyTarget(loaded);
    const destination = new Destination(options, target.replace(/\.bst$/, ''));
    const tree = options.useBuildtree ? failedBuildRoot(element, loaded) : await artifactRoot(element, loaded, options);
    await destination.write(tree, loaded.store, { signal });
    return { destination: destination.location };
  });
}

async function artifactRoot(
  element: Element,
  loaded: LoadedProject,
  { deps = 'run', integrate = true }: CheckoutOptions,
): Promise<Tree> {
  const elements = inScope([element], deps);
  await restoreMissing(elements, loaded);
  return stagedRoot(workshopFor(element, loaded), elements, integrate);
}

function failedBuildRoot(element: Element, loaded: LoadedProject): Tree {
  const { root, buildRoot } = requireFailedTree(element, loaded);
  return folderAt(root, buildRoot) ?? root;
}
