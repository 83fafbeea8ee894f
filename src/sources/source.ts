// This folder turns the `sources` of an element into keys, files and new refs. Start with the types in this file: a
// `SourceKind` makes a `Source` from a `SourceDefinition`, and the source downloads through a `FetchContext`. kinds.ts
// lists the kinds, fetcher.ts implements the downloads, gather.ts combines an element's sources into one tree, and
// tracking.ts finds new refs.
import type { Warn } from '../diagnostics/diagnostic.js';
import type { KeyInput } from '../document/key-encoding.js';
import type { Mapping, Node, PlainMapping, Scalar } from '../document/nodes.js';
import type { YamlFields } from '../document/values.js';
import type { NetworkSettings } from '../network/retries.js';
import type { Files } from '../store/files.js';
import type { Store } from '../store/store.js';
import type { FileEntry, Tree } from '../store/tree.js';
import type { Upstream } from './upstream.js';

/** @internal The Python file of a kind that a project declares. */
export interface PinnedPlugin {
  readonly path: string;
  /** The path as messages show it. */
  readonly name: string;
  /** For a pip origin, the folder that the package is installed in. */
  readonly packagesFolder?: string;
  /** The kind's name under `plugins`. */
  readonly declaration: Scalar;
  readonly allowsDeprecated: boolean;
  /** The file's text. */
  readonly python: string;
  /** The SHA-256 of the file, and of the modules beside it that it imports. */
  readonly hash: string;
  /** The first release of its package that has this file. Absent if Compositor does not know the file. */
  readonly release: string | undefined;
}

/** A `linked file` is a file, or a symlink to one. */
export type PathKind = 'file' | 'linked file' | 'folder';

/** @internal The parts of a project that its Python plugins can use. */
export interface PluginProject {
  readonly folder: string;
  pathOf(node: Scalar, expected?: PathKind): string;
  readonly warn: Warn;
  /** Like `warn`, but throws if the project lists the code under `fatal-warnings`. */
  readonly warnOrFail: Warn;
}

/**
 * @internal The places where a source's ref may be written. Native kinds get them merged, and Python plugins do not.
 */
export interface SourceRefs {
  /** The source's keys in the element's file. */
  readonly inline: Mapping;
  /** The source's entry in a refs file. */
  readonly stored: Mapping | undefined;
  /** True if the source's own project keeps refs in refs files, so that an inline ref is ignored. */
  readonly ignoresInline: boolean;
  /** True if the top project keeps refs in refs files, so that tracking writes there. */
  readonly tracksToFile: boolean;
}

/** @internal The element and project that a source is declared in. Python plugins need these. */
export interface SourceSite {
  /** The element's name in its own project. `index` is the source's position in the element's list. */
  readonly element: string;
  readonly index: number;
  readonly declaration: Mapping;
  readonly refs: SourceRefs;
  readonly project: PluginProject;
  /** Sources that share this object have the same aliases. */
  readonly aliasScope: object;
  provenanceAttributes(): readonly string[];
}

/** What a kind is given to make a source from. */
export interface SourceDefinition {
  /** The source's keys, with variables expanded, and without the keys that all kinds share. */
  readonly config: Mapping;
  /** @internal The Python file that the project pins for this kind, if there is one. */
  readonly plugin?: PinnedPlugin;
  /** @internal */
  readonly site: SourceSite;
  /** Returns the absolute path of a file or folder in the project. Throws for a path outside of the project. */
  projectPath(node: Scalar, expected?: PathKind): string;
  /** @internal True if a file below a path from `projectPath` counts as part of the project. */
  readonly isInProject: (file: string) => boolean;
  /** Checks a URL's alias, and finds its mirrors. */
  upstream(url: string): Upstream;
  /** @internal Returns the address that an alias stands for, or undefined if the project has no such alias. */
  optionalAlias(name: string): Upstream | undefined;
}

export interface UnpackOptions {
  /** By default `tar`, with any compression. */
  readonly format?: 'tar' | 'zip';
  /** A glob. Only the content of the first folder that matches is extracted. */
  readonly baseDir?: string;
  /** Globs for the members of a tar file to leave out. */
  readonly exclude?: readonly string[];
}

