import { inScope, type Scope } from '../elements/scope.js';
import { Destination, type OutputOptions } from '../publish/output.js';
import type { Findings } from '../report/findings.js';
import { inSession } from './in-session.js';
import type { ProjectOptions } from './session.js';
import { restoreMissing, stagedRoot, workshopFor } from './staged.js';
import { onlyTarget } from './targets.js';

export interface CheckoutOptions extends ProjectOptions, OutputOptions {
  /** With no `destination`, it is written to a folder with this name, without `.bst`. */
  readonly target: string;
  /** Which dependencies to write too. By default `run`. */
  readonly deps?: Scope;
  /** Whether to run the integration commands first. By default true. */
  readonly integrate?: boolean;
}

export interface CheckoutResult extends Findings {
  /** The absolute path that was written. */
  readonly destination?: string;
}

/** Writes copies of an artifact's files. Nothing is written unless all of it can be staged. */
export function checkout(options: CheckoutOptions): Promise<CheckoutResult> {
  return inSession<{ destination?: string }>(options, {}, async (session) => {
    const { target, deps = 'run', integrate = true, signal } = options;
    const loaded = await session.load({ targets: [target] });
    const element = onlyTarget(loaded);
    const destination = new Destination(options, target.replace(/\.bst$/, ''));
    const elements = inScope([element], deps);
    await restoreMissing(elements, loaded);
    const tree = await stagedRoot(workshopFor(element, loaded), elements, integrate);
    await destination.write(tree, loaded.store, { signal });
    return { destination: destination.location };
  });
}
