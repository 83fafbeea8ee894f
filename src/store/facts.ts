/** What a compose element did with the files of one split domain. */
export interface DomainShare {
  readonly domain: string;
  readonly keptFiles: number;
  readonly keptBytes: number;
  readonly droppedFiles: number;
  readonly droppedBytes: number;
}

/** How much of one element's split domain an image has kept. */
export interface ImagePart {
  readonly element: string;
  readonly domain: string;
  readonly files: number;
  readonly bytes: number;
}

/** Where a path of an image comes from. Elements are given by their identity. */
export interface FileOrigin {
  readonly path: string;
  readonly isFolder: boolean;
  /** The element whose artifact has the path. */
  readonly holder: string;
  /** The compose or filter element that kept or dropped the path, if any. */
  readonly cutter?: string;
  readonly domains: readonly string[];
}

/** Something that files of an image need, and do not find. */
export interface ImageFault {
  /**
   * - `uncached`: a library in a folder of ld.so.conf, which the loader's cache does not list.
   * - `unsearched`: a library in a folder that the loader does not look in.
   * - `mode`: a loader or an interpreter that is not executable.
   * - `target`: that of a link.
   */
  readonly need: 'loader' | 'interpreter' | 'library' | 'uncached' | 'unsearched' | 'mode' | 'target';
  /** A path, or the name of a library or a command. */
  readonly name: string;
  /** The number of files that need it. */
  readonly count: number;
  /** The paths of the first few of those files. */
  readonly neededBy: readonly string[];
  /** The origins of the files and links that would fix the fault. */
  readonly origins: readonly FileOrigin[];
}

/**
 * What reports need and BuildStream's message has no field for. An artifact from a remote of `bst` has only `bytes`.
 */
export interface ArtifactFacts {
  readonly bytes: number;
  readonly buildSeconds?: number;
  /** When the build began, in milliseconds since 1970. */
  readonly builtAt?: number;
  /** The sandbox that ran the element's commands, if it has any. */
  readonly sandbox?: 'native' | 'buildbox' | 'remote';
  /** Set after an early cutoff: the key of the artifact that had the same jobs, and the time that those jobs took. */
  readonly reused?: { readonly key: string; readonly seconds: number };
  /**
   * This and the following fields are for images. They are computed at build time, as a later run restores no
   * dependencies.
   */
  readonly domains?: readonly DomainShare[];
  readonly parts?: readonly ImagePart[];
  readonly faults?: readonly ImageFault[];
}
