import { failure, warning } from '../diagnostics/diagnostic.js';
import { counted, listed, truncated } from '../diagnostics/wording.js';
import { globMatcher, type Matcher } from '../document/glob.js';
import { byCodePoint, getOrCreate, sorted } from '../host/collections.js';
import { type Clash, mergeTrees } from '../store/merge.js';
import { absolute, placedAt } from '../store/tree-paths.js';
import type { Tree } from '../store/tree.js';
import type { Element } from './element.js';
import type { Workshop } from './kind.js';

const MAX_FILES_LISTED = 50;

/** For each folder of the sandbox, the elements to stage there, in order. */
export type ElementsByLocation = ReadonlyMap<string, readonly Element[]>;

interface Placement {
  readonly element: Element;
  readonly location: string;
}

type StagedArtifact = ReturnType<Workshop['artifactOf']>;

export interface StagingOptions {
  /** Chooses which files of an artifact to stage. By default all files are staged. */
  readonly filesOf?: (artifact: StagedArtifact, location: string) => Tree;
  /**
   * True if the element being built discards this file anyway. The overlap warning says so if that holds for every
   * overlap.
   */
  readonly isDropped?: (artifact: StagedArtifact, path: string) => boolean;
}

/** Merges artifacts into one root, and reports the files that overlap or cannot be staged. */
export function stage(workshop: Workshop, elementsByLocation: ElementsByLocation, options: StagingOptions = {}): Tree {
  const { filesOf, isDropped } = options;
  const { tree, clashes } = mergeTrees(
    sorted(elementsByLocation.keys()).flatMap((location) =>
      (elementsByLocation.get(location) ?? []).map((element) => ({
        owner: { element, location: absolute(location) },
        tree: placedAt(
          location,
          filesOf?.(workshop.artifactOf(element), location) ?? workshop.artifactOf(element).files,
        ),
      })),
    ),
  );
  clashes.sort((a, b) => byCodePoint(a.path, b.path));
  const withResult = (result: Clash<Placement>['result']) => clashes.filter((clash) => clash.result === result);
  refuseBlocked(withResult('blocked'));
  reportOverlaps(workshop, withResult('replaced'), isDropped);
  reportSkipped(workshop, withResult('skipped'));
  return tree;
}

function refuseBlocked([clash]: readonly Clash<Placement>[]): void {
  if (!clash) return;
  const { path, below, above } = clash;
  throw failure('not-a-directory', `${path} is a folder in ${above.element.name}, but not in ${below.element.name}`, {
    hint: 'staging does not follow symlinks: install to the path that the link points to',
  });
}

function reportOverlaps(
  workshop: Workshop,
  replaced: readonly Clash<Placement>[],
  isDropped: StagingOptions['isDropped'],
): void {
  const whitelists = new Map<Element, Matcher>();
  const overlaps = replaced.filter(({ path, below, above: { element, location } }) => {
    // An overlap whitelist applies only between artifacts that are staged at the same location.
    if (below.location !== location) return true;
    const whitelist = getOrCreate(whitelists, element, () =>
      globMatcher(workshop.artifactOf(element).publicData().mapping('bst').strings('overlap-whitelist')),
    );
    return !whitelist.test(location === '/' ? path : path.slice(location.length));
  });
  if (overlaps.length === 0) return;
  const isHarmless = overlaps.every(({ path, below, above }) =>
    [below, above].every(({ element }) => isDropped?.(workshop.artifactOf(element), path)),
  );
  const overlapping = listed(new Set(overlaps.map(({ above }) => above.element.name)));
  workshop.warn(
    warning(
      'overlaps',
      `staged dependencies overlap in ${counted(new Set(overlaps.map(({ path }) => path)).size, 'file')}${isHarmless ? ', only in domains that this image leaves out' : ''}`,
      {
        details: describe(overlaps, 'replaces that of'),
        hint: `if that is meant, list the paths under public.bst.overlap-whitelist in ${overlapping}`,
      },
    ),
  );
}

function reportSkipped(workshop: Workshop, skipped: readonly Clash<Placement>[]): void {
  if (skipped.length === 0) return;
  workshop.warn(
    warning('unstaged-files', `folders with content are in the way of ${counted(skipped.length, 'file')}`, {
      details: describe(skipped, 'is left out for the folder of'),
    }),
  );
}

function describe(clashes: readonly Clash<Placement>[], relation: string): string[] {
  return truncateFileList(
    clashes.map(({ path, below, above }) => `${path} of ${above.element.name} ${relation} ${below.element.name}`),
  );
}

/** Truncates a list of files for the details of a warning, and says how many were left out. */
export function truncateFileList(lines: readonly string[]): string[] {
  return truncated(lines, MAX_FILES_LISTED);
}
