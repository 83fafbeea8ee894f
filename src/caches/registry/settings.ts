import { failure } from '../../diagnostics/diagnostic.js';
import { quoted } from '../../diagnostics/wording.js';
import { isPrivilegedEvent, isPullRequest, pullRequestOf } from '../../github/event.js';
import { readBoolean } from '../../host/typed-input.js';
import { withoutLogin } from '../../network/faults.js';
import { type ImageName, parseImageName, withDefaultRegistry } from '../../network/image-name.js';
import type { Login } from '../../network/netrc.js';
import { storedLogin } from '../../network/stored-logins.js';

export interface RegistryOptions {
  /** A repository of an OCI registry to use as a cache: `registry.example/owner/name`, or `url=ADDRESS,push=false`. */
  readonly cacheRegistry?: string;
  /** The login for the cache registry. By default the login that `docker login` or `.netrc` holds. */
  readonly cacheRegistryLogin?: Login;
}

export interface RegistrySettings {
  readonly name: ImageName;
  readonly login: Login | undefined;
  /** If set, nothing is saved, and this text is the reason shown in the summary. */
  readonly readOnly: string | undefined;
}

export function registrySettings(options: RegistryOptions, env = process.env): RegistrySettings | undefined {
  if (!options.cacheRegistry) return undefined;
  const { name, push } = parseCacheRegistry(options.cacheRegistry);
  return {
    name,
    login: options.cacheRegistryLogin ?? storedLogin(name),
    readOnly: push ? readOnlyReasonOfEvent(env) : 'it is named with `push=false`',
  };
}

/** Returns the `cacheRegistry` option with `push=false`, in place of any `push` that it has. */
export function withoutPush(text: string): string {
  return `${text.replace(/, *push=\w+$/, '')},push=false`;
}

export function parseCacheRegistry(text: string): { name: ImageName; push: boolean } {
  const [, address = '', written = 'true'] = /^(?:url=)?([^,]*)(?:, *push=(\w+))?$/.exec(text) ?? [];
  const [name, push] = [imageNameOrNone(address), readBoolean(written)];
  if (name && 'value' in push && name.tag === undefined && name.digest === undefined) return { name, push: push.value };
  throw failure('invalid-value', `the cache registry cannot be ${quoted(withoutLogin(text))}`, {
    hint: 'name a repository without a tag, as in registry.example/owner/cache or url=registry.example/owner/cache,push=false',
  });
}

/**
 * Returns the user's login if it is meant for the cache registry. A single login serves both publishing and the cache,
 * and must never reach a second registry. If an image is published, the login belongs to the first image's registry.
 */
export function loginForCache(login: Login | undefined, cacheRegistry?: string, image?: string): Login | undefined {
  if (!cacheRegistry) return undefined;
  const { registry } = parseCacheRegistry(cacheRegistry).name;
  return !image || imageNameOrNone(withDefaultRegistry(image))?.registry === registry ? login : undefined;
}

function imageNameOrNone(text: string): ImageName | undefined {
  try {
    return parseImageName(text);
  } catch {
    return undefined;
  }
}

/**
 * Returns why this workflow event must not save, or undefined if it may. A registry has no branch scopes, so the
 * default branch would use whatever unreviewed code had saved.
 */
function readOnlyReasonOfEvent(env: NodeJS.ProcessEnv): string | undefined {
  if (isPullRequest(env) || pullRequestOf(env)) return 'pull requests only read';
  const event = env.GITHUB_EVENT_NAME ?? '';
  const mayBuildPullRequest = isPrivilegedEvent(env) || event === 'issue_comment';
  return mayBuildPullRequest ? `\`${event}\` jobs only read, as they may build a pull request` : undefined;
}
