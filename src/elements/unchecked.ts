import type { Artifact } from '../store/artifact.js';
import type { Definition } from './element.js';
import { directDependencies, fullScope } from './scope.js';

/**
 * True if an artifact that has the element's key may be used for the element. An artifact from an unchecked native kind
 * may differ from what the plugin builds, so it is usable only while the element or one of its dependencies is still
 * unchecked.
 */
export function isUsableFor(artifact: Artifact, element: Definition): boolean {
  if (!artifact.isUnchecked || element.isUnchecked) return true;
  return fullScope(directDependencies(element)).some(({ isUnchecked }) => isUnchecked);
}
