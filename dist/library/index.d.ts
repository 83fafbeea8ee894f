type Severity = "error" | "warning" | "notice";
interface Place {
	/** The file as the project names it, such as `sdk.bst:libs/zlib.bst`. */
	readonly file: string;
	/** The file on disk. */
	readonly path?: string;
	readonly line?: number;
	readonly column?: number;
	/** The column just after the text that the place marks. */
	readonly endColumn?: number;
	/** The text of `line`. */
	readonly excerpt?: string;
	/** The includes and junctions that led to the file, innermost first. */
	readonly via?: readonly string[];
}
export interface Diagnostic extends Partial<Place> {
	readonly severity: Severity;
	/** A stable name to search for, such as `missing-file`. docs/codes.md lists them all. */
	readonly code: string;
	readonly message: string;
	readonly hint?: string;
	/** Lines to show as they are: a list of files, or the end of a log. */
	readonly details?: readonly string[];
	/** The element whose build the diagnostic is about. */
	readonly element?: string;
	/** For a failed command, the first real error in its output. */
	readonly cause?: LogCause;
	/** What is at fault, such as a missing file. Diagnostics with the same code and subject are shown as one. */
	readonly subject?: string;
	/** The other places that have this error. */
	readonly alsoAt?: readonly Pick<Diagnostic, "file" | "path" | "line" | "element">[];
	/** How many elements cannot be loaded or built because of this error. */
	readonly stops?: number;
	/** For an `internal-error` or a `system-error`, where it was thrown, one line for each frame. */
	readonly stack?: readonly string[];
}
interface LogCause extends Partial<Place> {
	/** The line that states the error. */
	readonly message: string;
	/** The line in `message`, with the neighbouring lines that belong to the same error. */
	readonly lines: readonly string[];
}
declare class DiagnosticError extends Error {
	readonly diagnostics: readonly Diagnostic[];
	readonly name = "DiagnosticError";
	constructor(diagnostics: readonly Diagnostic[]);
}
/** What a trait's method returns, directly or as a promise. `undefined` leaves the answer to the other traits. */
export type Answer<T> = T | undefined | Promise<T | undefined>;
export interface AssetAction {
	readonly name: string;
	/** `compositor assets run` prints the return value. */
	readonly run: (...args: string[]) => unknown;
	readonly category?: string;
	readonly icon?: string;
	/** A hidden action can be run, but is not listed. */
	readonly hidden?: boolean;
}
/** A diagnostic from a trait. The severity defaults to `warning`, and the code to the trait's name. */
export type TraitDiagnostic = Partial<Diagnostic> & Pick<Diagnostic, "message">;
/**
 * One aspect of an asset. A subclass chooses its assets with a static `canBind`, and implements any of the optional
 * methods below.
 */
export declare abstract class Trait {
	readonly asset: Asset;
	/** Defaults to the name of the class. */
	static readonly traitName?: string;
	/** Traits with a higher importance are asked first. Defaults to 0. */
	static readonly importance?: number;
	/** If true, the trait also binds when an asset is requested with `lightweight: true`, so it should be cheap. */
	static readonly lightweight?: boolean;
	constructor(asset: Asset);
	get identifier(): string;
	label?(): Answer<string>;
	/** One line about the asset. */
	info?(): Answer<string>;
	icon?(): Answer<string>;
	parent?(): Answer<string>;
	statusIcons?(): Answer<readonly string[]>;
	children?(): Answer<readonly string[]>;
	actions?(): Answer<readonly AssetAction[]>;
	diagnostics?(): Answer<readonly TraitDiagnostic[]>;
	/** Fetches the asset's content to this machine. Returns true if it fetched anything. */
	pull?(): Answer<boolean>;
	isVisible?(): Answer<boolean>;
	isValid?(): Answer<boolean>;
	customData?(): Answer<object>;
}
export interface TraitClass<T extends Trait = Trait> {
	readonly name: string;
	readonly traitName?: string;
	readonly importance?: number;
	readonly lightweight?: boolean;
	canBind(identifier: string, compositor: Compositor): Answer<boolean>;
	new (asset: Asset): T;
}
/** A search for assets. `Compositor.search` runs every discovery, and merges the results. */
export declare abstract class Discovery {
	readonly compositor: Compositor;
	/** Defaults to the name of the class. */
	static readonly discoveryName?: string;
	constructor(compositor: Compositor);
	/** Returns the identifiers that match `query`. With `from`, only those below the asset with that identifier. */
	abstract search(query: string, from: string | undefined): Answer<readonly string[]>;
}
export interface DiscoveryClass {
	readonly name: string;
	readonly discoveryName?: string;
	new (compositor: Compositor): Discovery;
}
/**
 * Returns a test for texts. A query with `*` or `?` must match the whole text. Any other query matches as a substring,
 * or, if it has choices such as `{a,b}`, as a pattern for the whole text.
 */
export declare function queryMatcher(query: string): (text: string) => boolean;
export interface ConfigurationSettings {
	/** Folders, which are searched to any depth for `.js`, `.mjs` and `.cjs` files. */
	readonly traitPaths?: readonly string[];
	readonly discoveryPaths?: readonly string[];
	readonly traits?: readonly TraitClass[];
	readonly discoveries?: readonly DiscoveryClass[];
	/** The names of the traits to leave out. Built-in traits can be disabled too. */
	readonly disabledTraits?: readonly string[];
	readonly disabledDiscoveries?: readonly string[];
}
/**
 * The traits and discoveries that a `Compositor` adds to its built-in ones, and those that it disables. A `Compositor`
 * reads its configuration once, on first use.
 */
export declare class Configuration implements ConfigurationSettings {
	readonly traitPaths: string[];
	readonly discoveryPaths: string[];
	readonly traits: TraitClass[];
	readonly discoveries: DiscoveryClass[];
	readonly disabledTraits: string[];
	readonly disabledDiscoveries: string[];
	constructor(settings?: ConfigurationSettings);
	/** Reads a configuration from a JSON file. Paths in the file are relative to the file's folder. */
	static load(file: string): Configuration;
	/**
	 * Writes the configuration as JSON. Classes that were registered in code cannot be saved: their names are returned,
	 * and listed in a process warning.
	 */
	save(file: string): string[];
}
export interface AssetOptions {
	/** If true, only the lightweight traits are bound. An asset that is already fully loaded keeps all its traits. */
	readonly lightweight?: boolean;
}
/** Creates assets: for each identifier, it asks every trait class whether to bind. */
export declare class Compositor {
	readonly configuration: Configuration;
	/** Warnings about the traits and discoveries that failed to load, or threw. */
	readonly warnings: Diagnostic[];
	/** The folder that local paths are relative to. */
	readonly directory: string;
	private readonly builtInNames;
	private readonly assets;
	private readonly reportedFailures;
	constructor(configuration?: Configuration, { directory }?: {
		readonly directory?: string;
	});
	/** Returns the asset for an identifier. The same identifier always gives the same object. */
	get(identifier: string, { lightweight }?: AssetOptions): Promise<Asset>;
	/** Runs every discovery, and returns the assets that they find, sorted by identifier. */
	search(query: string, from?: string, options?: AssetOptions): Promise<Asset[]>;
	private enabled;
}
/**
 * An identifier, such as a path or an element's name, and the traits that are bound to it. Each method asks the traits
 * and combines their answers.
 */
