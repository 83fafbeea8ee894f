// Reads the inputs for publishing, and the login that publishing shares with a cache registry.
import { loginForCache, parseCacheRegistry, type RegistryOptions } from '../caches/registry/settings.js';
import { failure } from '../diagnostics/diagnostic.js';
import { jobLoginAt } from '../github/runner.js';
import { readPath } from '../host/typed-input.js';
import { type Login, loginFor } from '../network/netrc.js';
import { storedLogin } from '../network/stored-logins.js';
import { splitNames } from '../publish/image/settings.js';
import { type ImageSettings, LAYER_COMPRESSIONS, type PublishSettings } from '../publish/publication.js';
import { PUBLISH_TYPES } from '../publish/publishers.js';
import { assignments, count, flag, lines, optionalChoice, secret, text } from './input-values.js';

/** The most layers that containers/storage, and so podman, takes in one image. */
const MAX_LAYERS = 500;

export function registryLogin(): Login | undefined {
  const [user, password] = [text('registry-username'), secret('registry-password')];
  if (user && password) return { user, password };
  // A pull request from a fork gets no secrets, and may still be able to read the cache.
  const isUsed = places().length > 0 || (text('cache-registry') !== undefined && password !== undefined);
  if (isUsed && (user ?? password))
    throw failure('invalid-value', 'the inputs "registry-username" and "registry-password" need each other');
  return undefined;
}

export function cacheRegistryInputs(given: Login | undefined): RegistryOptions {
  const cacheRegistry = text('cache-registry');
  if (cacheRegistry === undefined) return {};
  const { name } = parseCacheRegistry(cacheRegistry);
  const login =
    loginForCache(given, cacheRegistry, splitNames(lines('publish-image'))[0]) ??
    storedLogin(name) ??
    loginFor(new URL(name.address)) ??
    jobLoginAt(name.registry, text('github-token'), process.env);
  return { cacheRegistry, cacheRegistryLogin: login };
}

/** Reads the inputs for publishing. Returns undefined if none names a place to publish to. */
export function publishInputs(
  login: Login | undefined,
): (PublishSettings & { readonly target: string | undefined }) | undefined {
  const [target, image] = [text('publish'), imageInputs()];
  if (places().length === 0 && target === undefined) return undefined;
  if (places().length === 0)
    throw failure('invalid-value', 'the input "publish" needs a place, such as `publish-tar` or `publish-image`');
  // A workflow may leave `publish-image` empty for pull requests, and keep the other inputs.
  const hasImage = text('publish-image') !== undefined;
  return {
    ...Object.fromEntries(places()),
    ...(hasImage ? image : { imageLayout: image.imageLayout }),
    target,
    registryLogin: login,
    githubToken: text('github-token'),
  };
}

function places(): (readonly [string, string[]])[] {
  return PUBLISH_TYPES.flatMap((type) => {
    const written = text(`publish-${type}`);
    return written === undefined
      ? []
      : [[type, type === 'image' ? lines('publish-image') : written.split(/\s*\n\s*/).map(readPath)] as const];
  });
}

function imageInputs(): ImageSettings {
  const words = (name: string) => (lines(name).length > 0 ? lines(name) : undefined);
  return {
    layers: count('image-layers', MAX_LAYERS),
    layerCompression: optionalChoice('image-compression', LAYER_COMPRESSIONS),
    imageCommand: words('image-command'),
    imageEntrypoint: words('image-entrypoint'),
    imageEnv: assignments('image-env'),
    imageUser: text('image-user'),
    imageWorkdir: text('image-workdir'),
    imageLabels: assignments('image-labels'),
    imageAnnotations: assignments('image-annotations'),
    imagePlatform: text('image-platform'),
    imageLayout: text('image-layout'),
    attachSbom: flag('attach-sbom', false),
  };
}
