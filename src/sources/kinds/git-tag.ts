import type { Mapping } from '../../document/nodes.js';
import { byCodePoint } from '../../host/collections.js';
import { checkOut, Clone } from '../git/clone.js';
import { History } from '../git/history.js';
import { readAnyRef, needsWholeHistory, gitTagInfo } from '../git/refs.js';
import { SUBMODULE_KEYS, SubmoduleConfig } from '../git/submodules.js';
import { gitLocation } from '../info.js';
import type { FetchContext, Source, SourceKind } from '../source.js';
import { VERSION_KEYS, versionInputs } from '../versions.js';

const TRACKING_KEYS = ['track', 'track-extra', 'track-tags', 'match', 'exclude'];

/** One git commit with its direct submodules, each with its `.git`. */
export const gitTag: SourceKind = (definition) => {
  const config = definition.config.allowOnly([
    'url',
    'ref',
    'full-clone',
    'use-lfs',
    ...TRACKING_KEYS,
    ...SUBMODULE_KEYS,
    ...VERSION_KEYS,
  ]);
  const ref = readAnyRef(config);
  const upstream = definition.upstream(config.string('url'));
  const submodules = new SubmoduleConfig(definition);
  const usesLfs = config.boolean('use-lfs');

  async function track(context: FetchContext) {
    if (!config.optionalString('track')) return undefined;
    const everyRef = [config.string('track'), ...config.strings('track-extra')].some((name) => name.includes('/'));
    const newest = await context.fromAnyMirror(upstream, (address) =>
      History.withClone(address, context, (history) => newestOf(history, config), everyRef),
    );
    return newest === undefined ? undefined : { ref: newest };
  }

  if (ref === undefined) return { key: undefined, track };
  const source: Source = {
    key: [upstream.written, ref, ...submodules.keyInputs(), ...(usesLfs ? ['use-lfs'] : []), ...versionInputs(config)],
    ref,
    track,
    describe: () => [gitTagInfo(upstream, ref, config)],
    describeRemote: (context) =>
      context.store.scratch.withFolder(async (folder) => {
        const specs = await submodules.enabledIn(await Clone.make(folder, { upstream, ref }, context));
        return specs.map((each) => gitTagInfo(each.upstream, each.ref, config));
      }),
    locations: () => [gitLocation(upstream, ref)],
  };
  const spec = { upstream, ref, wholeHistory: needsWholeHistory(ref, config) };
  const fetch = (context: FetchContext) =>
    checkOut(spec, context, (clone) => submodules.checkOut(clone, { nested: false, wholeHistory: true }));
  return usesLfs ? { ...source, delegatedToPlugin: ['fetch'] } : { ...source, fetch };
};

/** Returns the newest commit among the tips of the tracked branches, or with `track-tags` among their latest tags. */
async function newestOf(history: History, config: Mapping): Promise<string | undefined> {
  const filters = ['match', 'exclude'].flatMap((key) => config.strings(key).map((pattern) => `--${key}=${pattern}`));
  const candidates: { ref: string; time: string }[] = [];
  for (const branch of [config.string('track'), ...config.strings('track-extra')]) {
    const end = await history.commitOf(branch);
    const name = config.boolean('track-tags')
      ? await history.query('describe', '--tags', '--abbrev=0', ...filters, end)
      : end;
    if (name === undefined) continue;
    const commit = await history.commitOf(name);
    const time = (await history.query('log', '-1', '--format=%ct', commit)) ?? '';
    candidates.push({ ref: await history.describe(commit, filters), time });
  }
  // The Python plugin compares the times as text, and takes the first of equal times.
  return candidates.sort((a, b) => byCodePoint(b.time, a.time))[0]?.ref;
}
