// Analyses built images: which programs cannot start, where each file came from, and how two artifacts differ.
// Start with `faultsOf` here. unmet-needs.ts scans the image, using loader.ts to imitate the dynamic loader. origin.ts
// traces a file to its element, and explanation.ts and findings.ts put the results into words.
import type { Element } from '../elements/element.js';
import { fullScope } from '../elements/scope.js';
import { once, sorted } from '../host/collections.js';
import type { Blobs } from '../store/blobs.js';
import type { ImageFault } from '../store/facts.js';
import { mergeTrees } from '../store/merge.js';
import type { Tree } from '../store/tree.js';
import { allProvidersOf, type ArtifactOf, laterDrops, originOf } from './origin.js';
import { RootFileSystem } from './root.js';
import { findUnmetNeeds } from './unmet-needs.js';

const MAX_FAULTS = 200;
const MAX_NAMED = 5;
/** ELF's `e_machine` number for each prefix of an architecture's name. */
const MACHINES = Object.entries({
  'x86-64': 62,
  'x86-32': 3,
  aarch64: 183,
  aarch32: 40,
  'power-isa': 21,
  rv: 243,
  la64: 258,
});

/** Finds what keeps an image's programs and scripts from starting, and its dangling symlinks. */
export function faultsOf(image: Element, files: Tree, artifactOf: ArtifactOf, blobs: Blobs): ImageFault[] {
  const mergedWith = (elements: () => Element[]) =>
    once(() => {
      const trees = [...elements().flatMap((element) => artifactOf(element)?.files ?? []), files];
      return new RootFileSystem(mergeTrees(trees.map((tree) => ({ owner: tree, tree }))).tree, blobs);
    });
  const unmet = findUnmetNeeds(new RootFileSystem(files, blobs), {
    machine: MACHINES.find(([name]) => image.platform.architecture.startsWith(name))?.[1],
    commandFolders: image.environment.PATH?.split(':') ?? [],
    fallbackRoots: [
      mergedWith(() => allProvidersOf(image).reverse()),
      mergedWith(() => fullScope([image]).filter((each) => each !== image)),
    ],
  });
  return unmet.slice(0, MAX_FAULTS).map(({ need, name, neededBy, missingPaths }) => ({
    need,
    name,
    count: neededBy.size,
    neededBy: sorted(neededBy).slice(0, MAX_NAMED),
    origins: missingPaths
      .flatMap((path) => originOf(image, path, artifactOf) ?? [])
      .flatMap((origin) => [origin, ...laterDrops(image, origin)]),
  }));
}
