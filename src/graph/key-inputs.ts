import { hashKeyInput, type KeyInput } from '../document/key-encoding.js';
import { Mapping, mappingOf, type Node, Sequence } from '../document/nodes.js';
import type { Element } from '../elements/element.js';
import { buildScope, identityOf } from '../elements/scope.js';
import { withoutLogin } from '../network/faults.js';
import { sourcesKeyInput } from '../sources/gather.js';
import type { ElementSource } from '../sources/source.js';
import { platformFields } from './keys.js';

/** These source settings only control tracking, and enter no cache key. */
const FOR_TRACKING = ['track', 'track-extra', 'track-tags', 'match', 'exclude', 'ref-format'];

export interface KeyedValue {
  /** The expanded value: one string for a single value, or one string per item for a list. */
  readonly value: readonly string[];
  /** The value before expansion. Set only if it refers to variables. */
  readonly written?: readonly string[];
}

export type KeyedValues = Readonly<Record<string, KeyedValue>>;

/** One part of a key, and the settings that it is made from. */
export interface KeyPart {
  readonly hash: string;
  readonly settings: KeyedValues;
}

export interface SourcePart extends KeyPart {
  readonly kind: string;
  /** The folder of the checkout, if a composite has swapped this source in. */
  readonly composite?: string;
  /** The hash of each project file that the source reads. */
  readonly files: Readonly<Record<string, string>>;
}

/**
 * The inputs of an element's key as plain data. They are stored with each artifact, to explain later why a key changed.
 */
export interface KeyInputs {
  readonly version: 1;
  readonly parts: Readonly<Record<string, KeyPart>>;
  readonly sources: readonly SourcePart[];
  readonly variables: KeyedValues;
}

/** The elements that are staged to build an element, in staging order, each with its key. */
export type StagedKeys = readonly {
  readonly identity: string;
  readonly name?: string;
  readonly key: string | undefined;
}[];

/** Maps each setting and source of a `KeyInputs` to the YAML node that defines it. */
export type KeyInputOrigins = Map<KeyedValue | SourcePart, Node>;

export function stagedKeysOf(element: Element, keyOf: (element: Element) => string | undefined): StagedKeys {
  return buildScope(element).map((each) => ({ identity: identityOf(each), name: each.name, key: keyOf(each) }));
}

export function keyInputsOf(element: Element, origins: KeyInputOrigins = new Map()): KeyInputs {
  const { recipe, variables, document, unexpanded } = element;

  function settingOf(node: Node, raw: Node | undefined): KeyedValue {
    const written = raw && textsOf(raw);
    const setting = {
      value: textsOf(node),
      written: written?.some((text) => text.includes('%{')) ? written : undefined,
    };
    origins.set(setting, node);
    return setting;
  }

  function flattened(mapping: Mapping, raw: Node | undefined, prefix: string): [string, KeyedValue][] {
    return [...mapping.entries].flatMap(([key, node]): [string, KeyedValue][] => {
      const below = raw instanceof Mapping ? raw.get(key) : undefined;
      return node instanceof Mapping
        ? flattened(node, below, `${prefix}${key}.`)
        : [[prefix + key, settingOf(node, below)]];
    });
  }

  const part = (input: KeyInput, mapping: Mapping, raw: Node | undefined, prefix: string): KeyPart => ({
    hash: hashKeyInput(input),
    settings: Object.fromEntries(flattened(mapping, raw, prefix)),
  });
  const whole = (mapping: Mapping, raw: Node | undefined, prefix: string) => part(mapping, mapping, raw, prefix);

  function sourcePart(each: ElementSource): SourcePart {
    const { kind, directory, source, tracking, declaration, composite } = each;
    const config = new Mapping(
      new Map([
        ...(tracking?.config.without(...FOR_TRACKING).entries ?? []),
        ...(directory ? mappingOf({ directory }).entries : []),
      ]),
    );
    const made = {
      ...part(sourcesKeyInput([each]) ?? config, config, declaration, ''),
      kind,
      composite,
      files: source?.files?.() ?? {},
    };
    origins.set(made, declaration);
    return made;
  }

  const environment = recipe?.runsCommands
    ? variables.expand(unexpanded.environment).without(...element.uncachedEnvironment)
    : Mapping.EMPTY;
  const platform = Object.entries(recipe?.runsCommands ? platformFields(element.platform) : {}).filter(
    ([, value]) => value !== undefined,
  );
  const definitions = variables.names().flatMap((name) => {
    const definition = variables.definition(name);
    if (!definition) return [];
    const setting = { value: [variables.get(name) ?? ''], written: [definition.text] };
    origins.set(setting, definition);
    return [[name, setting] as const];
  });
  return {
    version: 1,
    parts: {
      kind: whole(Mapping.EMPTY.with('kind', document.scalar('kind')), undefined, ''),
      config: part(
        [recipe?.key ?? null, element.loadedKind?.version ?? 0],
        element.config,
        unexpanded.config,
        'config.',
      ),
      environment: whole(environment, unexpanded.environment, 'environment.'),
      public: whole(element.publicData, document.get('public'), 'public.'),
      sandbox: whole(
        mappingOf(
          Object.fromEntries(
            platform.map(([key, value]) => [key, typeof value === 'string' ? value : JSON.stringify(value)]),
          ),
        ),
        undefined,
        'sandbox.',
      ),
      'build root': whole(
        mappingOf({ 'build-root': variables.get('build-root') ?? '' }),
        mappingOf({ 'build-root': '%{build-root}' }),
        '',
      ),
      project: whole(mappingOf({ 'fatal-warnings': element.project.fatalWarnings.toSorted() }), undefined, ''),
    },
    sources: element.sources.map(sourcePart),
    variables: Object.fromEntries(definitions),
  };
}

function textsOf(node: Node): string[] {
  return (node instanceof Sequence ? node.items : [node]).map((item) => {
    const plain = item.plain();
    return withoutLogin(typeof plain === 'string' ? plain : JSON.stringify(plain));
  });
}
