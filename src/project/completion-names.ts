import path from 'node:path';
import { Mapping } from '../document/nodes.js';
import { readDocument } from '../document/parse.js';
import { sorted } from '../host/collections.js';
import { locateProject } from './location.js';
import { listElementFiles } from './names.js';

export interface CompletionNames {
  readonly elements: readonly string[];
  /** For each option that project.conf itself declares, its values. */
  readonly options: ReadonlyMap<string, readonly string[]>;
}

/**
 * Reads element and option names for shell completion without loading the project, so nothing is fetched and none of
 * the project's code runs. Returns empty results on any error.
 */
export function readNamesForCompletion(directory: string | undefined): CompletionNames {
  try {
    const { root } = locateProject(directory);
    const conf = readDocument({ name: 'project.conf', path: path.join(root, 'project.conf') });
    const options = conf.mapping('options');
    const valuesOf = (option: Mapping) =>
      option.optionalString('type') === 'bool' ? ['true', 'false'] : option.strings('values');
    return {
      elements: sorted(listElementFiles(path.join(root, conf.optionalString('element-path') ?? '.'))),
      options: new Map(
        [...options.entries].flatMap(([name, option]) =>
          option instanceof Mapping ? [[name, valuesOf(option)] as const] : [],
        ),
      ),
    };
  } catch {
    return { elements: [], options: new Map() };
  }
}
