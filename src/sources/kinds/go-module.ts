import path from 'node:path';
import { failure } from '../../diagnostics/diagnostic.js';
import { quoted } from '../../diagnostics/wording.js';
import type { Mapping } from '../../document/nodes.js';
import { folderAt } from '../../store/tree-paths.js';
import { checkOut } from '../git/clone.js';
import { readCommitRef, gitRepoInfo } from '../git/refs.js';
import { trackModule } from '../go/track.js';
import { vendored } from '../go/vendor.js';
import { gitLocation } from '../info.js';
import type { Source, SourceKind } from '../source.js';

/** One Go module from its git repository, vendored. */
export const goModule: SourceKind = (definition) => {
  const config = definition.config.allowOnly(['url', 'ref', 'module']);
  const [upstream, module] = [definition.upstream(config.string('url')), config.string('module')];
  // From the plugin's release 2.4 on, go.mod decides whether a module is required directly. Before that, the ref did.
  const refSaysExplicit = /^2\.[0-3]\./.test(definition.plugin?.release ?? '');

  const track: Source['track'] = async (context, previous) => {
    const sources = await previous();
    const { version, commit, subdirectory } = await trackModule(module, upstream, sources, context);
    const explicit = refSaysExplicit ? (context.files.text(sources, 'go.mod')?.includes(module) ?? false) : undefined;
    return { ref: { 'go-version': version, 'git-ref': commit, explicit, subdirectory: subdirectory || undefined } };
  };

  if (!config.get('ref')) return { key: undefined, track };
  const pin = config.mapping('ref').allowOnly(['go-version', 'git-ref', 'explicit', 'subdirectory']);
  const [ref, version] = [readCommitRef(pin, 'git-ref') ?? pin.string('git-ref'), pin.string('go-version')];
  const subdirectory = pin.optionalString('subdirectory');
  const explicit = explicitInput(pin, refSaysExplicit);
  return {
    key: { ref: { 'go-version': version, 'git-ref': ref, explicit, subdirectory }, module, bugfix: 1 },
    ref,
    rewrites: true,
    track,
    async fetch(context, previous) {
      const repository = await context.cachedTree(['commit', ref], async () =>
        context.files.put(await checkOut({ upstream, ref, verbatim: true }, context), '.git', undefined),
      );
      // From version 2 on, a module may lie in a folder that is named after its major version.
      const major = /^v([2-9]|[1-9]\d+)(?=\.)/.exec(version)?.[0] ?? '';
      const files =
        folderAt(repository, path.posix.join(subdirectory ?? '', major)) ?? folderAt(repository, subdirectory ?? '');
      if (!files) throw failure('missing-file', `the repository has no folder ${quoted(subdirectory ?? '')}`);
      return vendored(previous, { module, version, files, explicit: explicit ?? undefined }, context.files);
    },
    describe: () => [gitRepoInfo(upstream, ref, config)],
    locations: () => [gitLocation(upstream, ref)],
  };
};

/** Returns the ref's `explicit` as it goes into the key. If the plugin ignores the value, a present key gives null. */
function explicitInput(pin: Mapping, isRead: boolean): boolean | null | undefined {
  return isRead ? pin.scalar('explicit').boolean('"explicit"') : pin.get('explicit') && null;
}