export declare class Asset {
	/** The bound traits by name, most important first. */
	private bound;
	private lightweightLoad?;
	private fullLoad?;
	/**
	 * The label for `toString`, which cannot await a trait. `traits` is the map of bound traits that the label came from.
	 */
	private cachedLabel?;
	readonly identifier: string;
	readonly compositor: Compositor;
	label(): Promise<string>;
	/** Returns the label that the asset had when it was loaded. */
	toString(): string;
	info(): Promise<string | undefined>;
	icon(): Promise<string | undefined>;
	parent(): Promise<string | undefined>;
	statusIcons(): Promise<string[]>;
	children(): Promise<string[]>;
	/** If two actions have the same name, the more important trait's action wins. */
	actions(): Promise<AssetAction[]>;
	action(name: string): Promise<AssetAction | undefined>;
	hasAction(name: string): Promise<boolean>;
	/** If a trait calls the asset invalid but gives no diagnostic, a warning that names the trait is added. */
	diagnostics(): Promise<Diagnostic[]>;
	/** Asks every trait to fetch the asset's content, even after one has succeeded. Returns true if any trait did. */
	pull(): Promise<boolean>;
	isVisible(): Promise<boolean>;
	isValid(): Promise<boolean>;
	/** Merges the traits' data shallowly. For a key that several traits set, the more important trait wins. */
	customData(): Promise<Record<string, unknown>>;
	traits(): Trait[];
	traitNames(): string[];
	/** Looks up a bound trait by class or by name, to reach the methods and fields that the trait adds. */
	trait<T extends Trait>(wanted: TraitClass<T>): T | undefined;
	trait(name: string): Trait | undefined;
	/** Binds the remaining traits: those that are not marked `lightweight`. */
	fullyLoad(): Promise<this>;
	private bind;
	/**
	 * Runs `work`, unless the same call on this asset is already in progress, in which case it returns undefined. A
	 * user's `label()` can therefore call `this.asset.label()` without endless recursion.
	 */
	private callUnlessRecursive;
	private isInCall;
	private firstAnswer;
	private allAnswers;
	private traitsImplementing;
}
/**
 * - `built`: in this run.
 * - `reused`: its key is new, but an earlier build had the same inputs, so no command ran.
 * - `cached`: the local store had it.
 * - `restored`: it came from a cache.
 * - `failed`: its build or its sources failed.
 * - `skipped`: it had to be built, but the run ended first or a dependency failed.
 * - `unneeded`: all that depends on it was cached.
 */
