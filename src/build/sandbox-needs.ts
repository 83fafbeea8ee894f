import type { Element } from '../elements/element.js';
import { PASS_THROUGH } from '../sandbox/local.js';
import type { SandboxNeeds } from '../sandbox/sandbox.js';

/** Returns what an element's build requires of a sandbox. */
export function buildNeedsOf({ platform, recipe, uncachedEnvironment }: Element): SandboxNeeds {
  return { platform, isScript: recipe?.isScript, canPassThrough: uncachedEnvironment.includes(PASS_THROUGH) };
}

/**
 * Returns what running or integrating an element's artifact requires. That compiles nothing and packs no image, so it
 * needs no BuildBox.
 */
export function runNeedsOf({ platform }: Element): SandboxNeeds {
  return { platform: { ...platform, remoteApisSocket: undefined } };
}
