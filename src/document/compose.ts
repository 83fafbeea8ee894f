import { counted, quoted } from '../diagnostics/wording.js';
import { Contains, Mapping, type Node, Scalar, Sequence } from './nodes.js';

const PREPEND = '(<)';
const APPEND = '(>)';
const REPLACE = '(=)';
const LIST_EDITS = [PREPEND, APPEND, REPLACE];
/** Each include can double a list, so without a limit a few files could fill the memory. */
const MAX_LIST_LENGTH = 100_000;

/** Composes `overlay` onto `base`: mappings merge, other values replace, and `(<)`, `(>)` and `(=)` edit lists. */
export function compose(base: Mapping, overlay: Mapping): Mapping {
  if (overlay.entries.size === 0 && !overlay.span) return base;
  const entries = new Map(base.entries);
  for (const [key, value] of overlay.entries) {
    const baseValue = entries.get(key);
    entries.set(key, baseValue ? composeValue(key, baseValue, value) : value);
  }
  return new Mapping(entries, overlay.span ?? base.span);
}

/** Composes the layers in order, the last on top. Throws if a list edit remains that had no list to edit. */
export function composeFully(base: Mapping, ...layers: Mapping[]): Mapping {
  const composed = layers.reduce(compose, base);
  refuseLeftoverListEdits(composed);
  return composed;
}

function composeValue(key: string, baseValue: Node, value: Node): Node {
  if (isListEdit(value)) {
    if (baseValue instanceof Sequence) return editList(baseValue, value);
    if (isListEdit(baseValue)) return combineEdits(baseValue, value);
  } else if (value instanceof Sequence) {
    // Lists of unevaluated conditions are concatenated. Any other list replaces the base list.
    if (baseValue instanceof Sequence) return key === '(?)' ? joined(baseValue, baseValue.items, value.items) : value;
    if (isListEdit(baseValue)) return value;
  } else if (value instanceof Scalar) {
    if (baseValue instanceof Scalar) return value;
  } else if (baseValue instanceof Mapping) {
    return compose(baseValue, value);
  }
  const earlier = baseValue.place;
  const where = earlier ? `at ${earlier.file}:${earlier.line ?? 1}` : 'by default';
  const noun = isListEdit(value) ? 'a list' : value.noun;
  throw value.error('illegal-composite', `${quoted(key)} is ${noun} here, but ${baseValue.noun} ${where}`);
}

type ListEdit = Mapping & { readonly isListEdit: true };

function isListEdit(node: Node): node is ListEdit {
  if (!(node instanceof Mapping) || !(node.contains & Contains.listEdits)) return false;
  const edits = LIST_EDITS.filter((key) => node.entries.has(key)).length;
  if (edits > 0 && edits < node.entries.size) {
    throw node.error('invalid-list-directive', '(<), (>) and (=) cannot stand beside other keys');
  }
  return edits > 0;
}

function editList(list: Sequence, edit: Mapping): Sequence {
  return joined(list, edit.list(PREPEND), edit.get(REPLACE) ? edit.list(REPLACE) : list.items, edit.list(APPEND));
}

/** Merges two list edits into one that has the effect of `first` followed by `second`. */
function combineEdits(first: Mapping, second: Mapping): Mapping {
  if (second.get(REPLACE)) return second;
  let combined = first;
  const prepended = second.get(PREPEND);
  if (prepended) combined = combined.with(PREPEND, joined(prepended, second.list(PREPEND), first.list(PREPEND)));
  const appended = second.get(APPEND);
  if (appended) combined = combined.with(APPEND, joined(appended, first.list(APPEND), second.list(APPEND)));
  return combined;
}

function joined(origin: Node, ...parts: (readonly Node[])[]): Sequence {
  const items = parts.flat();
  if (items.length <= MAX_LIST_LENGTH) return new Sequence(items, origin.span);
  throw origin.error('limit-exceeded', `this list grows beyond the limit of ${counted(MAX_LIST_LENGTH, 'item')}`);
}

function refuseLeftoverListEdits(node: Node): void {
  if (node instanceof Scalar || !(node.contains & Contains.listEdits)) return;
  if (node instanceof Sequence) {
    node.items.forEach(refuseLeftoverListEdits);
    return;
  }
  for (const [key, value] of node.entries) {
    if (LIST_EDITS.includes(key)) {
      throw value.error('trailing-list-directive', `${key} has no list to change here`, 'write a plain list');
    }
    refuseLeftoverListEdits(value);
  }
}