export type Status = "built" | "reused" | "cached" | "restored" | "failed" | "skipped" | "unneeded";
export type Activity = "fetching" | "tracking" | "restoring" | "pushing" | "building";
interface Span {
	readonly activity: Activity;
	readonly start: number;
	readonly end: number;
}
/** An event that a build emits while it runs. Elements are given by name. */
export type BuildEvent = {
	readonly type: "planned";
	readonly cached: number;
	readonly toRestore: number;
	readonly toBuild: number;
} | {
	readonly type: "started";
	readonly element: string;
	readonly activity: Activity;
}
/** Only with the option `verbose`: what a build's commands have printed. */
 | {
	readonly type: "output";
	readonly element: string;
	readonly lines: readonly string[];
} | {
	readonly type: "ended";
	readonly element: string;
	readonly activity: Activity;
} | {
	readonly type: "settled";
	readonly element: string;
	readonly status: Status;
	readonly seconds: number;
};
/** One difference in the inputs of a cache key. */
export interface Reason extends Partial<Pick<Place, "file" | "path" | "line">> {
	/** `dependency` means that only the key of a staged dependency changed. Every other type is a root cause. */
	readonly type: "new" | "variable" | "setting" | "source" | "ref" | "file" | "staging" | "dependency";
	/** The name of the variable, setting, source, file or element that changed. */
	readonly name: string;
	readonly message: string;
	readonly before?: string;
	readonly after?: string;
}
type Node = Scalar | Sequence | Mapping;
type Plain = string | readonly Plain[] | PlainMapping;
interface PlainMapping {
	readonly [key: string]: Plain;
}
declare abstract class BaseNode {
	get place(): Place | undefined;
	error(code: string, message: string, hint?: string): DiagnosticError;
	asScalar(subject?: string): Scalar;
	asSequence(subject?: string): Sequence;
	asMapping(subject?: string): Mapping;
	private wrongType;
}
declare class Scalar extends BaseNode {
	readonly text: string;
	boolean(subject: string): boolean;
	integer(subject: string): number;
	oneOf<const T extends string>(choices: readonly T[], subject: string): T;
	plain(): string;
}
declare class Sequence extends BaseNode {
	readonly items: readonly Node[];
	plain(): Plain[];
}
declare class Mapping extends BaseNode {
	private allTexts?;
	readonly entries: ReadonlyMap<string, Node>;
	get(key: string): Node | undefined;
	required(key: string): Node;
	scalar(key: string): Scalar;
	optionalScalar(key: string): Scalar | undefined;
	string(key: string): string;
	optionalString(key: string): string | undefined;
	boolean(key: string): boolean | undefined;
	integer(key: string): number | undefined;
	oneOf<const T extends string>(key: string, choices: readonly T[]): T | undefined;
	/** Returns the mapping under `key`, or an empty mapping if the key is missing. */
	mapping(key: string): Mapping;
	/** Returns the items of the list under `key`, or an empty list if the key is missing. */
	list(key: string): readonly Node[];
	scalars(key: string): Scalar[];
	strings(key: string): string[];
	mappings(key: string): Mapping[];
	/** Returns the entries as strings. Throws if a value is a list or a mapping. */
	texts(): Readonly<Record<string, string>>;
	allowOnly(keys: readonly string[]): this;
	plain(): PlainMapping;
}
type KeyInput = string | number | boolean | null | Node | Encoded | readonly KeyInput[] | KeyFields;
interface KeyFields {
	readonly [name: string]: KeyInput | undefined;
}
declare class Encoded {
	readonly json: string;
	private constructor();
	static of(input: KeyInput): Encoded;
	/** Wraps JSON that is already in the form that `bst` hashes. */
	static verbatim(json: string): Encoded;
	/** A much faster `of`, for plain values whose fields are already sorted by name. */
	static ofOrdered(input: unknown): Encoded;
}
declare class Variables {
	private readonly parent?;
	private readonly own;
	private readonly values;
	private readonly shared;
	/**
	 * The names that this layer defines, and all names that refer to them. Only these can differ from the parent's
	 * values.
	 */
	private readonly affected;
	get(name: string): string | undefined;
	/** Returns the value of every variable that can be resolved. After `check` has passed, that is every variable. */
	all(): Record<string, string>;
	private expandNode;
	/** For each name, the variables whose definitions refer to it. */
	private readonly referrers;
	/** The names that only a child layer can resolve, such as those that refer to `element-name`. */
	private readonly unresolvable;
	private known;
	/** Resolves a variable with an explicit stack, because a chain of references can be thousands of variables long. */
	private resolve;
	private refuseUndefined;
	private refuseCycle;
}
interface Digest {
	readonly hash: string;
	readonly size: number;
}
interface FileEntry {
	readonly type: "file";
	readonly digest: Digest;
	readonly executable: boolean;
}
interface LinkEntry {
	readonly type: "symlink";
	readonly target: string;
}
export type Entry = FileEntry | LinkEntry | Tree;
/** An immutable folder of the Merkle tree. Its entries are loaded, and its digest is computed, on first use. */
export declare class Tree {
	private readonly load;
	private named?;
	readonly type = "directory";
	private loaded?;
	private bytes?;
	private constructor();
	get entries(): ReadonlyMap<string, Entry>;
	get digest(): Digest;
	get isEmpty(): boolean;
	/** The total size of all files in this folder and below, in bytes. */
	get size(): number;
	sortedEntries(): [
		string,
		Entry
	][];
}
type Environment = Readonly<Record<string, string>>;
interface Command {
	/** A script for `sh -e`. */
	readonly text: string;
	readonly environment: Environment;
	/** The configuration node that holds the command. If the command fails, the error points there. */
	readonly origin?: {
		readonly place: Place | undefined;
	};
}
interface SandboxLayout {
	readonly root: Tree;
	/** The folders that may change. `/` makes all of the root writable. */
	readonly writable: readonly string[];
	readonly workingDirectory: string;
}
interface Job extends SandboxLayout {
	readonly commands: readonly Command[];
	/** The folder whose content is the result. */
	readonly collect: string;
}
declare const SANDBOX_MODES: readonly [
	"auto",
	"native",
	"buildbox"
];
type SandboxMode = (typeof SANDBOX_MODES)[number];
interface ExecutionUse {
	readonly name: string;
	/** The number of jobs that ran. `cached` counts those that the action cache answered. */
	readonly executed: number;
	readonly cached: number;
	readonly sentBytes: number;
	readonly receivedBytes: number;
}
type YamlValue = string | boolean | readonly YamlValue[] | YamlFields;
interface YamlFields {
	readonly [key: string]: YamlValue | undefined;
}
/** The functions with which kinds make and read trees. A tree never changes, so `put` and `merge` return a new tree. */
export interface Files {
	readonly empty: Tree;
	file(content: string | Uint8Array, executable?: boolean): FileEntry;
	/** Returns the entry at a path, and follows symlinks as if the tree were the root. */
	at(tree: Tree, location: string): Entry | undefined;
	/** The content of the file at a path, read as UTF-8. */
	text(tree: Tree, location: string): string | undefined;
	/** Sets the entry at a path, and makes the folders on the way. `undefined` removes the entry. */
	put(tree: Tree, location: string, entry: Entry | undefined): Tree;
	/** Later trees go on top. */
	merge(...trees: Tree[]): Tree;
}
declare class Upstream {
	/** The URL as the project writes it, with its alias. */
	readonly written: string;
	/** The URL with its alias expanded, ignoring mirrors. */
	get address(): string;
	/** Returns this URL with `suffix` appended, at every mirror too. */
	below(suffix: string): Upstream;
	private changed;
}
type PathKind = "file" | "linked file" | "folder";
/** What a kind is given to make a source from. */
export interface SourceDefinition {
	/** The source's keys, with variables expanded, and without the keys that all kinds share. */
	readonly config: Mapping;
	/** Returns the absolute path of a file or folder in the project. Throws for a path outside of the project. */
	projectPath(node: Scalar, expected?: PathKind): string;
	/** Checks a URL's alias, and finds its mirrors. */
	upstream(url: string): Upstream;
}
interface UnpackOptions {
	/** By default `tar`, with any compression. */
	readonly format?: "tar" | "zip";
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
}
interface SourceInfo {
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
	/**
	 * True if the source changes the earlier sources' files. `fetch` then gets their tree, and its result replaces it.
	 */
	readonly rewrites?: boolean;
	/** Absent if only the key is known: an element that needs the content must come from a cache. */
	fetch?(context: FetchContext, previous: Tree): Tree | Promise<Tree>;
	/**
	 * Finds the newest ref, and returns the keys to set in the source, or undefined if the ref stays. `previous` fetches
	 * the element's earlier sources.
	 */
	track?(context: FetchContext, previous: () => Promise<Tree>): Promise<YamlFields | undefined>;
	/** Says where the content comes from, for manifests. */
	describe?(): readonly SourceInfo[];
}
export type SourceKind = (definition: SourceDefinition) => Source | Promise<Source>;
interface ElementSource {
	readonly kind: string;
	/** The folder that the source is staged in, below the root of the element's sources. */
	readonly directory?: string;
	/** Absent if the kind is a Python plugin that does not run and has no native version. */
	readonly source: Source | undefined;
}
interface ProjectFacts {
	readonly name: string;
}
interface Dependency {
	readonly element: Element;
	/** The dependency's name as the depending element wrote it. */
	readonly path: string;
	readonly build: boolean;
	readonly runtime: boolean;
	/** True if a change in this dependency rebuilds the depending element even in non-strict mode. */
	readonly strict: boolean;
	/** One mapping for each time that the dependency is listed with a `config`. */
	readonly configs: readonly Mapping[];
}
/** An element as its file and project define it, with everything composed and expanded. */
export interface Definition {
	/** The full name: the element path from the top project, such as `sdk.bst:libs/zlib.bst`. */
	readonly name: string;
	/** The name inside its own project. */
	readonly localName: string;
	readonly kind: string;
	readonly description: string;
	readonly project: ProjectFacts;
	/** The element's YAML, with includes and conditions applied. Use it to give a diagnostic a place. */
	readonly document: Mapping;
	/** The direct dependencies in staging order. `buildDependencies` and `runtimeDependencies` keep that order. */
	readonly dependencies: readonly Dependency[];
	readonly buildDependencies: readonly Element[];
	readonly runtimeDependencies: readonly Element[];
	readonly sources: readonly ElementSource[];
	readonly variables: Variables;
	readonly environment: Environment;
	readonly config: Mapping;
	readonly publicData: Mapping;
}
/** A loaded element. It is plain data: its keys and build state are kept in separate tables. */
export interface Element extends Definition {
}
/** The implementation of an element's `kind`, such as `manual` or `compose`. */
export interface ElementKind {
	/**
	 * The default `variables`, `config` and so on of the kind's elements. A YAML file beside the plugin replaces them.
	 */
	readonly defaults?: PlainMapping;
	/** Part of the key of every element of this kind. Increment it when the same input gives a different result. */
	readonly version?: number;
	/** True if a change in any build dependency rebuilds the element, even in non-strict mode. */
	readonly strict?: boolean;
	readonly forbids?: readonly ("sources" | "runtime-dependencies" | "build-dependencies")[];
	/** True if the element's dependencies may have a `config`. */
	readonly configuresDependencies?: boolean;
	/** Validates one element, and returns the recipe that builds it. */
	configure(element: Definition): Recipe;
}
/** The key input and the build steps of one element. `ElementKind.configure` returns it. */
export interface Recipe {
	/** Every part of the element's configuration that can change the result. */
	readonly key: KeyInput;
	/** If true, the environment and the platform are part of the key. */
	readonly runsCommands: boolean;
	/**
	 * Defaults to `runsCommands`. Set it to false if the build runs no command although the key must say that it does.
	 * The element then builds on any machine.
	 */
	readonly needsSandbox?: boolean;
	/** Returns the sandbox as it is before the first command, for `shell --build`. */
	prepare?(workshop: Workshop): Promise<SandboxLayout & {
		readonly environment: Environment;
	}>;
	/**
	 * Builds the artifact. If it is absent, Compositor can only compute the key, and the artifact must come from a cache.
	 */
	assemble?(workshop: Workshop): Product | Promise<Product>;
}
/** The result of `Recipe.assemble`: the content of the artifact. */
export interface Product {
	readonly files: Tree;
	/** Domains of public data that the build adds or replaces. */
	readonly publicData?: PlainMapping | Mapping;
}
/** The operations that a recipe uses during a build: reading artifacts and sources, staging, and running commands. */
export interface Workshop {
	readonly files: Files;
	artifactOf(dependency: Element): {
		readonly files: Tree;
		publicData(): Mapping;
	};
	sources(): Promise<Tree>;
	/** Returns where the sources of any element come from, in the form of `sourceInfo` in the output of `show`. */
	sourceInfo(element: Element): Promise<PlainMapping[]>;
	/** Returns the elements and their transitive runtime dependencies, in staging order. */
	withRuntime(elements: readonly Element[]): Element[];
	/** Merges the artifacts of these elements, in order, and reports overlaps. */
	stage(elements: readonly Element[]): Tree;
	/** Runs the integration commands of these elements, in order, on a root that holds them. */
	integrate(root: Tree, elements: readonly Element[]): Promise<Tree>;
	/** Runs a job in the sandbox, and returns its `collect` folder. Throws if a command fails. */
	run(job: Job): Promise<Tree>;
	/** Reports a warning. Throws instead if the project lists the code under `fatal-warnings`. */
	warn(warning: Omit<Diagnostic, "severity">): void;
}
declare const SCOPES: readonly [
	"none",
	"run",
	"build",
	"all"
];
type Scope = (typeof SCOPES)[number];
declare const ERROR_POLICIES: readonly [
	"continue",
	"quit",
	"terminate"
];
type ErrorPolicy = (typeof ERROR_POLICIES)[number];
declare const BUILD_TREE_POLICIES: readonly [
	"auto",
	"always",
	"never"
];
interface RunSettings {
	/** How many elements build at once. */
	readonly builders: number;
	/** How many elements fetch at once. */
	readonly fetchers: number;
	/** The value of `%{max-jobs}`. 0 means the number of cores, up to 8. */
	readonly maxJobs: number;
	/** How many jobs all builds together may run. By default the number of cores, or `maxJobs` if that is more. */
	readonly jobs: number;
	/** The seconds after which a build is ended. By default there is no limit. */
	readonly elementTimeout: number | undefined;
	/** The seconds after which no further build starts. By default there is no limit. */
	readonly timeBudget: number | undefined;
	readonly networkRetries: number;
	/** The seconds for which a transfer may make no progress. */
	readonly networkTimeout: number;
	readonly onError: ErrorPolicy;
	/** How many lines of a failed build's log to show. */
	readonly errorLines: number;
	/**
	 * With `never`, the build tree of a failed build is discarded. The tree of a successful build is always discarded.
	 */
	readonly cacheBuildtrees: (typeof BUILD_TREE_POLICIES)[number];
}
declare const PYTHON_MODES: readonly [
	"auto",
	"always",
	"never"
];
type PythonMode = (typeof PYTHON_MODES)[number];
interface AffectedElement {
	readonly name: string;
	readonly key: string | null;
	/** The key in the base. Null if the element is new, or had no key. */
	readonly keyBefore: string | null;
	/** True if the store or a cache has an artifact under the new key. */
	readonly isCached: boolean;
	/** True if only dependencies changed, so that early cutoff skips the build if their files come out the same. */
	readonly mayBeReused: boolean;
	readonly reasons: readonly Reason[];
}
interface RootCause {
	readonly name: string;
	readonly reasons: readonly Reason[];
	/** The number of elements whose keys change because of this one, including itself. */
	readonly reach: number;
}
interface SizeChange {
	readonly name: string;
	/** Absent if neither the store nor a cache has the base's image. */
	readonly bytesBefore?: number;
	readonly bytes: number;
	/** The elements whose contribution to the image changed most, each with its growth in bytes. */
	readonly parts: readonly {
		readonly element: string;
		readonly bytes: number;
	}[];
}
interface Affected {
	/** The commit that the project was compared with. */
	readonly base?: string;
	/** The changed elements, dependencies first. */
	readonly elements: readonly AffectedElement[];
	/** The targets that changed, or that have a changed runtime dependency. */
	readonly targets: readonly string[];
	/** Sorted by `reach`, largest first. */
	readonly causes: readonly RootCause[];
	/** How the size of each affected image changed. Set only after a build. */
	readonly images?: readonly SizeChange[];
}
/** The diagnostics in every command's result. A command succeeded if `errors` is empty. */
export interface Findings {
	readonly errors: readonly Diagnostic[];
	/** Warnings and notices. */
	readonly warnings: readonly Diagnostic[];
}
interface TraitReport {
	readonly name: string;
	readonly info?: string;
	/** The trait's `customData`, after a round trip through JSON. */
	readonly data: Readonly<Record<string, unknown>>;
}
interface DomainShare {
	readonly domain: string;
	readonly keptFiles: number;
	readonly keptBytes: number;
	readonly droppedFiles: number;
	readonly droppedBytes: number;
}
interface ImagePart {
	readonly element: string;
	readonly domain: string;
	readonly files: number;
	readonly bytes: number;
}
interface Traffic {
	readonly artifacts: number;
	/** The number of source trees, including those of junctions. */
	readonly sources: number;
	readonly bytes: number;
}
interface CacheUse {
	readonly name: string;
	readonly restored: Traffic;
	readonly saved: Traffic;
	/** Why the cache was not used in full, such as a fault or a full budget. */
	readonly note?: string;
	/** The names of the elements whose artifacts were not saved because of a fault. */
	readonly unsaved?: readonly string[];
}
interface Login {
	readonly user: string;
	readonly password: string;
}
interface RegistryOptions {
	/** A repository of an OCI registry to use as a cache: `registry.example/owner/name`, or `url=ADDRESS,push=false`. */
	readonly cacheRegistry?: string;
	/** The login for the cache registry. By default the login that `docker login` or `.netrc` holds. */
	readonly cacheRegistryLogin?: Login;
}
declare const CREDENTIALS: readonly [
	"server-cert",
	"client-cert",
	"client-key",
	"access-token"
];
type Credential = (typeof CREDENTIALS)[number];
interface RemoteOptions {
	/**
	 * Each is an address, or pairs as in `url=ADDRESS,push=false`, as for `bst`. They replace the user configuration's
	 * remotes.
	 */
	readonly artifactRemotes?: readonly string[];
	readonly sourceRemotes?: readonly string[];
	/** Whether to ignore the remotes that projects name. */
	readonly ignoreProjectArtifactRemotes?: boolean;
	readonly ignoreProjectSourceRemotes?: boolean;
	/**
	 * Credentials for `artifactRemotes` and `sourceRemotes`, as text. A remote that names its own file uses that instead.
	 */
	readonly remoteCredentials?: Partial<Readonly<Record<Credential, string>>>;
}
interface ArtifactData {
	readonly status: Status;
	/** The time that this run spent on the element. */
	readonly seconds: number;
	readonly spans: readonly Span[];
	/** The total size of the artifact's files. */
	readonly bytes?: number;
	readonly artifactDigest?: string;
	/** The sandbox that built the artifact. Absent if no command ran, or if the artifact came from a `bst` remote. */
	readonly sandbox?: "native" | "buildbox" | "remote";
	/** Set if the status is `reused`: the key of the earlier build, and the time that its commands took. */
	readonly reusedFrom?: string;
	readonly savedSeconds?: number;
}
interface CompositeData {
	/** The active composites: each is an element whose sources are replaced by a local folder. */
	readonly composites: readonly {
		readonly element: string;
		readonly folder: string;
	}[];
}
interface ElementData {
	readonly kind: string;
	/** Null if a source has no ref, or a kind is unknown. */
	readonly key: string | null;
	/** The path of the element's .bst file. */
	readonly path: string | undefined;
	readonly buildDependencies: readonly string[];
	readonly runtimeDependencies: readonly string[];
}
interface ImageData {
	/** What a compose element kept and dropped, largest domain first. Absent if the artifact came from a `bst` remote. */
	readonly domains?: readonly DomainShare[];
	/** The kept files, totalled by element and domain. */
	readonly parts?: readonly ImagePart[];
}
interface OverrideData {
	/** The elements of subprojects that this element replaces. */
	readonly overrides: readonly string[];
}
interface Shard {
	/** The names of the shard's elements, dependencies first. */
	readonly elements: readonly string[];
	/** The sum of the elements' expected build times. */
	readonly seconds: number;
}
interface ShardPlan {
	readonly stages: readonly (readonly Shard[])[];
	/** The expected duration of all stages, with the time to start their jobs. */
	readonly seconds: number;
	/**
	 * A lower bound for `seconds` with one build at a time in each job: the critical path, or all work divided by the
	 * shards.
	 */
	readonly leastSeconds: number;
}
interface Plan extends ShardPlan {
	/** How many of the elements have no recorded time, and the seconds that they count with. */
	readonly guesses: {
		readonly elements: number;
		readonly withCommands: number;
		readonly withoutCommands: number;
	};
}
interface ShardProgress extends Shard {
	/** The shard's elements that no cache has. */
	readonly left: readonly string[];
	/** The sum of the recorded build times of its other elements. */
	readonly builtSeconds: number;
}
type OneOrMore = string | readonly string[];
interface PublishTargets {
	/** A folder that is empty or does not exist. */
	readonly folder?: OneOrMore;
	/** A tar file. Its extension selects the compression. */
	readonly tar?: OneOrMore;
	/** The name of a workflow artifact. */
	readonly artifact?: OneOrMore;
	/** The tag of a release of this workflow's repository. */
	readonly release?: OneOrMore;
	/** An image name, as in `registry.example/owner/name:tag`. */
	readonly image?: OneOrMore;
	/** The file for an SPDX document. */
	readonly sbom?: OneOrMore;
}
declare const LAYER_COMPRESSIONS: readonly [
	"gzip",
	"zstd"
];
interface RegistryAccess {
	/** The login for the first image's registry. By default the login in Docker's configuration or `.netrc`. */
	readonly registryLogin?: {
		readonly user: string;
		readonly password: string;
	};
	/** The token for a release, and for GitHub's registry if it has no other login. By default `GITHUB_TOKEN`. */
	readonly githubToken?: string;
}
interface ImageSettings {
	/** The maximum number of layers. Files are divided by the element that made them. By default 1. */
	readonly layers?: number;
	/** By default `gzip`. */
	readonly layerCompression?: (typeof LAYER_COMPRESSIONS)[number];
	/** The command and arguments that a container of the image runs. */
	readonly imageCommand?: readonly string[];
	readonly imageEntrypoint?: readonly string[];
	readonly imageEnv?: Readonly<Record<string, string>>;
	readonly imageUser?: string;
	readonly imageWorkdir?: string;
	readonly imageLabels?: Readonly<Record<string, string>>;
	/** A name may start with the levels that it applies to, as in `manifest:NAME` or `manifest,index:NAME`. */
	readonly imageAnnotations?: Readonly<Record<string, string>>;
	/** As in `linux/arm64`. By default the platform of the element's sandbox. */
	readonly imagePlatform?: string;
	/** The path of an OCI layout in the artifact. `PATH:NAME` picks one of its images. */
	readonly imageLayout?: string;
	/** Whether to attach the SBOM to the image in its registry. */
	readonly attachSbom?: boolean;
}
interface PublishSettings extends PublishTargets, ImageSettings, RegistryAccess {
	/** Whether to write into a folder that is not empty, and over files. */
	readonly force?: boolean;
}
interface ImageUpdate {
	/** The digest of the previous image. */
	readonly from: string;
	readonly layers: number;
	readonly bytes: number;
	readonly totalLayers: number;
	readonly totalBytes: number;
}
interface PublishedPlace {
	readonly type: keyof PublishTargets;
	/** A path, a URL, or an image's name with its digest. */
	readonly location: string;
	/** Set if nothing had to be uploaded. */
	readonly wasThere?: boolean;
	/** Only an image has `tag`, `update` and `sbom`. */
	readonly tag?: string;
	/** Absent if the tag is new, or already pointed to this image. */
	readonly update?: ImageUpdate;
	/** The attached SBOM's manifest, as a name with a digest. */
	readonly sbom?: string;
}
interface Publication {
	readonly element: string;
	readonly key: string;
	/** `hash/size` of the published files. */
	readonly digest: string;
	readonly places: readonly PublishedPlace[];
}
interface CriticalPath {
	readonly seconds: number;
	/** In build order: each element waited for the one before it. */
	readonly elements: readonly string[];
}
export interface ElementReport extends ElementData, Partial<ArtifactData & CompositeData & ImageData & OverrideData> {
	readonly name: string;
	readonly icons: readonly string[];
	readonly info?: string;
	/** Set if a trait says that the element is not visible. */
	readonly isHidden?: true;
	/** If the build failed, the path of the full log. The file is part of the store, and must not be modified. */
	readonly log?: string;
	/** What users' traits say about the element. */
	readonly traits?: readonly TraitReport[];
}
/**
 * The result of a command such as `build` or `check`. Every output format, and the Action's `report` file, is made from
 * it.
 */
