import { Mapping, nodeOf } from '../document/nodes.js';
import { plainOf, sameValue, type YamlFields } from '../document/values.js';
import { folderAt } from '../store/tree-paths.js';
import { Tree } from '../store/tree.js';
import { placeErrorsAt, gatherSources, PYTHON_PLUGIN_HINT, sourcesKeyInput } from './gather.js';
import type { ElementSource, FetchContext } from './source.js';

export interface NewRef {
  /** The source's position in its element's list. */
  readonly index: number;
  /** Every key that tracking returned, changed or not. */
  readonly fields: YamlFields;
}

/**
 * Tracks one element's sources, and returns the refs that changed. A source that reads the earlier sources sees them at
 * their new refs.
 */
export async function trackSources(
  sources: readonly ElementSource[],
  tracker: FetchContext,
  fetcher: FetchContext,
): Promise<NewRef[]> {
  const tracked: ElementSource[] = [];
  const changes: NewRef[] = [];
  for (const [index, listed] of sources.entries()) {
    const { source, tracking, declaration, kind } = listed;
    const previous = async () => {
      if (sourcesKeyInput(tracked) === undefined)
        throw declaration.error('track-failed', 'a source before this one has no ref, and nothing to track');
      return folderAt(await gatherSources(tracked, fetcher), listed.directory ?? '/') ?? Tree.EMPTY;
    };
    if (!source || (!source.track && source.key === undefined))
      throw declaration.error(
        'unsupported-source',
        `only its Python plugin can track this ${kind} source`,
        PYTHON_PLUGIN_HINT,
      );
    const fields = await placeErrorsAt(listed, tracker, async () => source.track?.(tracker, previous));
    const isNew =
      tracking &&
      fields &&
      Object.entries(fields).some(([key, value]) => !sameValue(tracking.config.get(key)?.plain(), value));
    if (isNew) changes.push({ index, fields });
    tracked.push(
      isNew
        ? {
            ...listed,
            source: await placeErrorsAt(listed, tracker, () => tracking.redefine(withFields(tracking.config, fields))),
          }
        : listed,
    );
  }
  return changes;
}

function withFields(config: Mapping, fields: YamlFields): Mapping {
  const added = Object.entries(plainOf(fields)).map(([key, value]) => [key, nodeOf(value)] as const);
  return new Mapping(new Map([...config.without(...Object.keys(fields)).entries, ...added]), config.span);
}
