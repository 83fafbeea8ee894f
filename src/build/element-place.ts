import type { Place } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';

/** Returns the place for a message about an element as a whole: its `kind` key. */
export function placeOf({ document }: Element): Partial<Place> {
  return document.placeOfKey('kind') ?? {};
}