export interface Report extends Findings, CompositeData {
	readonly version: 1;
	readonly command: "build" | "check" | "affected" | "track" | "plan" | "report" | "publish-index";
	readonly outcome: "success" | "failure";
	/** Set in a run that publishes, once everything is built. Any errors are then about publishing. */
	readonly isBuilt?: true;
	/** Absent if the project did not load. */
	readonly project?: string;
	readonly seconds: number;
	/** The caches that the run used, or would have used. */
	readonly caches: readonly CacheUse[];
	readonly published?: Publication;
	/** Where `publish-index` has pushed its index. */
	readonly publishedIndex?: readonly PublishedPlace[];
	readonly affected?: Affected;
	readonly plan?: Plan;
	/** The stages of an earlier plan, and how far each shard got. */
	readonly shards?: readonly (readonly ShardProgress[])[];
	readonly execution?: ExecutionUse;
	/** The refs that tracking changed, each with its file. */
	readonly tracked?: readonly {
		readonly element: string;
		readonly path: string;
		readonly before: PlainMapping;
		readonly after: PlainMapping;
	}[];
	/** Set by `check`: the element files that have an error, or depend on an element that has one. */
	readonly unloadable?: readonly string[];
	/** The URL of the comment that the Action wrote. */
	readonly comment?: string;
	/** The URL of the pull request that the Action opened or updated. */
	readonly pullRequest?: string;
	/** The URL of the HTML page, if the Action uploaded one. */
	readonly page?: string;
	readonly criticalPath?: CriticalPath;
	/** What users' traits say about the project. */
	readonly traits?: readonly TraitReport[];
	/** Dependencies first. */
	readonly elements: readonly ElementReport[];
}
interface TraitOptions {
	/** A folder of traits and discoveries, a JSON configuration, or one made in code. By default the project's `traits.json`. */
	readonly traits?: string | Configuration;
	/** If false, the project's own traits and plugins are not run. By default true. */
	readonly trustProjectCode?: boolean;
}
/** The options that every command takes. */
export interface ProjectOptions extends Partial<RunSettings>, RemoteOptions, RegistryOptions, ExecutionOptions, TraitOptions {
	/** The project's folder, or one below it. By default the current one. */
	readonly directory?: string;
	/** A user configuration file in `bst`'s format. */
	readonly config?: string;
	/** Values for the project's options, as they would be typed. */
	readonly options?: Readonly<Record<string, string>>;
	/** If false, an element is not rebuilt just because a dependency changed. */
	readonly strict?: boolean;
	readonly defaultMirror?: string;
	/** YAML in place of `composites.yml`. Its folders are relative to the current one. */
	readonly composites?: string;
	/** Whether what was built with a composite may be pushed and published. */
	readonly shareComposites?: boolean;
	/** Which Python plugins run. By default `auto`: those that Compositor has no checked version of. */
	readonly pythonPlugins?: PythonMode;
	/** Which sandbox builds on this machine. By default `auto`: BuildBox for scripts and for `remote-apis-socket`. */
	readonly sandbox?: SandboxMode;
	/** Whether a build is skipped if an earlier one had the same inputs, whatever its key was. By default true. */
	readonly earlyCutoff?: boolean;
	/** Ends the command early, with the error `interrupted`. */
	readonly signal?: AbortSignal;
}
export interface InspectOptions extends ProjectOptions {
	/** Element names or wildcards. By default the project's default targets. */
	readonly targets?: readonly string[];
}
interface ExecutionOptions {
	/** A server that executes, stores and caches actions, written like an artifact remote. It replaces the user configuration's. */
	readonly remoteExecution?: string;
	/** What a worker must have, beside the element's own platform. */
	readonly platformProperties?: Readonly<Record<string, string>>;
	/** The seconds for which a job may wait for a worker. By default 1,800. */
	readonly queueTimeout?: number;
}
interface ReportFiles {
	/** A file to write the report to as an HTML page, after a failure too. */
	readonly page?: string;
	/** A file to write the findings to as SARIF. */
	readonly sarif?: string;
}
export interface AffectedOptions extends InspectOptions {
	/** The git commit to compare the work tree with. */
	readonly base: string;
}
export type AffectedResult = Affected & Findings;
/** Lists the elements that are new, or have another key than at the base. It builds nothing. */
export declare function affected(options: AffectedOptions): Promise<AffectedResult>;
export interface ArtifactsOptions extends InspectOptions {
	/** Which dependencies to include. By default `none`. */
	readonly deps?: Scope;
}
export interface ArtifactsResult extends Findings {
	readonly artifacts: readonly {
		readonly name: string;
		readonly key: string | null;
		/** `available` means that a remote or the storage service has it. */
		readonly state: "cached" | "failed" | "available" | "not cached";
		/** The size of the artifact's files, if the local store has it. */
		readonly bytes?: number;
		/** The sandbox that built the artifact, if that is known. */
		readonly sandbox?: "native" | "buildbox" | "remote";
	}[];
}
export interface DeleteResult extends Findings {
	/** The elements that had an artifact. */
	readonly deleted: readonly string[];
}
export declare function showArtifacts(options?: ArtifactsOptions): Promise<ArtifactsResult>;
/** Removes artifacts from the local store, with the names of their jobs and their build trees, and frees the space. */
export declare function deleteArtifacts(options?: ArtifactsOptions): Promise<DeleteResult>;
export interface AssetsResult<T> extends Findings {
	/** What `work` returned. Undefined after an error. */
	readonly result?: T;
}
/**
 * Calls `work` with a `Compositor` that has the assets of a project: of its `targets`, or by default of all its
 * elements. Outside a project, the only assets are local paths.
 */
