import type { Warn } from '../diagnostics/diagnostic.js';
import type { KeyInput } from '../document/key-encoding.js';
import type { Mapping, Node, PlainMapping, Scalar } from '../document/nodes.js';
import type { ValueFields } from '../document/values.js';
import type { NetworkSettings } from '../network/retries.js';
import type { Files } from '../store/files.js';
import type { Store } from '../store/store.js';
import type { FileEntry, Tree } from '../store/tree.js';
import type { SourceInfo } from './info.js';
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

/** @internal What a Python plugin is told of the project that uses it. */
export interface PluginProject {
  readonly folder: string;
  pathOf(node: Scalar, expected?: PathKind): string;
  readonly warn: Warn;
  /** Throws instead if the project lists the code under `fatal-warnings`. */
  readonly warnOrFail: Warn;
}

/** @internal Where a source's ref may be written. Native kinds get these merged, and a Python plugin reads each itself. */
export interface SourceRefs {
  /** The source's keys in its element. */
  readonly inline: Mapping;
  /** Its entry in a refs file. */
  readonly stored: Mapping | undefined;
  /** Whether its own project keeps refs in files. */
  readonly ignoresInline: boolean;
  /** Whether the top project does, which decides where tracking writes. */
  readonly tracksToFile: boolean;
}

/** @internal Where a source stands, as far as a Python plugin can tell. */
export interface SourceSite {
  /** The element's name in its own project, and the source's place in its list. */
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
  /** With its variables expanded, and without the keys that all kinds share. */
  readonly config: Mapping;
  /** @internal For a plugin's kind, the file that the project pins, if it pins one. */
  readonly plugin?: PinnedPlugin;
  /** @internal */
  readonly site: SourceSite;
  /** The absolute path of something that the project holds. It fails for anything outside. */
  projectPath(node: Scalar, expected?: PathKind): string;
  /** @internal Whether something below such a path belongs to the project. */
  readonly shows: (file: string) => boolean;
  /** Checks a URL's alias, and finds its mirrors. */
  upstream(url: string): Upstream;
  /** @internal The address that an alias stands for, if the project has it. */
  optionalAlias(name: string): Upstream | undefined;
}

export interface UnpackOptions {
  /** By default `tar`, with any compression. */
  readonly format?: 'tar' | 'zip';
  /** A glob. The first folder that matches is taken in place of the whole. */
  readonly baseDir?: string;
  /** Globs for the members of a tar file to leave out. */
  readonly exclude?: readonly string[];
}

/** What a source fetches and tracks with. Transfers use mirrors, proxies and `.netrc`, and are tried again. */
export interface FetchContext {
  readonly files: Files;
  readonly signal?: AbortSignal;
  /** Without a hash to expect, it takes what comes. The file's digest then has its SHA-256. */
  download(upstream: Upstream, sha256?: string): Promise<FileEntry>;
  unpack(upstream: Upstream, sha256: string, options?: UnpackOptions): Promise<Tree>;
  /** An answer that is not kept, such as an index of versions. */
  text(upstream: Upstream, headers?: Readonly<Record<string, string>>): Promise<string>;
  /** Lends a folder that holds a tree, for a program of the host to work in, and gives what it holds afterwards. */
  inFolder(tree: Tree, work: (folder: string) => Promise<unknown>): Promise<Tree>;
  /** @internal */
  readonly store: Store;
  /** @internal */
  readonly network: NetworkSettings;
  /** @internal Tries each address until `work` throws no `NetworkFault`. */
  fromAny<T>(upstream: Upstream, work: (address: string) => Promise<T>): Promise<T>;
  /** @internal Lends the file, from the first address that has the right content. */
  withFile<T>(upstream: Upstream, sha256: string | undefined, work: (file: string) => Promise<T>): Promise<T>;
  /** @internal The tree that the store has under a key, or else the one that `make` gives. */
  kept(key: KeyInput, make: () => Promise<Tree>): Promise<Tree>;
}

export interface Source {
  /** What goes into cache keys. Absent if the source has no ref. */
  readonly key: KeyInput | undefined;
  /** What pins its content. A source that lies in the project has none. */
  readonly ref?: string;
  /** @internal Set if the content is simply this folder, which a junction can then load in place. */
  readonly folder?: string;
  /** @internal Set if the content is a file or a folder of the user's own. */
  readonly localPath?: { readonly onDisk: string; readonly written: string };
  /** @internal For each file that it takes from the project, something that changes when the file does. */
  files?(): Record<string, string>;
  /** Set if it changes what the sources before it gave. `fetch` then gets that, and its result replaces it. */
  readonly rewrites?: boolean;
  /** Absent if only the key is known: an element that needs the content must come from a cache. */
  fetch?(context: FetchContext, previous: Tree): Tree | Promise<Tree>;
  /** @internal Why there is no `fetch`, if the project can change that. */
  readonly lack?: { readonly message: string; readonly hint: string };
  /** @internal What the native version lacks, and the Python plugin does for it. */
  readonly leavesToPlugin?: readonly ('fetch' | 'track')[];
  /**
   * Finds the newest ref, as the keys to set in the source. Nothing means that the ref stays.
   * `previous` fetches the sources before it.
   */
  track?(context: FetchContext, previous: () => Promise<Tree>): Promise<ValueFields | undefined>;
  /** Where its content comes from, for manifests. */
  describe?(): readonly SourceInfo[];
  /** @internal A Python plugin's answer to the same, as the records that manifests hold. */
  records?(): Promise<PlainMapping[]>;
  /** @internal What an SBOM lists for it, if its plugin gives no source info. */
  describeForSbom?(): readonly SourceInfo[];
  /** @internal What else it takes, which only its server can tell. */
  discover?(context: FetchContext): Promise<readonly SourceInfo[]>;
  /** @internal The same in the form that manifests had before there was source provenance. */
  locations?(): readonly Location[];
}

/** @internal */
export type Location = { readonly type: string } & Readonly<Record<string, string | readonly string[] | undefined>>;

export type SourceKind = (definition: SourceDefinition) => Source | Promise<Source>;

/** A source as an element lists it. */
export interface ElementSource {
  readonly kind: string;
  /** Where it goes, below the root of the element's sources. */
  readonly directory?: string;
  /** @internal */
  readonly declaration: Node;
  /** Absent if the kind is a Python plugin that does not run and has no native version. */
  readonly source: Source | undefined;
  /** @internal Whether its kind stands in for a plugin that it was not checked against. */
  readonly isUnchecked?: boolean;
  /** @internal If a Python plugin stages it, the hash of that plugin's file. */
  readonly pluginHash?: string;
  /** @internal If it is a composite's checkout, its folder as `composites.yml` writes it. */
  readonly composite?: string;
  /** @internal Absent if a composite stands in for it. */
  readonly pinning?: Pinning;
}

/** @internal Where a source's ref is, and what it would be with another. */
export interface Pinning {
  readonly config: Mapping;
  /** Its entry in the top project's refs file, if it has one. */
  readonly stored: Mapping | undefined;
  readonly definition: SourceDefinition;
  redefine(config: Mapping): Promise<Source | undefined>;
}