/** The services that a source fetches and tracks with. Transfers use mirrors, proxies and `.netrc`, and are retried. */
export interface FetchContext {
  readonly files: Files;
  readonly signal?: AbortSignal;
  /** Downloads a file into the store. Without `sha256`, any content is accepted, and the file's digest has its hash. */
  download(upstream: Upstream, sha256?: string): Promise<FileEntry>;
  unpack(upstream: Upstream, sha256: string, options?: UnpackOptions): Promise<Tree>;
  /** Downloads text that is not stored, such as an index of versions. */
  text(upstream: Upstream, headers?: Readonly<Record<string, string>>): Promise<string>;
  /** Writes `tree` to a temporary folder, runs `work` on it, and returns the folder's content afterwards. */
  inFolder(tree: Tree, work: (folder: string) => Promise<unknown>): Promise<Tree>;
  /** @internal */
  readonly store: Store;
  /** @internal */
  readonly network: NetworkSettings;
  /** @internal Calls `work` with each address of `upstream` in turn, until a call throws no `NetworkFault`. */
  fromAnyMirror<T>(upstream: Upstream, work: (address: string) => Promise<T>): Promise<T>;
  /** @internal Downloads from the first address that has the right content. The file is valid only during `work`. */
  withFile<T>(upstream: Upstream, sha256: string | undefined, work: (file: string) => Promise<T>): Promise<T>;
  /** @internal Returns the tree that is stored under `key`. If there is none, calls `make` and stores its result. */
  cachedTree(key: KeyInput, make: () => Promise<Tree>): Promise<Tree>;
}

/** One file or commit that a source is made from, in the terms of BuildStream's source provenance. */
export interface SourceInfo {
  readonly url: string;
  /** Such as `remote-file`, `git` or `local`. */
  readonly medium: string;
  /** Such as `sha256` or `commit`. */
  readonly versionType: string;
  readonly version: string;
  /** The human-readable version, such as `1.2.3`. */
  readonly versionGuess?: string;
  readonly extra?: Readonly<Record<string, string | undefined>>;
  /** Replaces the `provenance` that the source declares. */
  readonly provenance?: Mapping;
}

export interface Source {
  /** The source's part of its element's cache key. Undefined if the source still needs a ref. */
  readonly key: KeyInput | undefined;
  /** The commit or hash that pins the content. A source inside the project has none. */
  readonly ref?: string;
  /** @internal Set if the content is exactly this folder, so that a junction can be loaded in place. */
  readonly folder?: string;
  /** @internal Set if the content is a local file or folder. */
  readonly localPath?: { readonly onDisk: string; readonly written: string };
  /** @internal Maps each project file that the source uses to a fingerprint, which changes when the file does. */
  files?(): Record<string, string>;
  /**
   * True if the source changes the earlier sources' files. `fetch` then gets their tree, and its result replaces it.
   */
  readonly rewrites?: boolean;
  /** Absent if only the key is known: an element that needs the content must come from a cache. */
  fetch?(context: FetchContext, previous: Tree): Tree | Promise<Tree>;
  /** @internal Set if `fetch` is absent because the project lacks a setting. Holds the text of the error. */
  readonly missingSetting?: { readonly message: string; readonly hint: string };
  /** @internal The operations that the native kind lacks, and that the Python plugin performs instead. */
  readonly delegatedToPlugin?: readonly ('fetch' | 'track')[];
  /**
   * Finds the newest ref, and returns the keys to set in the source, or undefined if the ref stays. `previous` fetches
   * the element's earlier sources.
   */
  track?(context: FetchContext, previous: () => Promise<Tree>): Promise<YamlFields | undefined>;
  /** Says where the content comes from, for manifests. */
  describe?(): readonly SourceInfo[];
  /** @internal Replaces `describe` for a Python plugin, which gives finished manifest records. */
  records?(): Promise<PlainMapping[]>;
  /** @internal Describes the source for an SBOM, if its kind has no source info in `bst`. */
  describeForSbom?(): readonly SourceInfo[];
  /** @internal Describes further content that takes a download to find, such as git submodules. */
  describeRemote?(context: FetchContext): Promise<readonly SourceInfo[]>;
  /** @internal Like `describe`, in the form that manifests had before BuildStream had source provenance. */
  locations?(): readonly ManifestLocation[];
}

/** @internal A source's entry in a manifest of the form that predates source provenance. */
export type ManifestLocation = { readonly type: string } & Readonly<
  Record<string, string | readonly string[] | undefined>
>;

export type SourceKind = (definition: SourceDefinition) => Source | Promise<Source>;

/** A source as an element lists it. */
export interface ElementSource {
  readonly kind: string;
  /** The folder that the source is staged in, below the root of the element's sources. */
  readonly directory?: string;
  /** @internal */
  readonly declaration: Node;
  /** Absent if the kind is a Python plugin that does not run and has no native version. */
  readonly source: Source | undefined;
  /** @internal True if the native kind replaces a Python plugin that it was not checked against. */
  readonly isUnchecked?: boolean;
  /** @internal If a Python plugin stages the source, the hash of that plugin's file. */
  readonly pluginHash?: string;
  /** @internal If the source is a composite's checkout, its folder as `composites.yml` writes it. */
  readonly composite?: string;
  /** @internal Absent for a composite's checkout, which cannot be tracked. */
  readonly tracking?: TrackingInfo;
}

/** @internal What tracking needs: a source's current keys, and a way to make the source again with a new ref. */
export interface TrackingInfo {
  readonly config: Mapping;
  /** The source's entry in the top project's refs file, if it has one. */
  readonly stored: Mapping | undefined;
  readonly definition: SourceDefinition;
  redefine(config: Mapping): Promise<Source | undefined>;
}
