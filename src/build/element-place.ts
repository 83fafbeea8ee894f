import type { Place } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';

/** Where a message about an element as a whole points: at its `kind`. */
export function placeOf({ document }: Element): Partial<Place> {
  return document.placeOfKey('kind') ?? {};
}
