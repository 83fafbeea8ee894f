import fs from 'node:fs';
import path from 'node:path';
import type { ValueFields } from '../../document/values.js';
import { checkOut, type Clone } from '../git/clone.js';
import { History } from '../git/history.js';
import { looseRef, partsOfRef } from '../git/refs.js';
import { SUBMODULE_KEYS, SubmoduleChoices } from '../git/submodules.js';
import { commitInfo, gitLocation } from '../info.js';
import type { FetchContext, SourceKind } from '../source.js';
import { guessVersion, VERSION_KEYS, versionInputs } from '../versions.js';

/** One commit with all its submodules. It has a `.git` only if it lists tags, for `git describe` to find. */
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
  const written = looseRef(config);
  const upstream = definition.upstream(config.string('url'));
  const submodules = new SubmoduleChoices(definition);
  const tags = config.mappings('tags').map((tag) => ({
    name: tag.allowOnly(['tag', 'commit', 'annotated']).string('tag'),
    commit: tag.string('commit'),
    annotated: tag.scalar('annotated').boolean('"annotated"'),
  }));

  async function newest(history: History, branch: string): Promise<ValueFields> {
    const commit = await history.commitOf(branch);
    const found = config.boolean('track-tags') ? await tagsBehind(history, commit) : [];
    const described = config.oneOf('ref-format', ['sha1', 'git-describe']) === 'git-describe';
    // `bst` writes the tags in any order.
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
    return context.fromAny(upstream, (address) => History.use(address, context, (history) => newest(history, branch)));
  }

  async function finish(top: Clone): Promise<void> {
    const clones = await submodules.checkOut(top, { nested: true, wholeHistory: false });
    if (tags.length > 0) await top.keepOnlyTags(tags);
    for (const { folder } of tags.length > 0 ? clones : [top, ...clones])
      fs.rmSync(path.join(folder, '.git'), { recursive: true });
  }

  if (written === undefined) return { key: undefined, track };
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
      const { tag, distance = '0' } = partsOfRef(written);
      const extra = distance === '0' ? undefined : { 'commit-offset': distance };
      return [commitInfo(upstream.written, ref, { versionGuess: guessVersion(config, tag), extra })];
    },
    locations: () => [gitLocation(upstream, written)],
  };
};

/** Those that `git describe` would pick, whichever of its usual flags a build gives it. */
async function tagsBehind(history: History, commit: string) {
  const names = new Set<string>();
  for (const flags of [[], ['--first-parent'], ['--tags'], ['--tags', '--first-parent']]) {
    const name = await history.ask('describe', '--abbrev=0', ...flags, commit);
    if (name !== undefined) names.add(name);
  }
  return Promise.all(
    [...names].map(async (tag) => ({
      tag,
      commit: await history.commitOf(`refs/tags/${tag}`),
      annotated: (await history.ask('cat-file', '-t', `refs/tags/${tag}`)) === 'tag',
    })),
  );
}
