import { checkOut } from '../git/clone.js';
import { newestRef } from '../git/newest-ref.js';
import { readCommitRef, gitRepoInfo } from '../git/refs.js';
import { aliasField, gitLocation } from '../info.js';
import type { FetchContext, SourceKind } from '../source.js';
import { VERSION_KEYS, versionFields } from '../versions.js';

/** One git commit, without submodules. The URL is not part of the key. */
export const gitRepo: SourceKind = (definition) => {
  const config = definition.config.allowOnly(['url', 'ref', 'track', 'exclude', 'ref-format', ...VERSION_KEYS]);
  const ref = readCommitRef(config);
  const upstream = definition.upstream(config.string('url'));
  const described = config.oneOf('ref-format', ['sha1', 'git-describe']) === 'git-describe';
  const [pattern, exclude] = [config.optionalString('track'), config.strings('exclude')];

  async function track(context: FetchContext) {
    if (!pattern) return undefined;
    return {
      ref: await context.fromAnyMirror(upstream, (address) =>
        newestRef(address, { pattern, exclude, described }, context),
      ),
    };
  }

  if (ref === undefined) return { key: undefined, track };
  return {
    key: { ref, bugfix: 1, ...versionFields(config) },
    ref,
    track,
    fetch: (context) => checkOut({ upstream, ref, verbatim: true }, context),
    describe: () => [gitRepoInfo(upstream, ref, config)],
    locations() {
      const refspecs = pattern?.startsWith('refs/')
        ? [pattern]
        : ['heads', 'tags'].map((type) => `refs/${type}/${pattern ?? ''}`);
      return [{ ...gitLocation(upstream, ref), refspecs: pattern ? refspecs : undefined, ...aliasField(upstream) }];
    },
  };
};
