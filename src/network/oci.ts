// The JSON documents of the OCI image format, as far as Compositor reads and writes them.
import { createHash } from 'node:crypto';
import { NetworkFault } from './faults.js';
import { parseJsonObject } from './json.js';

export const OCI_TYPES = {
  manifest: 'application/vnd.oci.image.manifest.v1+json',
  index: 'application/vnd.oci.image.index.v1+json',
  config: 'application/vnd.oci.image.config.v1+json',
  layer: 'application/vnd.oci.image.layer.v1.tar',
  empty: 'application/vnd.oci.empty.v1+json',
} as const;

export const MANIFEST_TYPES: readonly string[] = [
  OCI_TYPES.manifest,
  OCI_TYPES.index,
  'application/vnd.docker.distribution.manifest.v2+json',
  'application/vnd.docker.distribution.manifest.list.v2+json',
];

/** Digests are validated because they become part of URLs and file paths. */
const DIGEST = /^(sha256:[0-9a-f]{64}|sha512:[0-9a-f]{128})$/;

export type Annotations = Readonly<Record<string, string>>;

export interface Platform {
  readonly architecture: string;
  readonly os: string;
  readonly variant?: string;
}

export interface Descriptor {
  readonly mediaType: string;
  readonly digest: string;
  readonly size: number;
  readonly annotations?: Annotations;
  readonly platform?: Platform;
  readonly artifactType?: string;
  /** Download URLs of a foreign layer, which a registry need not hold. */
  readonly urls?: readonly string[];
}

/** An image manifest, or an index that lists other manifests. */
export interface Manifest {
  readonly descriptor: Descriptor;
  readonly bytes: Buffer;
  readonly config?: Descriptor;
  readonly layers: readonly Descriptor[];
  /** Present only for an index. */
  readonly manifests?: readonly Descriptor[];
}

export function descriptorOf(mediaType: string, bytes: Uint8Array): Descriptor {
  return { mediaType, digest: `sha256:${createHash('sha256').update(bytes).digest('hex')}`, size: bytes.length };
}

/**
 * Parses a manifest or an index. Some tools leave the media type out of the document, so `givenType` is the type that a
 * registry or an index reported for it.
 */
export function parseManifest(bytes: Buffer, givenType?: string): Manifest {
  const fields: Partial<Record<'mediaType' | 'config' | 'layers' | 'manifests', unknown>> = parseJsonObject(
    bytes.toString(),
  );
  const defaultType = fields.manifests === undefined ? OCI_TYPES.manifest : OCI_TYPES.index;
  const mediaType =
    [fields.mediaType, givenType].find((each) => MANIFEST_TYPES.includes(each as string)) ?? defaultType;
  return {
    descriptor: descriptorOf(mediaType as string, bytes),
    bytes,
    config: fields.config === undefined ? undefined : descriptorsIn([fields.config])[0],
    layers: descriptorsIn(fields.layers ?? []),
    manifests: fields.manifests === undefined ? undefined : descriptorsIn(fields.manifests),
  };
}

export function newManifest(mediaType: string, fields: object): Manifest {
  return parseManifest(Buffer.from(JSON.stringify({ schemaVersion: 2, mediaType, ...fields })));
}

/** Formats a platform as in `linux/arm64/v8`. */
export function platformName({ os, architecture, variant }: Platform): string {
  return [os, architecture, variant].filter(Boolean).join('/');
}

function descriptorsIn(list: unknown): Descriptor[] {
  const isDescriptor = (each: unknown): each is Descriptor => {
    const { digest, size } = Object(each) as Partial<Descriptor>;
    return typeof digest === 'string' && DIGEST.test(digest) && Number.isSafeInteger(size);
  };
  if (Array.isArray(list) && list.every(isDescriptor)) return list;
  throw new NetworkFault('a manifest has an entry without a valid digest and size');
}
