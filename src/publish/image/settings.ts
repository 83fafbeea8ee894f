// Parses and validates the user's image settings, before anything is built.
import { failure } from '../../diagnostics/diagnostic.js';
import { quoted } from '../../diagnostics/wording.js';
import { byCodePoint, getOrCreate } from '../../host/collections.js';
import { canonicalArchitecture, ociArchitecture } from '../../host/platform.js';
import { findProgram } from '../../host/programs.js';
import { type ImageName, parseImageName, withDefaultRegistry } from '../../network/image-name.js';
import type { Annotations, Platform } from '../../network/oci.js';
import { type ImageSettings, LAYER_COMPRESSIONS, type RegistryAccess } from '../publication.js';

const SYSTEMS = 'linux|windows|freebsd|darwin|wasip1';
const PLATFORM = new RegExp(String.raw`^(?:(${SYSTEMS})/)?(?!(?:${SYSTEMS}|v\d+)$)([\w-]+)(?:/(v[\d.]+))?$`);

/** The settings that shape an image, each with the words that messages use for it. */
const DESCRIPTIONS: Readonly<Record<keyof Omit<ImageSettings, 'imageLayout' | 'attachSbom'>, string>> = {
  layers: 'a number of layers',
  layerCompression: 'a compression',
  imageCommand: 'a command',
  imageEntrypoint: 'an entry point',
  imageEnv: 'an environment',
  imageUser: 'a user',
  imageWorkdir: 'a working folder',
  imageLabels: 'labels',
  imageAnnotations: 'annotations',
  imagePlatform: 'a platform',
};

/**
 * Parses the names to push under, and groups them by repository. One text may hold several names, as in the output of
 * docker/metadata-action.
 */
export function namesByRepository(texts: readonly string[]): ImageName[][] {
  const groups = new Map<string, ImageName[]>();
  for (const text of new Set(splitNames(texts))) {
    const name = parseImageName(withDefaultRegistry(text));
    if (name.digest !== undefined)
      throw failure('invalid-value', `${quoted(text)} has a digest, and an image is pushed under a tag`);
    getOrCreate(groups, name.address, () => []).push(name);
  }
  return [...groups.values()];
}

export function splitNames(texts: readonly string[]): string[] {
  return texts
    .flatMap((text) => text.split(/\s*[,\n]\s*/))
    .map((text) => text.trim())
    .filter(Boolean);
}

/**
 * Returns the credentials for a registry. The user's login is for the first image's registry, and must not reach
 * another.
 */
export function credentialsFor(
  { registry }: ImageName,
  first: ImageName | undefined,
  given: RegistryAccess,
): RegistryAccess {
  return {
    githubToken: given.githubToken,
    registryLogin: registry === first?.registry ? given.registryLogin : undefined,
  };
}

export function checkImageSettings(settings: ImageSettings): void {
  const { layers = 1, layerCompression = 'gzip', imageWorkdir = '/', imagePlatform, imageEnv = {} } = settings;
  if (!Number.isInteger(layers) || layers < 1)
    throw failure('usage', 'the number of layers must be a whole number, 1 or more');
  if (!LAYER_COMPRESSIONS.includes(layerCompression))
    throw failure('usage', `layers are compressed with gzip or zstd, not with ${quoted(layerCompression)}`);
  if (layerCompression === 'zstd' && !findProgram('zstd'))
    throw failure('missing-tool', 'this compression needs zstd, which is not installed');
  if (!imageWorkdir.startsWith('/'))
    throw failure('invalid-value', `the image's working folder ${quoted(imageWorkdir)} must start with "/"`);
  const badName = Object.keys(imageEnv).find((name) => !/^[^=\0]+$/.test(name));
  if (badName !== undefined)
    throw failure('invalid-value', `an environment variable cannot be called ${quoted(badName)}`);
  if (imagePlatform !== undefined) parsePlatform(imagePlatform);
}

/** Returns the description of each given setting that would change an image. */
export function describeGivenSettings(settings: ImageSettings): string[] {
  const isGiven = (value: unknown) =>
    value !== undefined && (typeof value !== 'object' || Object.keys(value ?? {}).length > 0);
  const given = { ...settings, layers: settings.layers === 1 ? undefined : settings.layers };
  return Object.entries(DESCRIPTIONS).flatMap(([name, words]) =>
    isGiven(given[name as keyof ImageSettings]) ? words : [],
  );
}

/** Parses a platform such as `linux/arm/v7`. BuildStream's names for architectures are accepted too. */
export function parsePlatform(text: string): Platform {
  const [, os = 'linux', name, variant] = PLATFORM.exec(text.toLowerCase()) ?? [];
  if (name === undefined)
    throw failure('invalid-value', `${quoted(text)} is no platform`, {
      hint: 'write it as in linux/arm64 or linux/arm/v7',
    });
  return { architecture: ociArchitecture(canonicalArchitecture(name) ?? name), os, variant };
}

/** Returns the annotations that apply to one level. docker/metadata-action prefixes each name with its levels. */
export function annotationsFor(level: 'manifest' | 'index', given: Annotations = {}): Annotations {
  const LEVELS = /^((?:(?:manifest|index)(?:-descriptor)?,?)+):(.+)$/s;
  const pairs = Object.entries(given).flatMap(([written, value]) => {
    const [, levels, name = written] = LEVELS.exec(written) ?? [];
    return levels === undefined || levels.includes(level) ? [[name, value] as const] : [];
  });
  return Object.fromEntries(pairs);
}

/** Sorts annotations or labels by name, so that the order in which they were given does not change a digest. */
export function sortedByName(values: Annotations): Annotations {
  return Object.fromEntries(Object.entries(values).sort(([a], [b]) => byCodePoint(a, b)));
}
