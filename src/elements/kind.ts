// The types that an element kind is written against. element.ts declares them, because they and `Element` refer to
// each other.
import type { Recipe } from './element.js';

export type { ElementKind, Product, Recipe, Workshop } from './element.js';
/** @internal */
export type { ElementCommand, LoadedKind, RootOutcome } from './element.js';

/** True if building with this recipe runs commands in a sandbox. */
export function needsSandbox(recipe: Recipe | undefined): boolean {
  return recipe?.needsSandbox ?? recipe?.runsCommands ?? false;
}
