import { failure } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { withoutLogin } from './faults.js';

const HOST = String.raw`(?:localhost|[\w-]+(?:\.[\w-]+)+|\[[\da-f:]+\])(?::\d+)?|[\w-]+:\d+`;
const COMPONENT = String.raw`[a-z\d]+(?:(?:\.|__?|-+)[a-z\d]+)*`;
const NAME = new RegExp(
  String.raw`^(?:(https?)://)?(${HOST})/(${COMPONENT}(?:/${COMPONENT})*)/?(?::(\w[\w.-]{0,127}))?(?:@(sha256:[\da-f]{64}))?$`,
);
const DOCKER_HUB = 'registry-1.docker.io';

export interface ImageName {
  readonly registry: string;
  /** The repository's name with its registry, as in `registry.example/owner/name`. */
  readonly repository: string;
  /** The URL to connect to, with the repository's name as its path. */
  readonly address: string;
  readonly tag: string | undefined;
  readonly digest: string | undefined;
}

/**
 * Parses a name such as `registry.example/owner/name:tag`, which may start with a scheme. As in Docker, a registry on
 * this machine defaults to `http`, and any other to `https`.
 */
export function parseImageName(text: string): ImageName {
  // A GitHub owner's name may have capitals, but a repository's name in a registry must not.
  const lowered = text.replace(/^.*\/[^:]*/, (start) => start.toLowerCase());
  const [, scheme, registry, name, tag, digest] = NAME.exec(lowered) ?? [];
  if (registry === undefined || name === undefined || !URL.canParse(`http://${registry}`)) {
    throw failure('invalid-value', `${quoted(withoutLogin(text))} is no name of an image`, {
      hint: 'write it as in registry.example/owner/name:tag; a tag has only letters, digits, "_", "." and "-"',
    });
  }
  const defaultScheme = /^(localhost|127(\.\d+){3}|\[::1\])(:|$)/.test(registry) ? 'http' : 'https';
  const host = canonicalHost(registry);
  const path = host === DOCKER_HUB && !name.includes('/') ? `library/${name}` : name;
  return {
    registry,
    repository: `${registry}/${name}`,
    address: `${scheme ?? defaultScheme}://${host}/${path}`,
    tag,
    digest,
  };
}

/** Puts `docker.io/` before `owner/name`, as Docker does. A name with more parts cannot be on Docker Hub. */
export function withDefaultRegistry(text: string): string {
  return /^(?!localhost\/)[\w-]+\/[^/]+$/i.test(text) ? `docker.io/${text}` : text;
}

/** Returns the host that serves a registry's API. Docker Hub has three host names, and only one of them does. */
export function canonicalHost(registry: string): string {
  return /^(index\.)?docker\.io$/.test(registry) ? DOCKER_HUB : registry;
}

export function isDockerHub(registry: string): boolean {
  return canonicalHost(registry) === DOCKER_HUB;
}
