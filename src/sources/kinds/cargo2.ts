import { Encoded, type KeyInput } from '../../document/key-encoding.js';
import { withoutLogin } from '../../network/faults.js';
import type { Tree } from '../../store/tree.js';
import {
  crateArchive,
  CHECKSUM_FILE,
  type Crate,
  fetchRegistryCrate,
  type GitCrate,
  gitCrate,
  rejectDuplicateCrates,
  type RegistryCrate,
  registryCrate,
  vendorFolder,
} from '../cargo/crates.js';
import { CARGO_KEYS, Vendoring } from '../cargo/vendoring.js';
import { checkOut } from '../git/clone.js';
import { aliasField, archiveLocation, commitInfo, fileInfo, gitLocation } from '../info.js';
import type { FetchContext, SourceKind } from '../source.js';
import type { Upstream } from '../upstream.js';

const REPLACED = { 'replace-with': 'vendored-sources' };

/** The crates of a `Cargo.lock`, from a registry and from git repositories. */
export const cargo2: SourceKind = (definition) => {
  const config = definition.config.allowOnly([...CARGO_KEYS, 'git-mirrors']);
  const vendoring = new Vendoring(definition, '.vendored-crates');
  const { registry, folder } = vendoring;
  const crates = vendoring.refItems.map((item): Crate =>
    item.optionalString('kind') === 'git' ? gitCrate(item) : registryCrate(item),
  );
  const fromGit = crates.filter((crate) => crate.kind === 'git');
  for (const { repo } of fromGit) definition.upstream(repo);

  function aliased(repo: string): string {
    const mirrors = Object.entries(config.mapping('git-mirrors').texts()).filter(([prefix]) => repo.startsWith(prefix));
    const [prefix = '', alias = ''] = mirrors.sort(([a], [b]) => b.length - a.length)[0] ?? [];
    return alias + repo.slice(prefix.length);
  }
  const repositoryOf = ({ repo }: GitCrate) => definition.upstream(aliased(repo));

  async function settings(): Promise<string> {
    const { writeToml } = await import('../cargo/toml.js');
    const repositories = fromGit.map(({ repo, query }) => {
      const git = withoutLogin(definition.upstream(repo).address);
      return [`git+${git}${query ? `?${queryText(query)}` : ''}`, { git, ...REPLACED, ...query }] as const;
    });
    const crateRegistry = { registry: vendoring.registryAddress, ...REPLACED };
    return writeToml({
      source: {
        'crates-io': crateRegistry,
        ...Object.fromEntries(repositories),
        'vendored-sources': { directory: folder },
      },
    });
  }

  const isPinned = crates.every((crate) => crate.kind === 'git' || crate.sha !== undefined);
  return {
    // The letter is the plugin's own revision, which its authors change to give all sources new keys.
    key: isPinned ? vendoring.key(keyOf(crates), 'a') : undefined,
    track: async (context, previous) =>
      vendoring.track(context, await previous(), (crate) =>
        crate.kind === 'git' ? { ...crate, repo: aliased(crate.repo) } : { ...crate },
      ),
    async fetch(context) {
      const { files } = context;
      rejectDuplicateCrates(crates);
      const vendored = await vendorFolder(crates, context, (crate) =>
        crate.kind === 'git'
          ? fetchGitCrate(crate, repositoryOf(crate), context)
          : fetchRegistryCrate(crate, registry, context),
      );
      const tree = vendored.isEmpty ? files.empty : files.put(files.empty, folder, vendored);
      return files.put(tree, '.cargo/config.toml', files.file(await settings()));
    },
    describe: () =>
      crates.map((crate, index) => {
        const more = {
          versionGuess: crate.version,
          provenance: vendoring.refItems[index]?.get('provenance')?.asMapping(),
        };
        return crate.kind === 'git'
          ? commitInfo(repositoryOf(crate).address, crate.commit, {
              ...more,
              extra: { 'crate-name': crate.name, ecosystem: 'GIT' },
            })
          : fileInfo(crateArchive(crate, registry), crate.sha ?? '', { ...more, extra: { ecosystem: 'crates.io' } });
      }),
    locations: () =>
      crates.map((crate) =>
        crate.kind === 'git'
          ? { ...gitLocation(repositoryOf(crate), crate.commit), ...aliasField(repositoryOf(crate)) }
          : { ...archiveLocation(crateArchive(crate, registry), crate.sha ?? ''), ...aliasField(registry) },
      ),
  };
};

/** Encodes a list of registry crates directly, which is faster, because a project can have many thousands of crates. */
function keyOf(crates: readonly Crate[]): KeyInput {
  if (crates.some(({ kind }) => kind === 'git')) return crates.map((crate) => ({ ...crate }));
  return Encoded.ofOrdered(
    (crates as RegistryCrate[]).map(({ kind, name, sha, version }) => ({ kind, name, sha, version })),
  );
}

async function fetchGitCrate(
  { name, version, commit }: GitCrate,
  upstream: Upstream,
  context: FetchContext,
): Promise<Tree> {
  const { files } = context;
  const { extractCrate } = await import('../cargo/workspace.js');
  // Many crates can come from one repository.
  const repository = await context.cachedTree(['repository', commit], () =>
    checkOut({ upstream, ref: commit, verbatim: true }, context),
  );
  const crate = files.put(
    extractCrate(repository, name, files),
    CHECKSUM_FILE,
    files.file('{"files": {}, "package": null}'),
  );
  return files.put(files.empty, `${name}-${version}`, crate);
}

/** Encodes a URL query with the same escapes as Python. */
function queryText(query: Readonly<Record<string, string>>): string {
  return new URLSearchParams(query).toString().replaceAll('*', '%2A').replaceAll('%7E', '~');
}
