import type { Warn } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';
import type { NetworkSettings } from '../network/retries.js';
import type { Store } from '../store/store.js';
import type { Tree } from '../store/tree.js';

type OneOrMore = string | readonly string[];

/** Where to publish an element's files. Any of these can be combined, and each can have several values. */
export interface PublishTargets {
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

export const LAYER_COMPRESSIONS = ['gzip', 'zstd'] as const;

export interface RegistryAccess {
  /** The login for the first image's registry. By default the login in Docker's configuration or `.netrc`. */
  readonly registryLogin?: { readonly user: string; readonly password: string };
  /** The token for a release, and for GitHub's registry if it has no other login. By default `GITHUB_TOKEN`. */
  readonly githubToken?: string;
}

/** How an image is made. An OCI layout is pushed unchanged, and accepts only `imageLayout` and `attachSbom`. */
export interface ImageSettings {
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

export interface PublishSettings extends PublishTargets, ImageSettings, RegistryAccess {
  /** Whether to write into a folder that is not empty, and over files. */
  readonly force?: boolean;
}

/** What a user who has the tag's previous image must download to update. */
export interface ImageUpdate {
  /** The digest of the previous image. */
  readonly from: string;
  readonly layers: number;
  readonly bytes: number;
  readonly totalLayers: number;
  readonly totalBytes: number;
}

export interface PublishedPlace {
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

export interface Publication {
  readonly element: string;
  readonly key: string;
  /** `hash/size` of the published files. */
  readonly digest: string;
  readonly places: readonly PublishedPlace[];
}

/** @internal The files to publish, and the services that publishers need. */
export interface PublishJob {
  readonly element: Element;
  readonly key: string;
  /** The element's artifact, staged with its dependencies. */
  readonly files: Tree;
  /** The elements that `files` was staged from. */
  readonly staged: readonly Element[];
  /** The folder of the top project. */
  readonly projectFolder: string;
  readonly store: Store;
  readonly network: NetworkSettings;
  readonly warn: Warn;
  /** Returns the files of the elements' artifacts. Artifacts that are not in the store are restored or built. */
  filesOf(elements: readonly Element[]): Promise<Tree[]>;
}
