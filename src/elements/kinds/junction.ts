import { quoted } from '../../diagnostics/wording.js';
import type { Mapping, Scalar } from '../../document/nodes.js';
import type { Definition } from '../element.js';
import type { ElementKind } from '../kind.js';

export interface JunctionSettings {
  /** The subproject's folder within the sources. */
  readonly path: Scalar | undefined;
  readonly options: Mapping;
  /** Maps an element path of the subproject to its replacement in the parent project. */
  readonly overrides: ReadonlyMap<string, Scalar>;
  /** Returns the parent project's alias that replaces an alias of the subproject, if the junction maps it. */
  parentAlias(alias: string): string | undefined;
}

export function junctionSettings({ config, localName }: Definition): JunctionSettings {
  config.allowOnly(['path', 'options', 'overrides', 'aliases', 'map-aliases']);
  const written = config.mapping('overrides');
  const overrides = new Map([...written.entries.keys()].map((path) => [path, written.scalar(path)]));
  for (const [path, replacement] of overrides) {
    if (replacement.text !== localName) continue;
    throw replacement.error('override-junction-with-self', `a junction cannot replace ${quoted(path)} with itself`);
  }
  const aliases = config.mapping('aliases');
  const identity = config.oneOf('map-aliases', ['none', 'identity']) === 'identity';
  return {
    path: config.optionalScalar('path'),
    options: config.mapping('options'),
    overrides,
    parentAlias: (alias) => aliases.optionalString(alias) ?? (identity ? alias : undefined),
  };
}

/** Opens another project. A junction has a key, but no artifact. */
export const junction: ElementKind = {
  configure(element) {
    junctionSettings(element);
    return { key: 1, runsCommands: true };
  },
};
