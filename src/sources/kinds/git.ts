import fs from 'node:fs';
import path from 'node:path';
import type { YamlFields } from '../../document/values.js';
import { checkOut, type Clone } from '../git/clone.js';
import { History } from '../git/history.js';
import { readAnyRef, parseRef } from '../git/refs.js';
import { SUBMODULE_KEYS, SubmoduleConfig } from '../git/submodules.js';
import { commitInfo, gitLocation } from '../info.js';
import type { FetchContext, SourceKind } from '../source.js';
import { guessVersion, VERSION_KEYS, versionInputs } from '../versions.js';

/** One git commit with all its submodules. `.git` is kept only if the source lists `tags`, for `git describe`. */
export const git: SourceKind = (definition) => {
  const config = definition.config.allowOnly([
    'url',
    'ref',
    'track',
    'ref-format',
    'track-tags',
    'tags',
    ...SUBMODULE_KEYS,
    ...VERSION_KEYS,
  ]);
  const written = readAnyRef(config);
  const upstream = definition.upstream(config.string('url'));
  const submodules = new SubmoduleConfig(definition);
  const tags = config.mappings('tags').map((tag) => ({
    name: tag.allowOnly(['tag', 'commit', 'annotated']).string('tag'),
    commit: tag.string('commit'),
    annotated: tag.scalar('annotated').boolean('"annotated"'),
  }));

  async function newest(history: History, branch: string): Promise<YamlFields> {
    const commit = await history.commitOf(branch);
    const found = config.boolean('track-tags') ? await tagsBehind(history, commit) : [];
    const described = config.oneOf('ref-format', ['sha1', 'git-describe']) === 'git-describe';
    // `bst` writes the tags in no fixed order. Keeping the existing order avoids a needless change of the ref.
    const listed = tags.map(({ name }) => name);
    found.sort((a, b) => listed.indexOf(a.tag) - listed.indexOf(b.tag));
    return {
      ref: described ? await history.describe(commit, ['--always']) : commit,
      tags: found.length > 0 ? found : undefined,
    };
  }

  async function track(context: FetchContext) {
    const branch = config.optionalString('track');
    if (!branch) return undefined;
    return context.fromAnyMirror(upstream, (address) =>
      History.withClone(address, context, (history) => newest(history, branch)),
    );
  }

  async function finish(top: Clone): Promise<void> {
    const clones = await submodules.checkOut(top, { nested: true, wholeHistory: false });
    if (tags.length > 0) await top.keepOnlyTags(tags);
    for (const { folder } of tags.length > 0 ? clones : [top, ...clones])
      fs.rmSync(path.join(folder, '.git'), { recursive: true });
  }

  if (written === undefined) return { key: undefined, track };
  // The plugin cuts any ref at its last `-g`, also a name such as `v1-gamma`, and its key has what is left.
  const ref = written.split('-g').at(-1) ?? written;
  const keyedTags = Object.fromEntries(tags.map(({ name, commit, annotated }) => [name, [commit, annotated]]));
  return {
    key: [
      upstream.written,
      ref,
      ...(tags.length > 0 ? [{ tags: keyedTags }] : []),
      ...submodules.keyInputs(),
      ...versionInputs(config),
    ],
    ref,
    track,
    fetch: (context) => checkOut({ upstream, ref, wholeHistory: tags.length > 0 }, context, finish),
    describe() {
      const { tag, distance = '0' } = parseRef(written);
      const extra = distance === '0' ? undefined : { 'commit-offset': distance };
      return [commitInfo(upstream.written, ref, { versionGuess: guessVersion(config, tag), extra })];
    },
    locations: () => [gitLocation(upstream, written)],
  };
};

/** Lists the tags that `git describe` would pick for `commit`, with or without `--tags` and `--first-parent`. */
async function tagsBehind(history: History, commit: string) {
  const names = new Set<string>();
  for (const flags of [[], ['--first-parent'], ['--tags'], ['--tags', '--first-parent']]) {
    const name = await history.query('describe', '--abbrev=0', ...flags, commit);
    if (name !== undefined) names.add(name);
  }
  return Promise.all(
    [...names].map(async (tag) => ({
      tag,
      commit: await history.commitOf(`refs/tags/${tag}`),
      annotated: (await history.query('cat-file', '-t', `refs/tags/${tag}`)) === 'tag',
    })),
  );
}
