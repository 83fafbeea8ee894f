import { counted, quoted } from '../diagnostics/wording.js';
import { Holds, Mapping, type Node, Scalar, Sequence } from './nodes.js';

const PREPEND = '(<)';
const APPEND = '(>)';
const REPLACE = '(=)';
const LIST_EDITS = [PREPEND, APPEND, REPLACE];
/** Each include can double a list, so without a limit a few files could fill the memory. */
const MAX_LIST_LENGTH = 100_000;

/** Composes `overlay` onto `base`: mappings merge, other values replace, and `(<)`, `(>)` and `(=)` edit lists. */
export function compose(base: Mapping, over: Mapping): Mapping {
  if (over.entries.size === 0 && !over.span) return base;
  const entries = new Map(base.entries);
  for (const [key, value] of over.entries) {
    const below = entries.get(key);
    entries.set(key, below ? composeValue(key, below, value) : value);
  }
  return new Mapping(entries, over.span ?? base.span);
}

/** Composes the layers in order, the last on top. Throws if a list edit remains that had no list to edit. */
export function composeFully(base: Mapping, ...layers: Mapping[]): Mapping {
  const composed = layers.reduce(compose, base);
  refuseListEdits(composed);
  return composed;
}

function composeValue(key: string, below: Node, value: Node): Node {
  if (isListEdit(value)) {
    if (below instanceof Sequence) return editList(below, value);
    if (isListEdit(below)) return combineEdits(below, value);
  } else if (value instanceof Sequence) {
    // Lists of unevaluated conditions are concatenated. Any other list replaces the base list.
    if (below instanceof Sequence) return key === '(?)' ? joined(below, below.items, value.items) : value;
    if (isListEdit(below)) return value;
  } else if (value instanceof Scalar) {
    if (below instanceof Scalar) return value;
  } else if (below instanceof Mapping) {
    return compose(below, value);
  }
  const earlier = below.place;
  const where = earlier ? `at ${earlier.file}:${earlier.line ?? 1}` : 'by default';
  const noun = isListEdit(value) ? 'a list' : value.noun;
  throw value.error('illegal-composite', `${quoted(key)} is ${noun} here, but ${below.noun} ${where}`);
}

type ListEdit = Mapping & { readonly isListEdit: true };

function isListEdit(node: Node): node is ListEdit {
  if (!(node instanceof Mapping) || !(node.holds & Holds.listEdits)) return false;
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

function refuseListEdits(node: Node): void {
  if (node instanceof Scalar || !(node.holds & Holds.listEdits)) return;
  if (node instanceof Sequence) {
    node.items.forEach(refuseListEdits);
    return;
  }
  for (const [key, value] of node.entries) {
    if (LIST_EDITS.includes(key)) {
      throw value.error('trailing-list-directive', `${key} has no list to change here`, 'write a plain list');
    }
    refuseListEdits(value);
  }
}
