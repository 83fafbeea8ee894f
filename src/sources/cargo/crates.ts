import { failure } from '../../diagnostics/diagnostic.js';
import type { Mapping } from '../../document/nodes.js';
import { mapLimited } from '../../host/collections.js';
import type { Tree } from '../../store/tree.js';
import type { FetchContext } from '../source.js';
import type { Upstream } from '../upstream.js';

const DOWNLOADS_AT_ONCE = 8;
export const CHECKSUM_FILE = '.cargo-checksum.json';

export interface RegistryCrate {
  readonly kind: 'registry';
  readonly name: string;
  readonly version: string;
  readonly sha?: string;
}

export interface GitCrate {
  readonly kind: 'git';
  readonly name: string;
  readonly version: string;
  readonly repo: string;
  readonly commit: string;
  readonly query?: Readonly<Record<string, string>>;
}

export type Crate = RegistryCrate | GitCrate;

export function registryCrate(node: Mapping): RegistryCrate {
  return {
    kind: 'registry',
    name: node.string('name'),
    version: node.string('version'),
    sha: node.optionalString('sha'),
  };
}

export function gitCrate(node: Mapping): GitCrate {
  const query = node.mapping('query');
  return {
    kind: 'git',
    name: node.string('name'),
    version: node.string('version'),
    repo: node.string('repo'),
    commit: node.string('commit'),
    query: query.entries.size > 0 ? query.texts() : undefined,
  };
}

export function crateArchive({ name, version }: Pick<Crate, 'name' | 'version'>, registry: Upstream): Upstream {
  return registry.below(`${name}/${name}-${version}.crate`);
}

/** Returns a tree that holds the crate's folder, with the checksum file that cargo expects. */
export async function fetchRegistryCrate(
  crate: RegistryCrate,
  registry: Upstream,
  context: FetchContext,
): Promise<Tree> {
  const { files } = context;
  const archive = await context.unpack(crateArchive(crate, registry), crate.sha ?? '');
  const [folder] = archive.entries.keys();
  if (folder === undefined) return archive;
  return files.put(archive, `${folder}/${CHECKSUM_FILE}`, files.file(`{"package": "${crate.sha ?? ''}", "files": {}}`));
}

/** Fetches all crates and puts their folders side by side, as `cargo vendor` does. */
export async function vendorFolder<C extends Crate>(
  crates: readonly C[],
  context: FetchContext,
  fetch: (crate: C) => Promise<Tree>,
): Promise<Tree> {
  return context.files.merge(...(await mapLimited(crates, DOWNLOADS_AT_ONCE, fetch)));
}

export function rejectDuplicateCrates(crates: readonly Crate[]): void {
  const seen = new Set<string>();
  for (const { name, version } of crates) {
    const crate = `${name} ${version}`;
    if (seen.has(crate))
      throw failure('duplicate-crate', `the crate ${crate} comes from two places, which cargo cannot vendor`);
    seen.add(crate);
  }
}