export declare function withAssets<T>(options: InspectOptions, work: (compositor: Compositor) => Promise<T>): Promise<AssetsResult<T>>;
export interface BuildOptions extends ProjectOptions, ReportFiles {
	/** Element names or wildcards. By default the project's default targets. */
	readonly targets?: readonly string[];
	/** Which dependencies must be in the store afterwards too. By default `run`. */
	readonly deps?: Scope;
	/** A git commit. The report then says what is affected since, and how images have grown. */
	readonly base?: string;
	/** Whether to build only the targets that are affected. */
	readonly onlyAffected?: boolean;
	/** The stages of a plan that other jobs have run. The report then says how far they got. */
	readonly planned?: Plan["stages"];
	readonly onEvent?: (event: BuildEvent) => void;
	/** Whether `onEvent` also gets the output of builds. */
	readonly verbose?: boolean;
}
/** Builds the targets, and returns a report. */
export declare function build(options?: BuildOptions): Promise<Report>;
export interface CheckOptions extends ProjectOptions, ReportFiles {
	/** Element names or wildcards. By default every element file, whether or not a target needs it. */
	readonly targets?: readonly string[];
	/** Whether to check each other value of each option too, one at a time. */
	readonly allOptions?: boolean;
	/** A git commit. Findings in the files that changed since then come first. */
	readonly base?: string;
	/** Whether the errors that the base has too are only warnings. */
	readonly onlyNew?: boolean;
}
/** Loads the project and applies the rules. It builds nothing, and needs no sandbox. */
export declare function check(options?: CheckOptions): Promise<Report>;
declare const COMPRESSIONS: readonly [
	"gz",
	"xz",
	"bz2",
	"zst"
];
type Compression = (typeof COMPRESSIONS)[number];
interface OutputOptions {
	/** The folder to write. */
	readonly destination?: string;
	/** A tar file to write instead of a folder, or `-` for standard output. */
	readonly tar?: string;
	/** By default the compression that the tar file's extension implies. */
	readonly compression?: Compression;
	/** Whether to write into a folder that is not empty, or over a tar file. */
	readonly force?: boolean;
}
export interface CheckoutOptions extends ProjectOptions, OutputOptions {
	/** The element. With no `destination`, its files go to a folder with this name, without `.bst`. */
	readonly target: string;
	/** Which dependencies to write too. By default `run`. */
	readonly deps?: Scope;
	/** Whether to run the integration commands first. By default true. */
	readonly integrate?: boolean;
	/** Whether to write the tree of the element's last failed build, in place of its artifact. */
	readonly useBuildtree?: boolean;
}
export interface CheckoutResult extends Findings {
	/** The absolute path that was written. */
	readonly destination?: string;
}
/** Writes copies of an artifact's files. Nothing is written unless all of it can be staged. */
export declare function checkout(options: CheckoutOptions): Promise<CheckoutResult>;
export type CompositesEdit = {
	readonly action: "create" | "enable" | "disable" | "delete" | "list";
} | {
	readonly action: "add";
	readonly key: string;
	/** The checkout, relative to the current folder. */
	readonly folder: string;
} | {
	readonly action: "remove";
	readonly key: string;
};
export interface CompositesResult extends Findings {
	/** The path of composites.yml. Undefined if there is no such file. */
	readonly path?: string;
	readonly enabled: boolean;
	readonly composites: readonly {
		readonly key: string;
		readonly folder: string;
	}[];
}
/** Edits `composites.yml`, and keeps its comments and layout. The result is the file as it is afterwards. */
export declare function editComposites(options: ProjectOptions & CompositesEdit): Promise<CompositesResult>;
interface GraphData {
	/** Dependencies first. */
	readonly elements: readonly {
		readonly name: string;
		readonly kind: string;
		readonly key: string | null;
	}[];
	/** Each edge leads from an element to one of its dependencies. */
	readonly edges: readonly {
		readonly from: string;
		readonly to: string;
		readonly build: boolean;
		readonly runtime: boolean;
	}[];
	/** Set if the graph was limited to the paths between two elements. */
	readonly shortestPath?: readonly string[];
}
interface Dependent {
	readonly name: string;
	/**
	 * The chain of dependencies from this dependent to the queried element, which comes last. Each step says how the
	 * previous element depends on it.
	 */
	readonly path: readonly {
		readonly name: string;
		readonly build: boolean;
		readonly runtime: boolean;
	}[];
}
export interface DependentsOptions extends ProjectOptions {
	/** The element that is needed. */
	readonly target: string;
	/** Look only among these and their dependencies. By default among all elements of the project. */
	readonly targets?: readonly string[];
}
export interface DependentsResult extends Findings {
	/** The name of `target`, with links and overrides followed. */
	readonly element?: string;
	/** The elements that need `target`, the nearest first. */
	readonly dependents: readonly Dependent[];
}
/** Lists the elements that need an element, each with its shortest path to it. */
export declare function dependents(options: DependentsOptions): Promise<DependentsResult>;
interface Owner {
	/** The element's identity: its project's name and its own, which do not depend on the junctions that lead to it. */
	readonly element: string;
	readonly domain: string;
}
interface FileChange extends Owner {
	readonly path: string;
	readonly change: "added" | "removed" | "changed";
	/** The growth in size. Negative if the file shrank or was removed. */
	readonly bytes: number;
}
interface ChangeGroup extends Owner {
	readonly added: number;
	readonly removed: number;
	readonly changed: number;
	readonly bytes: number;
}
type Difference = Pick<FileChange, "path" | "change">;
export interface DiffOptions extends ProjectOptions {
	/** Each of `before` and `after` is a key in the store, the first digits of one, or an element's name. */
	readonly before: string;
	readonly after: string;
}
export interface DiffResult extends Findings {
	readonly before?: {
		readonly key: string;
		readonly bytes: number;
	};
	readonly after?: {
		readonly key: string;
		readonly bytes: number;
	};
	readonly groups: readonly ChangeGroup[];
	readonly files: readonly FileChange[];
}
export declare function diffArtifacts(options: DiffOptions): Promise<DiffResult>;
interface MachineCheck {
	readonly name: string;
	readonly isFine: boolean;
	/** What the check found, such as a version or a fault. */
	readonly found: string;
}
export interface DoctorResult extends Findings {
	readonly checks: readonly MachineCheck[];
}
/**
 * Checks that this machine has what builds need. A fault that stops every build is an error, and one that stops some is
 * a warning.
 */
