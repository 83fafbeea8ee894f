import path from 'node:path';
import { failure } from '../../diagnostics/diagnostic.js';
import { quoted } from '../../diagnostics/wording.js';
import { folderAt, segmentsOf } from '../../store/tree-paths.js';
import type { Tree } from '../../store/tree.js';
import { checkOut } from '../git/clone.js';
import { needsWholeHistory, gitTagInfo } from '../git/refs.js';
import { runGit } from '../git/run-git.js';
import type { FetchContext, Source, SourceKind } from '../source.js';
import { VERSION_KEYS, versionInputs } from '../versions.js';

/** One git submodule of an earlier source in the element. */
export const gitModule: SourceKind = (definition) => {
  const config = definition.config.allowOnly(['url', 'ref', 'path', 'full-clone', 'use-lfs', ...VERSION_KEYS]);
  const upstream = definition.upstream(config.string('url'));
  const [ref, written, usesLfs] = [config.optionalString('ref'), config.string('path'), config.boolean('use-lfs')];
  const location = written.startsWith('/') ? path.posix.relative('/', written) || '.' : written;
  const track: Source['track'] = async (context, previous) => ({
    ref: await linkedCommit(await previous(), location, context),
  });
  if (ref === undefined) return { key: undefined, track };
  const extras = [...(location ? [{ path: location }] : []), ...(usesLfs ? ['use-lfs'] : []), ...versionInputs(config)];
  const source: Source = {
    key: [upstream.written, ref, ...extras],
    ref,
    track,
    describe: () => [gitTagInfo(upstream, ref, config)],
  };

  const fetch = async (context: FetchContext) => {
    const module = await checkOut({ upstream, ref, wholeHistory: needsWholeHistory(ref, config) }, context);
    return context.files.put(context.files.empty, location, module);
  };

  return usesLfs ? { ...source, delegatedToPlugin: ['fetch'] } : { ...source, fetch };
};

/** Returns the commit that an enclosing repository records for the submodule at `location`. The nearest one wins. */
async function linkedCommit(sources: Tree, location: string, context: FetchContext): Promise<string> {
  const names = segmentsOf(location);
  for (let depth = names.length - 1; depth >= 0; depth--) {
    const repository = folderAt(sources, [...names.slice(0, depth), '.git'].join('/'));
    if (!repository) continue;
    let listing = '';
    await context.inFolder(repository, async (folder) => {
      const args = ['--git-dir=.', '--literal-pathspecs', 'ls-tree', 'HEAD', '--', names.slice(depth).join('/')];
      listing = (await runGit(args, folder, context.signal)).stdout;
    });
    const commit = /^160000 commit (\w+)/.exec(listing)?.[1];
    if (commit !== undefined) return commit;
  }
  throw failure('track-failed', `the sources before this one have no git submodule at ${quoted(location)}`);
}
