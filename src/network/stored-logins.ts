// Reads the logins that `docker login`, `podman login` and `skopeo login` have stored.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { canonicalHost, type ImageName, isDockerHub } from './image-name.js';
import type { RegistryLogin } from './registry-token.js';

const HELPER_TIMEOUT_MS = 60_000;
/** The user name with which a credential helper marks an identity token. */
const TOKEN_USER = '<token>';

interface AuthFile {
  readonly auths?: Readonly<Record<string, AuthEntry | undefined>>;
  readonly credHelpers?: Readonly<Record<string, string>>;
  readonly credsStore?: string;
}

type AuthEntry = Partial<Record<'auth' | 'username' | 'password' | 'identitytoken' | 'registrytoken', string>>;

/** Returns the login for a repository from the first file that has one. Unreadable files are skipped. */
export function storedLogin(name: ImageName): RegistryLogin | undefined {
  for (const file of authFiles()) {
    try {
      const login = loginIn(JSON.parse(fs.readFileSync(file, 'utf8').replace(/^\uFEFF/, '')) as AuthFile, name);
      if (login) return login;
    } catch {
      // The file is missing or malformed. Try the next file.
    }
  }
  return undefined;
}

function authFiles(): string[] {
  const { REGISTRY_AUTH_FILE, DOCKER_CONFIG, XDG_RUNTIME_DIR, XDG_CONFIG_HOME } = process.env;
  const orInHome = (folder: string | undefined, fallback: string) =>
    folder === undefined || folder === '' ? path.join(os.homedir(), fallback) : folder;
  return [
    ...(REGISTRY_AUTH_FILE ? [REGISTRY_AUTH_FILE] : []),
    path.join(orInHome(DOCKER_CONFIG, '.docker'), 'config.json'),
    ...(XDG_RUNTIME_DIR ? [path.join(XDG_RUNTIME_DIR, 'containers/auth.json')] : []),
    path.join(orInHome(XDG_CONFIG_HOME, '.config'), 'containers/auth.json'),
  ];
}

function loginIn({ auths = {}, credHelpers = {}, credsStore }: AuthFile, name: ImageName): RegistryLogin | undefined {
  const helper = entriesFor(credHelpers, name)[0] ?? credsStore;
  const fromHelper = helper ? runCredentialHelper(helper, name) : undefined;
  return fromHelper ?? entriesFor(auths, name).map(loginOfEntry).find(Boolean);
}

/**
 * Returns the values whose keys match the repository, the longest match first. A key is a host, a URL, or a host with a
 * prefix of the repository's name.
 */
function entriesFor<T>(table: Readonly<Record<string, T>>, { registry, repository }: ImageName): T[] {
  const wanted = `${canonicalHost(registry)}${repository.slice(registry.length)}/`;
  const prefixOf = (key: string) => {
    const [host = '', ...rest] = key
      .toLowerCase()
      .replace(/^https?:\/\/([^/]*).*/, '$1')
      .split('/')
      .filter(Boolean);
    return `${[canonicalHost(host), ...rest].join('/')}/`;
  };
  return Object.entries(table)
    .map(([key, value]) => ({ prefix: prefixOf(key), value }))
    .filter(({ prefix }) => wanted.startsWith(prefix))
    .sort((a, b) => b.prefix.length - a.prefix.length)
    .map(({ value }) => value);
}

function loginOfEntry(entry: AuthEntry = {}): RegistryLogin | undefined {
  const encoded = Buffer.from(entry.auth ?? '', 'base64').toString();
  const [user = '', password] = encoded ? encoded.split(/:(.*)/s) : [entry.username, entry.password];
  if (entry.registrytoken) return { user, password: entry.registrytoken, tokenType: 'registry' };
  if (entry.identitytoken) return { user: user || TOKEN_USER, password: entry.identitytoken, tokenType: 'identity' };
  return user && password ? { user, password } : undefined;
}

/** Runs a Docker credential helper. Returns undefined if the helper is missing, or has no login for the registry. */
function runCredentialHelper(helper: string, { registry }: ImageName): RegistryLogin | undefined {
  const input = isDockerHub(registry) ? 'https://index.docker.io/v1/' : registry;
  const program = `docker-credential-${path.basename(helper)}`;
  const { status, stdout } = spawnSync(program, ['get'], { input, encoding: 'utf8', timeout: HELPER_TIMEOUT_MS });
  if (status !== 0) return undefined;
  const { Username: user, Secret: password } = JSON.parse(stdout) as { Username?: string; Secret?: string };
  return user && password ? { user, password, ...(user === TOKEN_USER && { tokenType: 'identity' }) } : undefined;
}
