import { quoted } from '../diagnostics/wording.js';
import { type Mapping, type Node, Scalar } from '../document/nodes.js';
import { DEPENDENCY_KEYS } from './element-files.js';

/** A dependency as an element's file lists it. */
export interface DependencyEntry {
  readonly path: string;
  /** The node at which errors about `path` are reported. */
  readonly reference: Scalar;
  readonly declaration: Node;
  readonly build: boolean;
  readonly runtime: boolean;
  readonly strict: boolean;
  readonly configs: readonly Mapping[];
}

type DependencyType = 'build' | 'runtime' | 'all';

const IMPLIED_TYPES = { 'build-depends': 'build', 'runtime-depends': 'runtime', depends: undefined } as const;

export function listDependencies(document: Mapping): DependencyEntry[] {
  return DEPENDENCY_KEYS.flatMap((key) => document.list(key).flatMap((item) => readItem(item, IMPLIED_TYPES[key])));
}

/** Merges the entries of a dependency that is listed twice. */
export function mergeDependencyEntries(first: DependencyEntry, second: DependencyEntry): DependencyEntry {
  return {
    ...first,
    build: first.build || second.build,
    runtime: first.runtime || second.runtime,
    strict: first.strict || second.strict,
    configs: [...first.configs, ...second.configs],
  };
}

function readItem(item: Node, implied: DependencyType | undefined): DependencyEntry[] {
  if (item instanceof Scalar) {
    const { build, runtime } = flagsOfType(implied);
    return [
      {
        path: withoutEmptyJunction(item.text),
        reference: item,
        declaration: item,
        build,
        runtime,
        strict: false,
        configs: [],
      },
    ];
  }
  const entry = item.asMapping('a dependency');
  const junction = entry.optionalString('junction');
  const filename = entry.required('filename');
  entry.allowOnly(['filename', 'junction', 'strict', 'config', ...(implied ? [] : ['type'])]);
  const { build, runtime } = flagsOfType(implied ?? entry.oneOf('type', ['build', 'runtime', 'all']));
  const strict = entry.boolean('strict');
  const configs = entry.get('config') ? [entry.mapping('config')] : [];
  if (strict === false)
    throw entry.required('strict').error('invalid-dependency', '`strict` can only be true', 'remove it');
  if (strict && !build) throw entry.error('invalid-dependency', 'a runtime dependency cannot be strict');
  if (configs[0] && !build) throw configs[0].error('invalid-dependency', 'a runtime dependency cannot have a `config`');
  return (filename instanceof Scalar ? [filename] : entry.scalars('filename')).map((name) => {
    if (junction !== undefined && name.text.includes(':')) {
      throw name.error(
        'invalid-dependency',
        `${quoted(name.text)} names a junction, and so does \`junction\``,
        'keep one of the two',
      );
    }
    const path = withoutEmptyJunction(junction === undefined ? name.text : `${junction}:${name.text}`);
    const reference = new Scalar(path, (name === filename ? entry : name).span);
    return { path, reference, declaration: entry, build, runtime, strict: strict ?? false, configs };
  });
}

/** `bst` takes `:a.bst` for `a.bst`. */
function withoutEmptyJunction(path: string): string {
  return path.lastIndexOf(':') === 0 ? path.slice(1) : path;
}

function flagsOfType(type: DependencyType = 'all'): { build: boolean; runtime: boolean } {
  return { build: type !== 'runtime', runtime: type !== 'build' };
}
