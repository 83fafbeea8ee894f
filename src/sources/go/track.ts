import path from 'node:path';
import { failure } from '../../diagnostics/diagnostic.js';
import { quoted } from '../../diagnostics/wording.js';
import type { Tree } from '../../store/tree.js';
import { History } from '../git/history.js';
import { newestRef } from '../git/newest-ref.js';
import type { FetchContext } from '../source.js';
import { Upstream } from '../upstream.js';

/** Matches Go's version for an untagged commit, which ends in a time and a short hash. */
const PSEUDO_VERSION = /^v\d+\.\d+\.\d+-(?:[a-z]+\.)?(?:0\.)?\d+-([a-z0-9]+)$/;

/** Finds the version that `go.sum` lists for a module, with its commit and the module's folder in the repository. */
export async function trackModule(
  module: string,
  upstream: Upstream,
  sources: Tree,
  context: FetchContext,
): Promise<{ version: string; commit: string; subdirectory: string }> {
  const rows =
    context.files
      .text(sources, 'go.sum')
      ?.split('\n')
      .map((line) => line.split(/\s+/)) ?? [];
  const version = rows.find(([name, each]) => name === module && !each?.includes('/'))?.[1];
  if (version === undefined) throw failure('track-failed', `no go.sum before this source lists ${quoted(module)}`);
  const within = await pathInRepository(module, context);
  const short = PSEUDO_VERSION.exec(version)?.[1];
  if (short !== undefined) {
    const commit = await context.fromAnyMirror(upstream, (address) =>
      History.withClone(address, context, (history) => history.commitOf(short)),
    );
    return { version, commit, subdirectory: within };
  }
  const [major = '', tag = ''] = [version.split('.')[0], version.split('+')[0]];
  const subdirectory = (within.endsWith(major) ? within.slice(0, -major.length) : within).replace(/\/$/, '');
  const choice = { pattern: path.posix.join(subdirectory, tag), exclude: [], described: true };
  return {
    version,
    commit: await context.fromAnyMirror(upstream, (address) => newestRef(address, choice, context)),
    subdirectory,
  };
}

/**
 * Returns a module's path within its repository, as Go finds it. GitHub has a fixed layout. For any other host, the
 * `go-import` tag on the module's page names the repository's root.
 */
async function pathInRepository(module: string, context: FetchContext): Promise<string> {
  if (module.startsWith('github.com/')) return module.split('/').slice(3).join('/');
  const page = await context.text(Upstream.at(`https://${module}?go-get=1`));
  const tag = page.match(/<meta\s[^>]*>/gi)?.findLast((each) => /name=["']?go-import\b/.test(each));
  const root = /content=["']\s*(\S+)/.exec(tag ?? '')?.[1];
  return root !== undefined && module.startsWith(root) ? module.slice(root.length).replace(/^\//, '') : '';
}
