// The stored format of the registry cache: tags, media types, annotations and manifests.
import { type Digest, digestOf, formatDigest } from '../../store/digest.js';

/** Every tag has the format's version, so a release never finds manifests in a format that it cannot read. */
const TAG_PREFIX = 'compositor-v1';

export const MEDIA_TYPES = {
  manifest: 'application/vnd.oci.image.manifest.v1+json',
  config: 'application/vnd.compositor.cache.config.v1+json',
  pack: 'application/vnd.compositor.cache.pack.v1+gzip',
  part: 'application/vnd.compositor.cache.part.v1+gzip',
  times: 'application/vnd.compositor.cache.times.v1+gzip',
};

export const ANNOTATIONS = {
  element: 'org.opencontainers.image.title',
  savedAt: 'org.opencontainers.image.created',
  root: 'build.buildstream.cache.root',
  variant: 'build.buildstream.cache.variant',
  summary: 'build.buildstream.cache.summary',
  /** `blob` and `executable` annotate a layer that holds a part of a large blob. The others annotate the manifest. */
  blob: 'build.buildstream.cache.blob',
  executable: 'build.buildstream.cache.executable',
};

/** The maximum size of a layer before compression. Layers are held in memory, so transfers need no disk space. */
export const MAX_LAYER_BYTES = 32 * 2 ** 20;

/** The configuration blob of every manifest. Its media type marks the manifest as a Compositor cache entry. */
export const CONFIG = Buffer.from('{}');

/** What a cache entry holds. The kind is part of the tag, so the keys of different kinds cannot collide. */
export type EntryKind = 'artifact' | 'sources';

export const TIMES_TAG = `${TAG_PREFIX}-times`;

type Annotations = Readonly<Record<string, string | undefined>>;

export interface Descriptor {
  readonly mediaType: string;
  readonly digest: string;
  readonly size: number;
  readonly annotations?: Annotations;
}

export interface Manifest {
  readonly layers: readonly Descriptor[];
  readonly annotations: Annotations;
}

/** A layer is missing, or a manifest or layer has invalid content. */
export class DamagedEntry extends Error {}

export function tagOf(kind: EntryKind, key: string): string {
  return `${TAG_PREFIX}-${kind}-${key}`;
}

/** Returns undefined for any other tag: another program's, another format version's, or `TIMES_TAG`. */
export function kindOfTag(tag: string): EntryKind | undefined {
  return new RegExp(`^${TAG_PREFIX}-(artifact|sources)-[0-9a-f]{64}$`).exec(tag)?.[1] as EntryKind | undefined;
}

export function descriptorOf(mediaType: string, bytes: Uint8Array, annotations?: Annotations): Descriptor {
  return { mediaType, digest: `sha256:${digestOf(bytes).hash}`, size: bytes.length, annotations };
}

export function encodeManifest({ layers, annotations }: Manifest): Buffer {
  const config = descriptorOf(MEDIA_TYPES.config, CONFIG);
  return Buffer.from(
    JSON.stringify({ schemaVersion: 2, mediaType: MEDIA_TYPES.manifest, config, layers, annotations }),
  );
}

/** Returns undefined if the bytes are not a valid manifest of this format. */
export function parseManifest(bytes: Buffer): Manifest | undefined {
  const isLayer = ({ digest, size }: Descriptor) =>
    /^sha256:[0-9a-f]{64}$/.test(digest) && Number.isInteger(size) && size >= 0 && size <= 2 * MAX_LAYER_BYTES;
  try {
    const parsed = JSON.parse(bytes.toString()) as Pick<Manifest, 'layers'> & {
      config: Descriptor;
      annotations?: Annotations | null;
    };
    const { config, layers, annotations } = parsed;
    const isOurs = config.mediaType === MEDIA_TYPES.config && layers.every(isLayer);
    return isOurs ? { layers, annotations: annotations ?? {} } : undefined;
  } catch {
    return undefined;
  }
}

export function blobAnnotations(blob: Digest, executable: boolean): Annotations {
  return { [ANNOTATIONS.blob]: formatDigest(blob), [ANNOTATIONS.executable]: String(executable) };
}

/** Reads a digest that an annotation holds as `hash/size`. */
export function parseDigestAnnotation(annotation: string | undefined): Digest {
  const [, hash, size] = /^([0-9a-f]{64})\/(\d{1,15})$/.exec(annotation ?? '') ?? [];
  if (hash === undefined) throw new DamagedEntry('an annotation holds no digest');
  return { hash, size: Number(size) };
}
