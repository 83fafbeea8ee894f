import { createHash } from 'node:crypto';
import { Encoded, encodeKeyInput, type KeyFields } from '../document/key-encoding.js';
import type { Element } from '../elements/element.js';
import { postOrder, present, getOrCreate, sorted } from '../host/collections.js';
import type { Environment, Platform } from '../sandbox/sandbox.js';
import { sourcesKeyInput } from '../sources/gather.js';

/** BuildStream increments this number when the same inputs would give a different artifact. */
const CORE_ARTIFACT_VERSION = 11;
/**
 * `keyFrom` inserts `dependencies` before this field. Only numeric fields sort earlier, so the first match is the
 * field.
 */
const AFTER_DEPENDENCIES = '"element-base-key"';

interface ElementKeys {
  readonly element: Element;
  readonly weak: string | undefined;
  readonly strict: string | undefined;
  /** This element as a JSON item in the `dependencies` of other keys: by name alone, or with its weak or strict key. */
  readonly byName: string;
  readonly byWeakKey: string | undefined;
  readonly byStrictKey: string | undefined;
  readonly runtimeDependencies: readonly ElementKeys[];
}

/** The elements that are staged for one list of build dependencies, and their joined JSON references. */
interface StagedElements {
  readonly entries: readonly ElementKeys[];
  readonly byName: string | undefined;
  readonly byStrictKey: string | undefined;
}

/** The cache keys of a graph, equal to `bst`'s. A key is undefined if a source has no ref or a kind is unknown. */
export class Keys {
  private readonly entries = new Map<Element, ElementKeys>();
  /**
   * Caches encoded environments, which most elements of a kind share. The inner key is the `environment-nocache` names.
   */
  private readonly environments = new Map<Environment, Map<string, Encoded>>();

  private readonly platforms = new Map<Platform, Encoded>();
  /** Caches the staged elements by list of build dependencies, because many elements have the same list. */
  private readonly stagings = new Map<string, StagedElements>();

  /** `elements` must be ordered dependencies first. */
  constructor(elements: Iterable<Element>) {
    for (const element of elements) this.entries.set(element, this.compute(element));
  }

  /** Returns the strict key, which covers the element and the keys of everything that is staged to build it. */
  strict(element: Element): string | undefined {
    return this.entry(element).strict;
  }

  /**
   * Returns the weak key, which covers the element, the weak keys of its strict dependencies, and the names of the
   * others.
   */
  weak(element: Element): string | undefined {
    return this.entry(element).weak;
  }

  /**
   * Returns the strong key: the key of a build against the artifacts that `keyOf` names. It differs from the strict key
   * in non-strict mode, where those artifacts may be out of date.
   */
  strong(element: Element, keyOf: (dependency: Element) => string | undefined): string | undefined {
    const references = this.staged(element).entries.map((each) => referenceWithKey(each.byName, keyOf(each.element)));
    return keyFrom(this.ownInputs(element), joinReferences(references), this.weak(element));
  }

  private entry(element: Element): ElementKeys {
    return present(this.entries.get(element));
  }

  /** Returns the JSON of the element's own key inputs, which is everything but its dependencies. */
  ownInputs(element: Element): string | undefined {
    const { environment, platform, uncachedEnvironment: uncached } = element;
    const variants = getOrCreate(this.environments, environment, () => new Map<string, Encoded>());
    const cached = () => Object.fromEntries(Object.entries(environment).filter(([name]) => !uncached.includes(name)));
    return ownInputs(
      element,
      getOrCreate(variants, uncached.join('\n'), () => Encoded.of(cached())),
      getOrCreate(this.platforms, platform, () => Encoded.of(platformFields(platform))),
    );
  }

