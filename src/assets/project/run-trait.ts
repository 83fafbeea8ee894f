import type { Element } from '../../elements/element.js';
import { present } from '../../host/collections.js';
import type { Compositor } from '../compositor.js';
import { Trait } from '../trait.js';
import type { Run } from './run.js';

/** Returns the run of a `ProjectCompositor`. Only that class registers the traits and discoveries that call this. */
export function runOf(compositor: Compositor): Run {
  return present((compositor as { run?: Run }).run);
}

/** The base class of the built-in project traits. It gives them the `Run`, and the element that the asset names. */
export abstract class RunTrait extends Trait {
  static override readonly lightweight: boolean = true;

  protected get run(): Run {
    return runOf(this.asset.compositor);
  }

  protected get element(): Element {
    return this.run.element(this.identifier);
  }
}
