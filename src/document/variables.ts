import { didYouMean, nearest, quoted } from '../diagnostics/wording.js';
import { once, present, getOrCreate } from '../host/collections.js';
import { childrenOf, Contains, mapChildren, type Mapping, type Node, Scalar } from './nodes.js';

const REFERENCE = /%\{([a-zA-Z][\w-]*)\}/;
/** Each variable can be twice as long as the previous one, so without a limit a few lines could fill the memory. */
const MAX_VALUE_LENGTH = 16 * 2 ** 20;

/** Splits a scalar at its variable references. Even indexes hold literal text, and odd indexes hold variable names. */
function partsOf(scalar: Scalar): readonly string[] {
  return (scalar.parts ??= scalar.contains & Contains.variables ? scalar.text.split(REFERENCE) : [scalar.text]);
}

/** @internal */
export function referencesOf(text: string): string[] {
  return referencesIn(new Scalar(text));
}

function referencesIn(node: Node): string[] {
  if (!(node.contains & Contains.variables)) return [];
  if (node instanceof Scalar) return partsOf(node).filter((_, index) => index % 2 === 1);
  return childrenOf(node).flatMap(referencesIn);
}

/**
 * Resolves `%{name}` references. Instances form layers: an element's variables have those of its kind as their parent.
 * A value that the element's layer does not affect is resolved once, in the parent, for all elements of the kind.
 */
export class Variables {
  private readonly own = new Map<string, Scalar>();
  private readonly values = new Map<string, string>();
  private readonly shared = new Map<Node, { readonly names: readonly string[]; expanded?: Node }>();
  /**
   * The names that this layer defines, and all names that refer to them. Only these can differ from the parent's
   * values.
   */
  private readonly affected: ReadonlySet<string>;

  /** @internal */
  constructor(
    definitions: Mapping,
    private readonly parent?: Variables,
  ) {
    for (const name of definitions.entries.keys()) this.own.set(name, definitions.scalar(name));
    const affected = new Set(this.own.keys());
    if (parent)
      for (const name of affected)
        parent
          .referrers()
          .get(name)
          ?.forEach((referrer) => affected.add(referrer));
    this.affected = affected;
  }

  get(name: string): string | undefined {
    const known = this.values.get(name);
    if (known !== undefined) return known;
    return this.affected.has(name) ? this.resolve(name) : this.parent?.get(name);
  }

  /** @internal */
  definition(name: string): Scalar | undefined {
    return this.own.get(name) ?? this.parent?.definition(name);
  }

  /** @internal */
  names(): string[] {
    return [...new Set([...(this.parent?.names() ?? []), ...this.own.keys()])];
  }

  /** Returns the value of every variable that can be resolved. After `check` has passed, that is every variable. */
  all(): Record<string, string> {
    const missing = this.unresolvable();
    return Object.fromEntries(
      this.names().flatMap((name) => (missing.includes(name) ? [] : [[name, this.resolve(name)]])),
    );
  }

  /** @internal Throws if any variable cannot be resolved, even an unused variable. */
  check(): void {
    for (const name of this.parent?.unresolvable() ?? []) this.resolve(name);
    for (const name of this.affected) this.resolve(name);
  }

  /** @internal */
  substitute(scalar: Scalar): string {
    const parts = partsOf(scalar);
    let text = '';
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index] ?? '';
      text += index % 2 === 0 ? part : (this.get(part) ?? this.refuseUndefined(part, scalar));
      if (text.length > MAX_VALUE_LENGTH)
        throw scalar.error('limit-exceeded', 'this expands beyond the limit of 16 MiB');
    }
    return text;
  }

  /** @internal */
  expand(mapping: Mapping): Mapping {
    return this.expandNode(mapping).asMapping();
  }

  /**
   * @internal Registers defaults that every child layer will expand. A subtree that a child does not affect is then
   * expanded only once, in this layer.
   */
  share(node: Node): void {
    if (!(node.contains & Contains.variables)) return;
    this.shared.set(node, { names: [...new Set(referencesIn(node))] });
    for (const child of childrenOf(node)) this.share(child);
  }

  private expandNode(node: Node): Node {
    if (!(node.contains & Contains.variables)) return node;
    const { parent } = this;
    const shared = parent?.shared.get(node);
    if (parent && shared && !shared.names.some((name) => this.affected.has(name)))
      return (shared.expanded ??= parent.expandNode(node));
    return node instanceof Scalar
      ? new Scalar(this.substitute(node), node.span)
      : mapChildren(node, (child) => this.expandNode(child));
  }

  /** For each name, the variables whose definitions refer to it. */
  private readonly referrers = once(() => {
    const referrers = new Map<string, string[]>();
    for (const name of this.names()) {
      for (const used of referencesIn(present(this.definition(name))))
        getOrCreate(referrers, used, () => []).push(name);
    }
    return referrers;
  });

  /** The names that only a child layer can resolve, such as those that refer to `element-name`. */
  private readonly unresolvable = once(() =>
    this.names().filter((name) => {
      try {
        this.resolve(name);
        return false;
      } catch {
        return true;
      }
    }),
  );

  private known(name: string): string | undefined {
    return this.affected.has(name) ? this.values.get(name) : this.parent?.resolve(name);
  }

  /** Resolves a variable with an explicit stack, because a chain of references can be thousands of variables long. */
  private resolve(name: string): string {
    const known = this.known(name);
    if (known !== undefined) return known;
    const chain = [name];
    let inChain: Set<string> | undefined;
    for (let current = chain.at(-1); current !== undefined; current = chain.at(-1)) {
      const definition = present(this.definition(current));
      const waiting = partsOf(definition).find(
        (used, index) => index % 2 === 1 && this.affected.has(used) && !this.values.has(used),
      );
      if (waiting === undefined) {
        this.values.set(current, this.substitute(definition));
        chain.pop();
      } else if ((inChain ??= new Set(chain)).has(waiting)) {
        this.refuseCycle([...chain.slice(chain.indexOf(waiting)), waiting]);
      } else {
        chain.push(waiting);
        inChain.add(waiting);
      }
    }
    return present(this.values.get(name));
  }

  private refuseUndefined(name: string, referrer: Scalar): never {
    const hint = didYouMean(nearest(name, this.names()));
    throw referrer.error('unresolved-variable', `the variable ${quoted(name)} is not defined`, hint);
  }

  private refuseCycle(cycle: readonly string[]): never {
    const definitions = cycle.map((name) => present(this.definition(name)));
    const written = definitions.find(({ span }) => span) ?? present(definitions[0]);
    throw written.error('circular-reference-variable', `variables refer to each other: ${cycle.join(' -> ')}`);
  }
}

/** Rewrites each scalar that refers to a variable. All other nodes are shared with the input. */
export function mapScalars(mapping: Mapping, rewrite: (scalar: Scalar) => string): Mapping {
  const visit = (node: Node): Node => {
    if (!(node.contains & Contains.variables)) return node;
    return node instanceof Scalar ? new Scalar(rewrite(node), node.span) : mapChildren(node, visit);
  };
  return visit(mapping).asMapping();
}