export declare function doctor(options?: Pick<ProjectOptions, "config">): Promise<DoctorResult>;
interface SplitRule extends Partial<Pick<Place, "file" | "path" | "line">> {
	readonly domain: string;
	/** The pattern, with its variables expanded. A rule without a `file` is one of BuildStream's defaults. */
	readonly pattern: string;
}
interface FileExplanation {
	readonly path: string;
	readonly isPresent: boolean;
	/** The explanation, as one sentence. */
	readonly reason: string;
	/** The element whose artifact provides the file. */
	readonly element?: string;
	readonly domains: readonly string[];
	/** The compose or filter element that kept or dropped the file. */
	readonly decidedBy?: string;
	readonly rule?: SplitRule;
	/** The chain of dependencies from the artifact's element to `element`. */
	readonly dependencyPath: readonly string[];
	/** How to get a missing file into the artifact. */
	readonly fix?: string;
	/** The split rule to add to `element`, if the fix needs one. `isNew` is true if `element` lacks the domain. */
	readonly addTo?: {
		readonly domain: string;
		readonly isNew: boolean;
		readonly patterns: readonly string[];
	};
}
export interface ExplainOptions extends ProjectOptions {
	readonly target: string;
	readonly path: string;
}
export interface ExplainResult extends Findings {
	readonly file?: FileExplanation;
}
/** Says why an artifact has a path, or lacks it. */
export declare function explainFile(options: ExplainOptions): Promise<ExplainResult>;
interface SourceOptions extends ProjectOptions {
	/** Which dependencies to include. By default `none`. */
	readonly deps?: Scope;
	/** Elements to leave out, with the dependencies that only they need. */
	readonly except?: readonly string[];
	readonly onEvent?: (event: BuildEvent) => void;
}
export interface FetchOptions extends SourceOptions {
	/** Element names or wildcards. By default the project's default targets. */
	readonly targets?: readonly string[];
}
export interface FetchResult extends Findings {
	/** The elements that have sources. `sourcesDigest` is `hash/size` of their tree. */
	readonly elements: readonly {
		readonly name: string;
		readonly status: "fetched" | "cached";
		readonly sourcesDigest: string;
	}[];
}
export interface SourceCheckoutOptions extends SourceOptions, OutputOptions {
	readonly target: string;
}
export declare function fetchSources(options?: FetchOptions): Promise<FetchResult>;
/** Writes each element's sources to a folder of its own, below one for each junction on the way to it. */
export declare function checkoutSources(options: SourceCheckoutOptions): Promise<CheckoutResult>;
export interface GraphOptions extends InspectOptions {
	/** Which dependencies to include. By default `all`. */
	readonly deps?: Scope;
	readonly except?: readonly string[];
	/** Keeps only the elements on a path between these two, whichever of them needs the other. */
	readonly between?: readonly [
		string,
		string
	];
}
export type GraphResult = GraphData & Findings;
export declare function graph(options?: GraphOptions): Promise<GraphResult>;
declare const TEMPLATE_NAMES: readonly [
	"minimal",
	"freedesktop-sdk",
	"workflow"
];
type TemplateName = (typeof TEMPLATE_NAMES)[number];
export interface InitOptions {
	/** The project's folder. By default the current one. */
	readonly directory?: string;
	/** By default the folder's name. */
	readonly projectName?: string;
	readonly minVersion?: string;
	readonly elementPath?: string;
	/** Whether to write over files. With `template`, an existing project stays as it is all the same. */
	readonly force?: boolean;
	/** A project that builds at once, with a workflow. Where there is a project already, only the workflow is written. */
	readonly template?: TemplateName;
}
export interface InitResult extends Findings {
	/** The project.conf that was written. */
	readonly path?: string;
	/** With `template`, the workflow that was written. */
	readonly workflow?: string;
}
export declare function init(options?: InitOptions): InitResult;
export type ListedEntry = {
	readonly path: string;
} & ({
	readonly type: "directory";
} | {
	readonly type: "file";
	readonly size: number;
	readonly executable: boolean;
} | {
	readonly type: "symlink";
	readonly target: string;
});
export interface ContentsResult extends Findings {
	readonly artifacts: readonly {
		readonly name: string;
		readonly entries: readonly ListedEntry[];
	}[];
}
export declare function listContents(options?: InspectOptions): Promise<ContentsResult>;
interface StoredLog {
	/** The log. A very long one has only its start and its end, with a line between them that says so. */
	readonly text: string;
	/** Set if `text` leaves something out: the files in the store that make up the whole log. They must not be changed. */
	readonly files?: readonly string[];
}
export interface LogsResult extends Findings {
	readonly logs: readonly (StoredLog & {
		readonly name: string;
		readonly succeeded: boolean;
	})[];
}
/** Reads the log of each target's build, whether it succeeded or failed. */
export declare function readLogs(options?: InspectOptions): Promise<LogsResult>;
export interface PlanOptions extends ProjectOptions {
	/** Element names or wildcards. By default the project's default targets. */
	readonly targets?: readonly string[];
	/** Which of their dependencies must be in a cache afterwards too. By default `run`. */
	readonly deps?: Scope;
	/** The most jobs that run side by side. */
	readonly shards: number;
	/** The most stages. By default 8. */
	readonly stages?: number;
	/** The seconds that it takes to start a job. By default 60. */
	readonly jobStart?: number;
}
export type PlanResult = Plan & Findings;
/** Splits what no cache has into stages of jobs that run side by side. Each element is built once. */
export declare function plan(options: PlanOptions): Promise<PlanResult>;
export interface PruneOptions extends ProjectOptions {
	/** The git commits, branches or tags whose artifacts are kept. Those of the work tree are always kept. */
	readonly keep: readonly string[];
	/** What was saved within this many seconds stays too, since its job may still run. By default a day. */
	readonly keepRecent?: number;
	/** Whether to only list what would be deleted. */
	readonly dryRun?: boolean;
}
export interface PruneResult extends Findings {
	/** The manifests that nothing needs. */
	readonly unneeded: readonly {
		readonly element: string;
		readonly digest: string;
		readonly tags: readonly string[];
		/** The size of the manifest's layers, which other manifests may share. */
		readonly bytes: number;
		readonly isDeleted: boolean;
	}[];
	/** How many manifests stay. For those that are `unknown`, this run cannot compute the keys that would need them. */
	readonly kept: {
		readonly needed: number;
		readonly recent: number;
		readonly unknown: number;
	};
}
/** Deletes the artifacts and sources in the cache registry that none of some commits needs. */
export declare function pruneCache(options: PruneOptions): Promise<PruneResult>;
export interface PublishOptions extends Omit<BuildOptions, "targets">, PublishSettings {
	readonly target: string;
	/** Whether to run the integration commands first. By default true. */
	readonly integrate?: boolean;
}
/** Builds an element, and publishes it with the dependencies in `deps`. */
export declare function publish(options: PublishOptions): Promise<Report>;
export interface PublishIndexOptions extends ProjectOptions, RegistryAccess, Pick<PublishTargets, "image">, Pick<ImageSettings, "imageAnnotations"> {
	/** The images to join, each by its tag or its digest. */
	readonly members: readonly string[];
}
/** Pushes one index over images of different platforms. It needs no project. */
export declare function publishIndex(options: PublishIndexOptions): Promise<Report>;
type PushStatus = "pushed" | "local" | "skipped";
export interface SourcePushResult extends Findings {
	/** The elements that have sources. */
	readonly elements: readonly {
		readonly name: string;
		readonly status: PushStatus;
	}[];
	readonly caches: readonly CacheUse[];
}
/** Fetches the sources that the store lacks, and sends them to the source caches that have `push: true`. */
export declare function pushSources(options?: FetchOptions): Promise<SourcePushResult>;
export type ReportOptions = InspectOptions & ReportFiles;
/** Reports on what the store has of the targets. It builds nothing. */
export declare function report(options?: ReportOptions): Promise<Report>;
type ElementState = "no reference" | "junction" | "cached" | "failed" | "fetch needed" | "buildable" | "waiting";
/** An element as `show` returns it. Variables are expanded, and every scalar is a string. */
export interface ShownElement {
	readonly name: string;
	readonly kind: string;
	readonly description: string;
	readonly state: ElementState;
	readonly key: string | null;
	readonly weakKey: string | null;
	readonly buildDependencies: readonly string[];
	readonly runtimeDependencies: readonly string[];
	readonly variables: Readonly<Record<string, string>>;
	readonly environment: Readonly<Record<string, string>>;
	readonly config: PlainMapping;
	readonly public: PlainMapping;
	/** Where the element's sources come from, with the fields of BuildStream's source provenance. */
	readonly sourceInfo: readonly PlainMapping[];
	/** The `hash/size` digest of the artifact's files. Null if the local store lacks them. */
	readonly artifactDigest: string | null;
}
export interface ShowOptions extends ProjectOptions {
	/** Element names or wildcards. By default the project's default targets. */
	readonly targets?: readonly string[];
	/** Which dependencies to list too. By default `all`. */
	readonly deps?: Scope;
	/** Elements to leave out, with the dependencies that only they need. */
	readonly except?: readonly string[];
	/** By default `stage`: dependencies first. */
	readonly order?: "stage" | "alpha";
}
export interface ShowResult extends Findings {
	readonly elements: readonly ShownElement[];
}
export declare function show(options?: ShowOptions): Promise<ShowResult>;
export interface TrackOptions extends FetchOptions {
	/** Whether `deps` reaches into subprojects. Their refs then go to the top project's `project.refs`. */
	readonly crossJunctions?: boolean;
}
export interface RefChange {
	readonly element: string;
	/** The source's place in the element's list, from 0. */
	readonly source: number;
	/** The file that was written. */
	readonly path: string;
	/** The source's keys that tracking sets, as they were and as they are. */
	readonly before: PlainMapping;
	readonly after: PlainMapping;
}
export interface TrackResult extends Findings {
	readonly changes: readonly RefChange[];
}
/** Finds the newest ref of each source, and writes it. An element's file is saved as soon as all of its refs are known. */
export declare function trackRefs(options?: TrackOptions): Promise<TrackResult>;
export interface TransferOptions extends ArtifactsOptions {
	readonly onEvent?: (event: BuildEvent) => void;
}
type TransferStatus = "pulled" | "pushed" | "cached" | "missing" | "skipped";
export interface TransferResult extends Findings {
	readonly artifacts: readonly {
		readonly name: string;
		readonly status: TransferStatus;
	}[];
	readonly caches: readonly CacheUse[];
}
export declare function pullArtifacts(options?: TransferOptions): Promise<TransferResult>;
export declare function pushArtifacts(options?: TransferOptions): Promise<TransferResult>;
export interface VerifyOptions extends InspectOptions {
	/** Which dependencies to verify too. By default `none`. */
	readonly deps?: Scope;
	readonly onEvent?: (event: BuildEvent) => void;
}
interface Verification {
	readonly name: string;
	/** `failed` means that it could not be compared, and an error says why. */
	readonly status: "equal" | "different" | "failed";
	readonly artifactDigest?: string;
	readonly rebuiltDigest?: string;
	/** The files in which the new build differs from the artifact. */
	readonly files: readonly Difference[];
	readonly publicDataDiffers?: boolean;
}
export interface VerifyResult extends Findings {
	readonly elements: readonly Verification[];
}
/** Builds elements again on this machine, and compares each result with its artifact. It stores no artifact. */
export declare function verify(options?: VerifyOptions): Promise<VerifyResult>;
export interface WhyOptions extends ProjectOptions {
	readonly target: string;
	/** The git commit to compare with. By default the element's last build in the store. */
	readonly base?: string;
}
export interface WhyResult extends Findings {
	readonly element?: string;
	readonly key?: string | null;
	readonly keyBefore?: string | null;
	/** What changed in the element itself. Empty if its key is the same. */
	readonly reasons: readonly Reason[];
	/** What changed in its dependencies, with the path to each. */
	readonly causes: readonly {
		readonly name: string;
		readonly path: readonly string[];
		readonly reasons: readonly Reason[];
	}[];
}
/** Says which inputs of an element's key have changed. */
export declare function why(options: WhyOptions): Promise<WhyResult>;

export {};
