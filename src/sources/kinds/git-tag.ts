import type { Mapping } from '../../document/nodes.js';
import { byCodePoint } from '../../host/collections.js';
import { checkOut, Clone } from '../git/clone.js';
import { History } from '../git/history.js';
import { looseRef, needsWholeHistory, taggedCommit } from '../git/refs.js';
import { SUBMODULE_KEYS, SubmoduleChoices } from '../git/submodules.js';
import { gitLocation } from '../info.js';
import type { FetchContext, Source, SourceKind } from '../source.js';
import { VERSION_KEYS, versionInputs } from '../versions.js';

const TRACKING_KEYS = ['track', 'track-extra', 'track-tags', 'match', 'exclude'];

/** One commit with its direct submodules, each with its `.git`. */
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
  const ref = looseRef(config);
  const upstream = definition.upstream(config.string('url'));
  const submodules = new SubmoduleChoices(definition);
  const usesLfs = config.boolean('use-lfs');

  async function track(context: FetchContext) {
    if (!config.optionalString('track')) return undefined;
    const everyRef = [config.string('track'), ...config.strings('track-extra')].some((name) => name.includes('/'));
    const newest = await context.fromAny(upstream, (address) =>
      History.use(address, context, (history) => newestOf(history, config), everyRef),
    );
    return newest === undefined ? undefined : { ref: newest };
  }

  if (ref === undefined) return { key: undefined, track };
  const source: Source = {
    key: [upstream.written, ref, ...submodules.keyInputs(), ...(usesLfs ? ['use-lfs'] : []), ...versionInputs(config)],
    ref,
    track,
    describe: () => [taggedCommit(upstream, ref, config)],
    discover: (context) =>
      context.store.scratch.withFolder(async (folder) => {
        const pins = await submodules.chosenIn(await Clone.make(folder, { upstream, ref }, context));
        return pins.map((each) => taggedCommit(each.upstream, each.ref, config));
      }),
    locations: () => [gitLocation(upstream, ref)],
  };
  const pin = { upstream, ref, wholeHistory: needsWholeHistory(ref, config) };
  const fetch = (context: FetchContext) =>
    checkOut(pin, context, (clone) => submodules.checkOut(clone, { nested: false, wholeHistory: true }));
  return usesLfs ? { ...source, leavesToPlugin: ['fetch'] } : { ...source, fetch };
};

/** Of the tracked branches' ends, or with `track-tags` of their last tags, the one committed last. */
async function newestOf(history: History, config: Mapping): Promise<string | undefined> {
  const filters = ['match', 'exclude'].flatMap((key) => config.strings(key).map((pattern) => `--${key}=${pattern}`));
  const candidates: { ref: string; time: string }[] = [];
  for (const branch of [config.string('track'), ...config.strings('track-extra')]) {
    const end = await history.commitOf(branch);
    const name = config.boolean('track-tags')
      ? await history.ask('describe', '--tags', '--abbrev=0', ...filters, end)
      : end;
    if (name === undefined) continue;
    const commit = await history.commitOf(name);
    const time = (await history.ask('log', '-1', '--format=%ct', commit)) ?? '';
    candidates.push({ ref: await history.describe(commit, filters), time });
  }
  // The plugin compares the times as text, and takes the first of equal ones.
  return candidates.sort((a, b) => byCodePoint(b.time, a.time))[0]?.ref;
}
