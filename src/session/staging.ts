import { restore } from '../build/availability.js';
import { runNeedsOf } from '../build/sandbox-needs.js';
import { type RunOptions, Workshops } from '../build/workshop.js';
import type { Element } from '../elements/element.js';
import type { Workshop } from '../elements/kind.js';
import { mapLimited } from '../host/collections.js';
import type { Tree } from '../store/tree.js';
import type { LoadedProject } from './session.js';

/** Opens a workshop outside of a build. Its log is read only if a command fails. */
export function workshopFor(
  element: Element,
  loaded: LoadedProject,
  options: Partial<Pick<RunOptions, 'needs' | 'toleratesFailedIntegration'>> = {},
): Workshop {
  const log = loaded.store.scratch.newFile();
  return new Workshops(loaded).open(element, { needs: runNeedsOf(element), ...options, log, signal: loaded.signal });
}

/** Restores the artifacts that the store lacks. If it lacks none, no connection is made. */
export async function restoreMissing(elements: readonly Element[], loaded: LoadedProject): Promise<void> {
  const missing = elements.filter((element) => !loaded.artifacts.find(element));
  await mapLimited(missing, loaded.scheduling.fetchers, (element) => restore(element, loaded));
}

/** Stages the artifacts of `elements` as one root. */
export async function stagedRoot(workshop: Workshop, elements: readonly Element[], integrate: boolean): Promise<Tree> {
  const root = workshop.stage(elements);
  return integrate ? workshop.integrate(root, elements) : root;
}
