import { failure } from '../../diagnostics/diagnostic.js';
import { quoted } from '../../diagnostics/wording.js';
import { byCodePoint } from '../../host/collections.js';
import type { Tree } from '../../store/tree.js';
import type { FetchContext } from '../source.js';
import type { Upstream } from '../upstream.js';
import { crateArchive, type Crate } from './crates.js';
import { isTable, listIn, readToml, textIn } from './toml.js';

/** Lists the registry and git crates of a `Cargo.lock`, sorted by name and version. */
export async function lockedCrates(
  sources: Tree,
  lockFile: string,
  registry: Upstream,
  context: FetchContext,
): Promise<Crate[]> {
  const lock = readToml(sources, lockFile, context.files);
  if (!lock) throw failure('track-failed', `the sources before this one have no ${quoted(lockFile)}`);
  const crates: Crate[] = [];
  for (const entry of listIn(lock, 'package').filter(isTable)) {
    const [name = '', version = '', source, checksum] = ['name', 'version', 'source', 'checksum'].map((key) =>
      textIn(entry, key),
    );
    if (source === undefined) continue;
    const [, repo, search = '', commit = ''] = /^git\+([^?#]*)(\?[^#]*)?#?(.*)$/.exec(source) ?? [];
    if (repo === undefined) {
      // An old lock file has no checksums.
      const sha = checksum ?? (await context.download(crateArchive({ name, version }, registry))).digest.hash;
      crates.push({ kind: 'registry', name, version, sha });
    } else {
      const query = search.length > 1 ? Object.fromEntries(new URLSearchParams(search)) : undefined;
      crates.push({ kind: 'git', commit, repo, query, name, version });
    }
  }
  const order = (crate: Crate) =>
    [crate.name, crate.version, ...(crate.kind === 'git' ? [crate.repo, crate.commit] : [])].join('\0');
  return crates.sort((a, b) => byCodePoint(order(a), order(b)));
}
