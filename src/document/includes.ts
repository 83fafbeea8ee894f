import { diagnosticsOf } from '../diagnostics/caught.js';
import { type Warn, warning } from '../diagnostics/diagnostic.js';
import { formatCount, quoted } from '../diagnostics/wording.js';
import { getOrCreate } from '../host/collections.js';
import { compose } from './compose.js';
import type { Conditions } from './conditions.js';
import { encodeKeyInput } from './key-encoding.js';
import { childrenOf, Contains, Mapping, type Node, Scalar, Sequence } from './nodes.js';
import { pythonStrip } from './parse.js';
import { mapScalars, Variables } from './variables.js';

const MAX_VALUES = 1_000_000;
/** Limits both the nesting of values and the nesting of includes. */
const MAX_DEPTH = 200;

interface NodeSize {
  readonly values: number;
  readonly levels: number;
}

/** The part of `Project` that resolving includes needs. */
export interface IncludeProject {
  readInclude(path: string, reference: Scalar): Mapping;
  /** Returns the subproject at a junction path such as `sdk.bst` or `sdk.bst:base.bst`. */
  subprojectAt(junction: string, reference: Scalar): Promise<IncludeProject>;
  /** Returns the conditions and variables that apply to this project's files when another project includes them. */
  loadFully(reference: Scalar): Promise<{ readonly conditions: Conditions; readonly variables: Variables }>;
}

interface Context {
  readonly project: IncludeProject;
  /** Undefined while project.conf is read. Its conditions are applied only after all of its includes are resolved. */
  readonly conditions?: Conditions;
  /** The chain of files being included, used to detect a file that includes itself. */
  readonly includeStack: readonly Mapping[];
}

/**
 * Resolves `(@)` includes in the files of one project. The including file's own values override the included values.
 */
export class Includes {
  private readonly sizes = new WeakMap<Node, NodeSize>();
  private readonly resolved = new Map<IncludeProject, Map<string, Mapping>>();

  constructor(
    private readonly ownProject: IncludeProject,
    private readonly mode: { readonly conditions?: Conditions; readonly skipJunctions?: boolean; readonly warn?: Warn },
  ) {}

  resolve(document: Mapping): Promise<Mapping> {
    return this.document(document, { project: this.ownProject, conditions: this.mode.conditions, includeStack: [] });
  }

  private document(document: Mapping, context: Context): Promise<Mapping> {
    return this.mapping(context.conditions?.apply(document) ?? document, context);
  }

  private async mapping(mapping: Mapping, context: Context): Promise<Mapping> {
    if (!(mapping.contains & Contains.includes)) return mapping;
    let result = mapping.without('(@)');
    for (const reference of referencesOf(mapping).toReversed()) {
      if (this.mode.skipJunctions && reference.text.includes(':')) continue;
      const fragment = await this.included(reference, context);
      if (context.project === this.ownProject) this.warnOfDroppedLists(fragment, result, reference);
      result = compose(fragment, result);
    }
    const entries = new Map(result.entries);
    for (const [key, child] of entries) {
      if (child.contains & Contains.includes) entries.set(key, await this.node(child, context));
    }
    const resolved = new Mapping(entries, mapping.span);
    const { values, levels } = this.sizeOf(resolved);
    const excess =
      values > MAX_VALUES ? `${formatCount(MAX_VALUES)} values` : levels > MAX_DEPTH ? `${MAX_DEPTH} levels` : '';
    if (excess) throw mapping.error('limit-exceeded', `with its includes, this grows beyond the limit of ${excess}`);
    return resolved;
  }

  /**
   * Measures a node as if it were written out: a file that is included twice counts twice, though its nodes are shared.
   */
  private sizeOf(node: Node): NodeSize {
    if (node instanceof Scalar) return { values: 1, levels: 0 };
    return getOrCreate(this.sizes, node, () => {
      const size = { values: 1, levels: 1 };
      for (const { values, levels } of childrenOf(node).map((child) => this.sizeOf(child))) {
        size.values += values;
        size.levels = Math.max(size.levels, levels + 1);
      }
      return size;
    });
  }

  private async node(node: Node, context: Context): Promise<Node> {
    if (node instanceof Scalar) return node;
    if (node instanceof Mapping) return this.mapping(node, context);
    const items: Node[] = [];
    for (const item of node.items) items.push(await this.node(item, context));
    return new Sequence(items, node.span);
  }

  private async included(reference: Scalar, context: Context): Promise<Mapping> {
    const resolved = getOrCreate(this.resolved, context.project, () => new Map<string, Mapping>());
    const fragment = resolved.get(reference.text) ?? (await this.load(reference, context));
    resolved.set(reference.text, fragment);
    return fragment;
  }

  private async load(reference: Scalar, context: Context): Promise<Mapping> {
    const cut = reference.text.lastIndexOf(':');
    const project =
      cut < 0 ? context.project : await context.project.subprojectAt(reference.text.slice(0, cut), reference);
    const file = project.readInclude(reference.text.slice(cut + 1), reference);
    if (context.includeStack.includes(file)) {
      const chain = [...context.includeStack.slice(context.includeStack.indexOf(file)), file].map(
        ({ place }) => place?.file,
      );
      throw reference.error('recursive-include', `${quoted(reference.text)} includes itself: ${chain.join(' -> ')}`);
    }
    const includeStack = [...context.includeStack, file];
    if (includeStack.length > MAX_DEPTH)
      throw reference.error('limit-exceeded', `includes within includes go beyond the limit of ${MAX_DEPTH} levels`);
    if (project === context.project) return this.document(file, { ...context, includeStack });
    // A file from another project is evaluated with that project's options and variables.
    const { conditions, variables } = await project.loadFully(reference);
    const subprojectContext = { project, conditions, includeStack };
    const expandedWith = (scope: Variables) => mapScalars(file, (scalar) => pythonStrip(scope.substitute(scalar)));
    let expanded: Mapping;
    try {
      expanded = expandedWith(variables);
    } catch (error) {
      if (diagnosticsOf(error)[0]?.code !== 'unresolved-variable') throw error;
      // `bst` fails here. Retry with the variables that the file itself defines, which its project may never include.
      const own = (await this.document(file, subprojectContext)).mapping('variables');
      expanded = expandedWith(new Variables(own.without(...variables.names()), variables));
    }
    return this.document(expanded, subprojectContext);
  }

  /**
   * Warns if a list of dependencies replaces an included list. Users expect the two to add up, and the loss is silent.
   */
  private warnOfDroppedLists(fragment: Mapping, overlay: Mapping, reference: Scalar): void {
    for (const key of ['depends', 'build-depends', 'runtime-depends']) {
      const [dropped, winner] = [fragment.get(key), overlay.get(key)];
      if (!(dropped instanceof Sequence && winner instanceof Sequence)) continue;
      const kept = new Set(winner.items.map(encodeKeyInput));
      if (dropped.items.every((item) => kept.has(encodeKeyInput(item)))) continue;
      const hint = 'put the items under (>) to add to that list, or under (=) to replace it on purpose';
      this.mode.warn?.(
        warning('dropped-list', `this list drops the ${key} of ${quoted(reference.text)}`, {
          ...overlay.placeOfKey(key),
          hint,
        }),
      );
    }
  }
}

function referencesOf(mapping: Mapping): readonly Scalar[] {
  const node = mapping.get('(@)');
  return node instanceof Scalar ? [node] : mapping.scalars('(@)');
}
