type Severity = "error" | "warning" | "notice";
interface Place {
	/** The file as the project names it, such as `sdk.bst:libs/zlib.bst`. */
	readonly file: string;
	/** The file on disk. */
	readonly path?: string;
	readonly line?: number;
	readonly column?: number;
	/** The column after the last one. */
	readonly endColumn?: number;
	/** The text of `line`. */
	readonly excerpt?: string;
	/** The includes and junctions that led to the file, innermost first. */
	readonly via?: readonly string[];
}
export interface Diagnostic extends Partial<Place> {
	readonly severity: Severity;
	/** Stable and searchable, such as `missing-file`. */
	readonly code: string;
	readonly message: string;
	readonly hint?: string;
	/** Lines to show as they are: a list of files, or the end of a log. */
	readonly details?: readonly string[];
	/** The element whose build this is about. */
	readonly element?: string;
	/** For a failed command, the first real error in its output. */
	readonly cause?: LogCause;
	/** What is at fault, such as a missing file, if many places can report that. They are then one error. */
	readonly subject?: string;
	/** The other places that have this error. */
	readonly alsoAt?: readonly Pick<Diagnostic, "file" | "path" | "line" | "element">[];
	/** How many elements cannot be loaded or built because of it. */
	readonly stops?: number;
}
interface LogCause extends Partial<Place> {
	/** The line that states the error. */
	readonly message: string;
	/** That line, with those around it that belong to it. */
	readonly lines: readonly string[];
}
declare class DiagnosticError extends Error {
	readonly diagnostics: readonly Diagnostic[];
	readonly name = "DiagnosticError";
	constructor(diagnostics: readonly Diagnostic[]);
}
/** Plain or async. `undefined` abstains, and leaves the answer to the other traits. */
export type Answer<T> = T | undefined | Promise<T | undefined>;
export interface AssetAction {
	readonly name: string;
	/** What it returns is what `compositor assets run` prints. */
	readonly run: (...args: string[]) => unknown;
	readonly category?: string;
	readonly icon?: string;
	/** If so, it can be run but is not listed. */
	readonly hidden?: boolean;
}
/** By default it is a warning, with the trait's name as its code. */
export type TraitDiagnostic = Partial<Diagnostic> & Pick<Diagnostic, "message">;
/** One aspect of an asset. A subclass says what it binds to, and has the methods that it can answer. */
export declare abstract class Trait {
	readonly asset: Asset;
	/** By default the name of the class. */
	static readonly traitName?: string;
	/** The highest is asked first. By default 0. */
	static readonly importance?: number;
	/** Whether it binds to lightweight assets too. */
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
	/** Brings the asset's content here, and says whether it did. */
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
/** One way to find assets. */
export declare abstract class Discovery {
	readonly compositor: Compositor;
	/** By default the name of the class. */
	static readonly discoveryName?: string;
	constructor(compositor: Compositor);
	/** Gives identifiers. `from` is the identifier to search below, if one was given. */
	abstract search(query: string, from: string | undefined): Answer<readonly string[]>;
}
export interface DiscoveryClass {
	readonly name: string;
	readonly discoveryName?: string;
	new (compositor: Compositor): Discovery;
}
/** Tests a text against a query: as a whole if the query has `*`, `?` or choices in braces, and otherwise as a substring. */
export declare function queryMatcher(query: string): (text: string) => boolean;
export interface ConfigurationSettings {
	/** Folders, which are searched to any depth for `.js`, `.mjs` and `.cjs` files. */
	readonly traitPaths?: readonly string[];
	readonly discoveryPaths?: readonly string[];
	readonly traits?: readonly TraitClass[];
	readonly discoveries?: readonly DiscoveryClass[];
	/** Names, of built-in ones too. */
	readonly disabledTraits?: readonly string[];
	readonly disabledDiscoveries?: readonly string[];
}
/** What a `Compositor` has beside its built-in traits and discoveries, and what it leaves out. It reads this once. */
export declare class Configuration implements ConfigurationSettings {
	readonly traitPaths: string[];
	readonly discoveryPaths: string[];
	readonly traits: TraitClass[];
	readonly discoveries: DiscoveryClass[];
	readonly disabledTraits: string[];
	readonly disabledDiscoveries: string[];
	constructor(settings?: ConfigurationSettings);
	/** Reads a JSON file. Its paths are relative to it. */
	static load(file: string): Configuration;
	/** Classes that were registered in code cannot be saved. It gives their names, and emits a process warning with them. */
	save(file: string): string[];
}
export interface AssetOptions {
	/** Whether the lightweight traits are enough. An asset that was loaded fully stays so. */
	readonly lightweight?: boolean;
}
/** Makes assets by offering their identifiers to every trait. */
export declare class Compositor {
	readonly configuration: Configuration;
	/** About the traits and discoveries that failed to load, or threw. */
	readonly warnings: Diagnostic[];
	/** What local paths are relative to. */
	readonly directory: string;
	private readonly builtInNames;
	private readonly assets;
	private readonly blamed;
	constructor(configuration?: Configuration, { directory }?: {
		readonly directory?: string;
	});
	/** There is one asset per identifier. */
	get(identifier: string, { lightweight }?: AssetOptions): Promise<Asset>;
	/** What any discovery finds, in the order of the identifiers. */
	search(query: string, from?: string, options?: AssetOptions): Promise<Asset[]>;
	private enabled;
}
/** An identifier with the traits that chose to bind to it. Each method composes their answers by its own rule. */
export declare class Asset {
	/** By name, most important first. */
	private bound;
	private light?;
	private full?;
	/** The label for `toString`, which cannot wait for a trait, and the traits that gave it. */
	private noted?;
	readonly identifier: string;
	readonly compositor: Compositor;
	label(): Promise<string>;
	/** Its label, as it was when the asset was loaded. */
	toString(): string;
	info(): Promise<string | undefined>;
	icon(): Promise<string | undefined>;
	parent(): Promise<string | undefined>;
	statusIcons(): Promise<string[]>;
	children(): Promise<string[]>;
	/** Of two with one name, that of the more important trait. */
	actions(): Promise<AssetAction[]>;
	action(name: string): Promise<AssetAction | undefined>;
	hasAction(name: string): Promise<boolean>;
	/** A trait that calls the asset invalid, and gives no diagnostic, is named in one. */
	diagnostics(): Promise<Diagnostic[]>;
	/** Every trait is asked, whatever the first ones say. */
	pull(): Promise<boolean>;
	isVisible(): Promise<boolean>;
	isValid(): Promise<boolean>;
	/** Merged shallowly. The more important trait wins. */
	customData(): Promise<Record<string, unknown>>;
	traits(): Trait[];
	traitNames(): string[];
	/** A bound trait, by class or by name, for the methods and fields that it adds. */
	trait<T extends Trait>(wanted: TraitClass<T>): T | undefined;
	trait(name: string): Trait | undefined;
	/** Binds the traits that are not lightweight too. */
	fullyLoad(): Promise<this>;
	private bind;
	/** A trait may ask its own asset the question that it is answering. It then abstains, where it would never end. */
	private unlessAsking;
	private isAsking;
	private first;
	private all;
	private answering;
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
/** What a build tells while it runs. Elements are given by name. */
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
/** One input of a key that differs. */
export interface Reason extends Partial<Pick<Place, "file" | "path" | "line">> {
	/** With `dependency`, only the key of something that is staged has changed. All others are root causes. */
	readonly type: "new" | "variable" | "setting" | "source" | "ref" | "file" | "staging" | "dependency";
	/** The variable, setting, file or element. */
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
	/** The mapping under `key`, which is empty if there is none. */
	mapping(key: string): Mapping;
	/** The items of the list under `key`, which is empty if there is none. */
	list(key: string): readonly Node[];
	scalars(key: string): Scalar[];
	strings(key: string): string[];
	mappings(key: string): Mapping[];
	/** All entries, each of which must be a single value. */
	texts(): Readonly<Record<string, string>>;
	allowOnly(keys: readonly string[]): this;
	plain(): PlainMapping;
}
declare class Variables {
	private readonly below?;
	private readonly own;
	private readonly values;
	private readonly shared;
	/** The names whose value may differ from the one below. */
	private readonly affected;
	get(name: string): string | undefined;
	/** Those that resolve. After `check` that is all of them. */
	all(): Record<string, string>;
	private expandNode;
	/** For each name, the variables that mention it. */
	private readonly users;
	/** The names that only a layer above can complete, such as those that use `element-name`. */
	private readonly unresolvable;
	private known;
	/** Keeps its own stack, as chains can be thousands of variables long. */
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
/** A folder of the Merkle tree. It never changes; it is read when first looked into, and hashed when first named. */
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
	/** The bytes of all files below. */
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
	/** Where the project wrote it, for the error if it fails: the node of the configuration. */
	readonly origin?: {
		readonly place: Place | undefined;
	};
}
interface Setting {
	readonly root: Tree;
	/** The folders that may change. `/` makes all of the root writable. */
	readonly writable: readonly string[];
	readonly workingDirectory: string;
}
interface Job extends Setting {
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
	/** The jobs that ran, and those that its action cache answered. */
	readonly executed: number;
	readonly cached: number;
	readonly sentBytes: number;
	readonly receivedBytes: number;
}
type KeyInput = string | number | boolean | null | Node | Encoded | readonly KeyInput[] | KeyFields;
interface KeyFields {
	readonly [name: string]: KeyInput | undefined;
}
declare class Encoded {
	readonly json: string;
	private constructor();
	static of(input: KeyInput): Encoded;
	/** JSON that is in `bst`'s form already. */
	static verbatim(json: string): Encoded;
	/** Much quicker, for plain values whose fields are in name order already. */
	static ofOrdered(input: unknown): Encoded;
}
type Value = string | boolean | readonly Value[] | ValueFields;
interface ValueFields {
	readonly [key: string]: Value | undefined;
}
/** What kinds make and read trees with. A tree never changes: each method gives a new one. */
export interface Files {
	readonly empty: Tree;
	file(content: string | Uint8Array, executable?: boolean): FileEntry;
	/** Follows symlinks as if the tree were the root. */
	at(tree: Tree, location: string): Entry | undefined;
	/** The content of the file at a path, read as UTF-8. */
	text(tree: Tree, location: string): string | undefined;
	/** Sets what is at a path, and makes the folders on the way. `undefined` removes it. */
	put(tree: Tree, location: string, entry: Entry | undefined): Tree;
	/** Later trees go on top. */
	merge(...trees: Tree[]): Tree;
}
declare class Upstream {
	/** As the project writes it, with its alias. */
	readonly written: string;
	/** With its alias expanded, and no mirror. */
	get address(): string;
	/** The same with text added to its end. */
	below(suffix: string): Upstream;
	private changed;
}
interface SourceInfo {
	readonly url: string;
	/** Such as `remote-file`, `git` or `local`. */
	readonly medium: string;
	/** Such as `sha256` or `commit`. */
	readonly versionType: string;
	readonly version: string;
	/** The version that people know it by. */
	readonly versionGuess?: string;
	readonly extra?: Readonly<Record<string, string | undefined>>;
	/** If it is not the source's own. */
	readonly provenance?: Mapping;
}
type PathKind = "file" | "linked file" | "folder";
/** What a kind is given to make a source from. */
export interface SourceDefinition {
	/** With its variables expanded, and without the keys that all kinds share. */
	readonly config: Mapping;
	/** The absolute path of something that the project holds. It fails for anything outside. */
	projectPath(node: Scalar, expected?: PathKind): string;
	/** Checks a URL's alias, and finds its mirrors. */
	upstream(url: string): Upstream;
}
interface UnpackOptions {
	/** By default `tar`, with any compression. */
	readonly format?: "tar" | "zip";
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
}
export interface Source {
	/** What goes into cache keys. Absent if the source has no ref. */
	readonly key: KeyInput | undefined;
	/** What pins its content. A source that lies in the project has none. */
	readonly ref?: string;
	/** Set if it changes what the sources before it gave. `fetch` then gets that, and its result replaces it. */
	readonly rewrites?: boolean;
	/** Absent if only the key is known: an element that needs the content must come from a cache. */
	fetch?(context: FetchContext, previous: Tree): Tree | Promise<Tree>;
	/**
	 * Finds the newest ref, as the keys to set in the source. Nothing means that the ref stays.
	 * `previous` fetches the sources before it.
	 */
	track?(context: FetchContext, previous: () => Promise<Tree>): Promise<ValueFields | undefined>;
	/** Where its content comes from, for manifests. */
	describe?(): readonly SourceInfo[];
}
export type SourceKind = (definition: SourceDefinition) => Source | Promise<Source>;
interface ElementSource {
	readonly kind: string;
	/** Where it goes, below the root of the element's sources. */
	readonly directory?: string;
	/** Absent if the kind is a Python plugin that does not run and has no native version. */
	readonly source: Source | undefined;
}
interface ProjectFacts {
	readonly name: string;
}
interface Dependency {
	readonly element: Element;
	/** The name as the depending element wrote it. */
	readonly path: string;
	readonly build: boolean;
	readonly runtime: boolean;
	/** Whether a change in it rebuilds the element even in non-strict mode. */
	readonly strict: boolean;
	/** One for each time that it is listed with `config`. */
	readonly configs: readonly Mapping[];
}
/** An element as its file and project define it, with everything composed and expanded. */
export interface Definition {
	/** The path from the top project, such as `sdk.bst:libs/zlib.bst`. */
	readonly name: string;
	/** The name inside its own project. */
	readonly localName: string;
	readonly kind: string;
	readonly description: string;
	readonly project: ProjectFacts;
	/** Its file, to place messages. */
	readonly document: Mapping;
	/** In staging order, like the two lists after it. */
	readonly dependencies: readonly Dependency[];
	readonly buildDependencies: readonly Element[];
	readonly runtimeDependencies: readonly Element[];
	readonly sources: readonly ElementSource[];
	readonly variables: Variables;
	readonly environment: Environment;
	readonly config: Mapping;
	readonly publicData: Mapping;
}
/** Plain data. Keys and build state live in tables beside it. */
export interface Element extends Definition {
}
declare const SCOPES: readonly [
	"none",
	"run",
	"build",
	"all"
];
type Scope = (typeof SCOPES)[number];
export interface ElementKind {
	/** The `variables`, `config` and so on that elements start from, if no YAML file beside the plugin has them. */
	readonly defaults?: PlainMapping;
	/** Part of every key. */
	readonly version?: number;
	/** Whether a change in any build dependency rebuilds it, even in non-strict mode. */
	readonly strict?: boolean;
	readonly forbids?: readonly ("sources" | "runtime-dependencies" | "build-dependencies")[];
	/** Whether its dependencies may have a `config`. */
	readonly configuresDependencies?: boolean;
	/** Checks one element, and says how to build it. */
	configure(element: Definition): Recipe;
}
export interface Recipe {
	/** Everything of the element's configuration that can change the result. */
	readonly key: KeyInput;
	/** If so, the environment and the platform are part of the key. */
	readonly runsCommands: boolean;
	/** Set to false if it runs none after all, and only its key says so. It then builds on any machine. */
	readonly needsSandbox?: boolean;
	/** The sandbox as the first command finds it, for `shell --build`. */
	prepare?(workshop: Workshop): Promise<Setting & {
		readonly environment: Environment;
	}>;
	/** Absent if only the key is known: the element must then come from a cache. */
	assemble?(workshop: Workshop): Product | Promise<Product>;
}
export interface Product {
	readonly files: Tree;
	/** Domains of public data that the build adds or replaces. */
	readonly publicData?: PlainMapping | Mapping;
}
/** What a recipe builds with. */
export interface Workshop {
	readonly files: Files;
	artifactOf(dependency: Element): {
		readonly files: Tree;
		publicData(): Mapping;
	};
	sources(): Promise<Tree>;
	/** Where the sources of any element come from, as `show` has it under `sourceInfo`. */
	sourceInfo(element: Element): Promise<PlainMapping[]>;
	/** The elements with all that they need at run time, in staging order. */
	withRuntime(elements: readonly Element[]): Element[];
	/** Merges the artifacts of these elements, in order, and reports overlaps. */
	stage(elements: readonly Element[]): Tree;
	/** Runs the integration commands of these elements, in order, on a root that holds them. */
	integrate(root: Tree, elements: readonly Element[]): Promise<Tree>;
	/** Gives the collected folder, and fails if a command does. */
	run(job: Job): Promise<Tree>;
	/** Fails instead if the project lists the code under `fatal-warnings`. */
	warn(warning: Omit<Diagnostic, "severity">): void;
}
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
interface Tuning {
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
	/** The seconds for which a transfer may stand still. */
	readonly networkTimeout: number;
	readonly onError: ErrorPolicy;
	/** How many lines of a failed build's log to show. */
	readonly errorLines: number;
	/** With `never`, the tree of a failed build is not kept. That of a successful one never is. */
	readonly cacheBuildtrees: (typeof BUILD_TREE_POLICIES)[number];
}
declare const PYTHON_MODES: readonly [
	"auto",
	"always",
	"never"
];
type PythonMode = (typeof PYTHON_MODES)[number];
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
	/** The trees of sources, of junctions too. */
	readonly sources: number;
	readonly bytes: number;
}
interface CacheUse {
	readonly name: string;
	readonly restored: Traffic;
	readonly saved: Traffic;
	/** Why it was not used in full, if it was not. */
	readonly note?: string;
	/** The names of the elements whose artifacts it should have got and did not, because of a fault. */
	readonly unsaved?: readonly string[];
}
interface Login {
	readonly user: string;
	readonly password: string;
}
interface RegistryOptions {
	/** A repository of an OCI registry to use as a cache: `registry.example/owner/name`, or `url=ADDRESS,push=false`. */
	readonly cacheRegistry?: string;
	/** The login for it. By default the one that `docker login` or `.netrc` holds. */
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
	/** As `bst` takes them: an address, or pairs as in `url=ADDRESS,push=false`. They replace the user configuration's. */
	readonly artifactRemotes?: readonly string[];
	readonly sourceRemotes?: readonly string[];
	/** Whether to pass over the remotes that projects name. */
	readonly ignoreProjectArtifactRemotes?: boolean;
	readonly ignoreProjectSourceRemotes?: boolean;
	/** The content of credentials for `artifactRemotes` and `sourceRemotes`, where they name no file. */
	readonly remoteCredentials?: Partial<Readonly<Record<Credential, string>>>;
}
interface SizeChange {
	readonly name: string;
	/** Absent if no cache has the image of the base. */
	readonly bytesBefore?: number;
	readonly bytes: number;
	/** The elements whose share changed most. */
	readonly parts: readonly {
		readonly element: string;
		readonly bytes: number;
	}[];
}
interface AffectedElement {
	readonly name: string;
	readonly key: string | null;
	/** Null if it is new. */
	readonly keyBefore: string | null;
	/** Whether the store or a cache has it under its new key. */
	readonly isCached: boolean;
	/** Whether only its dependencies have changed. Early cutoff then skips its build if they come out the same. */
	readonly mayBeReused: boolean;
	readonly reasons: readonly Reason[];
}
interface RootCause {
	readonly name: string;
	readonly reasons: readonly Reason[];
	/** How many elements it changes, with itself. */
	readonly reach: number;
}
interface Affected {
	/** The commit that was compared with. */
	readonly base?: string;
	/** Dependencies first. */
	readonly elements: readonly AffectedElement[];
	/** Those that are affected, or need something at run time that is. */
	readonly targets: readonly string[];
	/** The widest first. */
	readonly causes: readonly RootCause[];
	/** After a build. */
	readonly images?: readonly SizeChange[];
}
/** Every command's result has these. It succeeded if there are no errors. */
export interface Findings {
	readonly errors: readonly Diagnostic[];
	/** Notices too. */
	readonly warnings: readonly Diagnostic[];
}
interface TraitReport {
	readonly name: string;
	readonly info?: string;
	/** Its `customData`, as JSON has it. */
	readonly data: Readonly<Record<string, unknown>>;
}
interface ArtifactData {
	readonly status: Status;
	/** Spent on it in this run. */
	readonly seconds: number;
	readonly spans: readonly Span[];
	/** The size of its files. */
	readonly bytes?: number;
	readonly artifactDigest?: string;
	/** The sandbox that built it. Absent if it ran no command, or came from a remote of `bst`. */
	readonly sandbox?: "native" | "buildbox" | "remote";
	/** With the status `reused`: the key of the earlier build, and the time that its commands took. */
	readonly reusedFrom?: string;
	readonly savedSeconds?: number;
}
interface CompositeData {
	/** The swaps that are in force. */
	readonly composites: readonly {
		readonly element: string;
		readonly folder: string;
	}[];
}
interface ElementData {
	readonly kind: string;
	/** Null if a source has no ref, or a kind is unknown. */
	readonly key: string | null;
	/** Its file on disk. */
	readonly path: string | undefined;
	readonly buildDependencies: readonly string[];
	readonly runtimeDependencies: readonly string[];
}
interface ImageData {
	/** What a compose element kept and dropped, largest domain first. Absent if it came from a remote of `bst`. */
	readonly domains?: readonly DomainShare[];
	/** What it kept, by element and domain. */
	readonly parts?: readonly ImagePart[];
}
interface OverrideData {
	/** The elements of subprojects that this one stands in for. */
	readonly overrides: readonly string[];
}
interface Shard {
	/** Dependencies first. */
	readonly elements: readonly string[];
	/** The sum of their expected times. */
	readonly seconds: number;
}
interface ShardPlan {
	readonly stages: readonly (readonly Shard[])[];
	/** Its expected length, with the starts of the jobs. */
	readonly seconds: number;
	/** With one build at a time in each job, no plan is shorter: the critical path, or all work over the shards. */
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
	/** The elements that no cache has. */
	readonly left: readonly string[];
	/** The sum of the recorded times of the others. */
	readonly builtSeconds: number;
}
type OneOrMore = string | readonly string[];
interface PublishTargets {
	/** A folder that is empty or does not exist. */
	readonly folder?: OneOrMore;
	/** A tar file. Its ending says how it is compressed. */
	readonly tar?: OneOrMore;
	/** The name of a workflow artifact. */
	readonly artifact?: OneOrMore;
	/** The tag of a release of this workflow's repository. */
	readonly release?: OneOrMore;
	/** As in `registry.example/owner/name:tag`. */
	readonly image?: OneOrMore;
	/** The file for an SPDX document. */
	readonly sbom?: OneOrMore;
}
declare const LAYER_COMPRESSIONS: readonly [
	"gzip",
	"zstd"
];
interface RegistryAccess {
	/** For the registry of the first image. By default the one that Docker's configuration or `.netrc` has. */
	readonly registryLogin?: {
		readonly user: string;
		readonly password: string;
	};
	/** For a release, and for ghcr.io if that has no other login. By default `GITHUB_TOKEN`. */
	readonly githubToken?: string;
}
interface ImageSettings {
	/** The most layers that it is cut into, along its elements. By default 1. */
	readonly layers?: number;
	/** By default `gzip`. */
	readonly layerCompression?: (typeof LAYER_COMPRESSIONS)[number];
	/** The words that a container of the image runs. */
	readonly imageCommand?: readonly string[];
	readonly imageEntrypoint?: readonly string[];
	readonly imageEnv?: Readonly<Record<string, string>>;
	readonly imageUser?: string;
	readonly imageWorkdir?: string;
	readonly imageLabels?: Readonly<Record<string, string>>;
	/** A name may start with the levels that it is for, as in `manifest:NAME` or `manifest,index:NAME`. */
	readonly imageAnnotations?: Readonly<Record<string, string>>;
	/** As in `linux/arm64`. By default that of the element's sandbox. */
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
	/** A path, an address, or an image's name with its digest. */
	readonly location: string;
	/** Set if nothing had to be uploaded. */
	readonly wasThere?: boolean;
	/** The rest is for an image. */
	readonly tag?: string;
	/** Absent if the tag is new, or had this image. */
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
	/** In the order in which they waited for each other. */
	readonly elements: readonly string[];
}
export interface ElementReport extends ElementData, Partial<ArtifactData & CompositeData & ImageData & OverrideData> {
	readonly name: string;
	readonly icons: readonly string[];
	readonly info?: string;
	/** Set if a trait says that it is not visible. */
	readonly isHidden?: true;
	/** If its build has failed, the file in the store that has the whole log. It must not be changed. */
	readonly log?: string;
	/** What users' traits say of it. */
	readonly traits?: readonly TraitReport[];
}
/** The result of a command that reports. Every rendering of it, and the Action's `report` file, is made from this. */
export interface Report extends Findings, CompositeData {
	readonly version: 1;
	readonly command: "build" | "check" | "affected" | "track" | "plan" | "report" | "publish-index";
	readonly outcome: "success" | "failure";
	/** Set in a run that publishes, once all is built. Its errors are then about publishing. */
	readonly isBuilt?: true;
	/** Absent if the project did not load. */
	readonly project?: string;
	readonly seconds: number;
	/** Those that the run used, or would have. */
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
	/** After a check: the element files that have an error, or depend on one that has. */
	readonly unloadable?: readonly string[];
	/** The addresses of what the Action wrote on GitHub. */
	readonly comment?: string;
	readonly pullRequest?: string;
	/** The address of the HTML page, if the Action uploaded one. */
	readonly page?: string;
	readonly criticalPath?: CriticalPath;
	/** What users' traits say of the project. */
	readonly traits?: readonly TraitReport[];
	/** Dependencies first. */
	readonly elements: readonly ElementReport[];
}
interface ExecutionOptions {
	/** A server that executes, stores and caches actions, written like an artifact remote. It replaces the user configuration's. */
	readonly remoteExecution?: string;
	/** What a worker must have, beside the element's own platform. */
	readonly platformProperties?: Readonly<Record<string, string>>;
	/** The seconds for which a job may wait for a worker. By default 1,800. */
	readonly queueTimeout?: number;
}
interface TraitOptions {
	/** A folder of traits and discoveries, a JSON configuration, or one made in code. By default the project's `traits.json`. */
	readonly traits?: string | Configuration;
	/** If false, the project's own traits and plugins are not run. By default true. */
	readonly trustProjectCode?: boolean;
}
/** What every command takes. */
export interface ProjectOptions extends Partial<Tuning>, RemoteOptions, RegistryOptions, ExecutionOptions, TraitOptions {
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
/** The elements that are new or have another key than at the base. It builds nothing. */
export declare function affected(options: AffectedOptions): Promise<AffectedResult>;
export interface ArtifactsOptions extends InspectOptions {
	/** Which dependencies to take too. By default `none`. */
	readonly deps?: Scope;
}
export interface ArtifactsResult extends Findings {
	readonly artifacts: readonly {
		readonly name: string;
		readonly key: string | null;
		/** `available` means that a remote or the storage service has it. */
		readonly state: "cached" | "failed" | "available" | "not cached";
		/** The size of its files, if it is here. */
		readonly bytes?: number;
		/** The sandbox that built it, if that is known. */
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
	/** What the work returned. Absent after an error. */
	readonly result?: T;
}
/** Lends the assets of a project: of its `targets`, or by default of all its elements. Outside a project there are local paths. */
export declare function withAssets<T>(options: InspectOptions, work: (compositor: Compositor) => Promise<T>): Promise<AssetsResult<T>>;
export interface BuildOptions extends ProjectOptions, ReportFiles {
	/** Element names or wildcards. By default the project's default targets. */
	readonly targets?: readonly string[];
	/** Which dependencies must be there afterwards too. By default `run`. */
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
	/** A tar file to write in its place, or `-` for standard output. */
	readonly tar?: string;
	/** By default the one that the tar file's name ends in. */
	readonly compression?: Compression;
	/** Whether to write into a folder that is not empty, or over a tar file. */
	readonly force?: boolean;
}
export interface CheckoutOptions extends ProjectOptions, OutputOptions {
	/** With no `destination`, it is written to a folder with this name, without `.bst`. */
	readonly target: string;
	/** Which dependencies to write too. By default `run`. */
	readonly deps?: Scope;
	/** Whether to run the integration commands first. By default true. */
	readonly integrate?: boolean;
	/** Whether to write the build tree of its last build, which has failed, in place of its artifact. */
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
	/** Relative to the current folder. */
	readonly folder: string;
} | {
	readonly action: "remove";
	readonly key: string;
};
export interface CompositesResult extends Findings {
	/** Absent if there is no file. */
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
	/** From an element to one that it needs. */
	readonly edges: readonly {
		readonly from: string;
		readonly to: string;
		readonly build: boolean;
		readonly runtime: boolean;
	}[];
	/** Set if the graph is that between two elements. */
	readonly shortestPath?: readonly string[];
}
interface Dependent {
	readonly name: string;
	/** The dependencies that lead from it to the needed element, which is the last. Each says how the one before needs it. */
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
	/** The nearest first. */
	readonly dependents: readonly Dependent[];
}
/** The elements that need an element, each with its shortest path to it. */
export declare function dependents(options: DependentsOptions): Promise<DependentsResult>;
interface Owner {
	/** The element's identity. */
	readonly element: string;
	readonly domain: string;
}
interface FileChange extends Owner {
	readonly path: string;
	readonly change: "added" | "removed" | "changed";
	/** By how much it grew. */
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
	/** A key in the store or its first digits, or an element in its present form. */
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
	/** Such as a version, or what is wrong. */
	readonly found: string;
}
export interface DoctorResult extends Findings {
	readonly checks: readonly MachineCheck[];
}
/** Tries what builds need of this machine. What stops every build is an error, and what stops some is a warning. */
export declare function doctor(options?: Pick<ProjectOptions, "config">): Promise<DoctorResult>;
interface SplitRule extends Partial<Pick<Place, "file" | "path" | "line">> {
	readonly domain: string;
	/** With its variables expanded. Without a `file` it is one of BuildStream's defaults. */
	readonly pattern: string;
}
interface FileStory {
	readonly path: string;
	readonly isPresent: boolean;
	/** One sentence. */
	readonly reason: string;
	/** The one that has the file. */
	readonly element?: string;
	readonly domains: readonly string[];
	/** The compose or filter element that kept or dropped it. */
	readonly decidedBy?: string;
	readonly rule?: SplitRule;
	/** From the artifact's element down to the one that has the file. */
	readonly dependencyPath: readonly string[];
	/** What would bring it in. */
	readonly fix?: string;
	/** Set if that is a split rule to add to `element`. */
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
	readonly file?: FileStory;
}
/** Why an artifact has a path, or lacks it. */
export declare function explainFile(options: ExplainOptions): Promise<ExplainResult>;
interface SourceOptions extends ProjectOptions {
	/** Which dependencies to take too. By default `none`. */
	readonly deps?: Scope;
	/** Leaves out these, and what only they lead to. */
	readonly except?: readonly string[];
	readonly onEvent?: (event: BuildEvent) => void;
}
export interface FetchOptions extends SourceOptions {
	/** Element names or wildcards. By default the project's default targets. */
	readonly targets?: readonly string[];
}
export interface FetchResult extends Findings {
	/** Those that have sources. `sourcesDigest` is `hash/size` of their tree. */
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
	/** By default `all`. */
	readonly deps?: Scope;
	readonly except?: readonly string[];
	/** Keeps only what lies on a path between these two, whichever of them needs the other. */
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
	/** By default the current folder. */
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
interface StoredLog {
	/** Of a very long log only the start and the end, with a line between them that says so. */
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
/** The log of each target's build, of a failed one too. */
export declare function readLogs(options?: InspectOptions): Promise<LogsResult>;
export interface PlanOptions extends ProjectOptions {
	/** Element names or wildcards. By default the project's default targets. */
	readonly targets?: readonly string[];
	/** Which of their dependencies must be there afterwards too. By default `run`. */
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
	/** The git commits, branches or tags whose artifacts stay. Those of the work tree always do. */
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
		/** Of its layers, which other manifests may share. */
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
	/** Those that have sources. */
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
/** An element as `show` gives it. Variables are expanded, and every scalar is a string. */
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
	/** Where its sources come from, with the fields of BuildStream's source provenance. */
	readonly sourceInfo: readonly PlainMapping[];
	/** `hash/size` of its files, if the local store has them. */
	readonly artifactDigest: string | null;
}
export interface ShowOptions extends ProjectOptions {
	/** Element names or wildcards. By default the project's default targets. */
	readonly targets?: readonly string[];
	/** Which dependencies to list too. By default `all`. */
	readonly deps?: Scope;
	/** Leaves out these, and what only they lead to. */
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
/** Finds the newest ref of each source, and writes it. An element's refs are saved as soon as all are known. */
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
	/** From the artifact to the new build. */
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
	/** Empty if its key is the same. */
	readonly reasons: readonly Reason[];
	/** What changed in the dependencies, with the way to each. */
	readonly causes: readonly {
		readonly name: string;
		readonly path: readonly string[];
		readonly reasons: readonly Reason[];
	}[];
}
/** Which inputs of an element's key have changed. */
export declare function why(options: WhyOptions): Promise<WhyResult>;

export {};