  private staged({ buildDependencies }: Element): StagedElements {
    return getOrCreate(this.stagings, buildDependencies.map(({ name }) => name).join('\n'), () => {
      const direct = buildDependencies.map((each) => this.entry(each));
      const entries = postOrder(direct, ({ runtimeDependencies }) => runtimeDependencies);
      return {
        entries,
        byName: joinReferences(entries.map(({ byName }) => byName)),
        byStrictKey: joinReferences(entries.map(({ byStrictKey }) => byStrictKey)),
      };
    });
  }

  private compute(element: Element): ElementKeys {
    const own = this.ownInputs(element);
    const staged = this.staged(element);
    const weak = keyFrom(own, weakReferences(element, staged));
    const strict = weak && keyFrom(own, staged.byStrictKey, weak);
    const byName = encodeKeyInput([element.project.name, element.localName]);
    return {
      element,
      weak,
      strict,
      byName,
      byWeakKey: referenceWithKey(byName, weak),
      byStrictKey: referenceWithKey(byName, strict),
      runtimeDependencies: element.runtimeDependencies.map((each) => this.entry(each)),
    };
  }
}

function weakReferences(
  { loadedKind, dependencies }: Element,
  { entries, byName }: StagedElements,
): string | undefined {
  const strictDependencies = dependencies.filter(({ strict }) => strict).map(({ element }) => element);
  if (!loadedKind?.strict && strictDependencies.length === 0) return byName;
  return joinReferences(
    entries.map((each) =>
      loadedKind?.strict || strictDependencies.includes(each.element) ? each.byWeakKey : each.byName,
    ),
  );
}

/** Appends a key to the JSON list `[project, name]`. Returns undefined if the key is unknown. */
function referenceWithKey(byName: string, key: string | undefined): string | undefined {
  return key && `${byName.slice(0, -1)},"${key}"]`;
}

function joinReferences(references: readonly (string | undefined)[]): string | undefined {
  return references.includes(undefined) ? undefined : references.join(',');
}

/**
 * Hashes `own` with the dependencies spliced in, so that the weak and strict keys share one encoding. The fields stay
 * sorted by name.
 */
function keyFrom(own: string | undefined, dependencies: string | undefined, weak?: string): string | undefined {
  if (own === undefined || dependencies === undefined) return undefined;
  return createHash('sha256')
    .update(own.slice(0, own.indexOf(AFTER_DEPENDENCIES)), 'latin1')
    .update(`"dependencies":[${dependencies}],`, 'latin1')
    .update(own.slice(own.indexOf(AFTER_DEPENDENCIES), -1), 'latin1')
    .update(weak ? `,"weak-cache-key":"${weak}"}` : '}', 'latin1')
    .digest('hex');
}

function ownInputs(element: Element, environment: Encoded, platform: Encoded): string | undefined {
  const { recipe } = element;
  const sources = sourcesKeyInput(element.sources);
  if (!recipe || sources === undefined) return undefined;

  return encodeKeyInput({
    // No `bst` release reads the older format as Compositor does, so these keys must never equal keys of `bst`.
    'compositor-older-format': element.project.isInOlderFormat ? 1 : undefined,
    'core-artifact-version': CORE_ARTIFACT_VERSION,
    'element-base-key': { 'build-root': element.variables.get('build-root') ?? null },
    'element-plugin-key': recipe.key,
    'element-plugin-name': element.kind,
    'element-plugin-version': element.loadedKind?.version ?? 0,
    environment: recipe.runsCommands ? environment : undefined,
    'fatal-warnings': sorted(element.project.fatalWarnings),
    public: element.publicData,
    sandbox: recipe.runsCommands ? platform : undefined,
    sources,
  });
}

/** Returns the platform with the field names that keys and artifact metadata use. */
export function platformFields({ system, architecture, uid, gid, remoteApisSocket: socket }: Platform): KeyFields {
  return {
    'build-os': system,
    'build-arch': architecture,
    'build-uid': uid,
    'build-gid': gid,
    'remote-apis-socket': socket && {
      path: socket.path,
      'action-cache-enable-update': socket.updatesActionCache || undefined,
    },
  };
}
