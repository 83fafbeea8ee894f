// Decides which elements share a layer. The result depends only on their names and rough sizes, so a change to one
// element leaves the other layers unchanged.
import { byCodePoint, getOrCreate } from '../../host/collections.js';
import { hashOfText } from '../../store/digest.js';

/**
 * An element below this size joins the image's own files, unless layers are left over. In a hash group, a change to the
 * small element would make users download the whole group.
 */
const MIN_GROUPED_BYTES = 2 ** 18;

/** The files that one element contributes to an image. */
export interface LayerPart {
  readonly name: string;
  readonly bytes: number;
  /** Set for the files that integration commands and the image element itself made. Most changes affect these files. */
  readonly isOwn: boolean;
}

/**
 * Divides parts into at most `count` layers, the largest first. A hash of its name puts each element into one of
 * `count / 2` groups. The largest elements then leave their groups, and take the remaining layers for themselves. So a
 * new element changes its own layer, and at most the group that a displaced element returns to.
 */
export function planLayers<Part extends LayerPart>(parts: readonly Part[], count: number): Part[][] {
  const ranked = parts.toSorted(byRank);
  const groups = new Map<number | 'own', Part[]>();
  const groupOf = (part: Part) => getOrCreate(groups, groupKeyOf(part, Math.floor(count / 2)), () => []);
  for (const part of ranked) groupOf(part).push(part);
  const alone: Part[][] = [];
  for (const part of ranked) {
    const group = groupOf(part);
    if (groups.size + alone.length < count && group.length > 1) alone.push(group.splice(group.indexOf(part), 1));
  }
  const position = ([first]: readonly Part[]) => (first ? ranked.indexOf(first) : 0);
  return [...alone, ...groups.values()].sort((a, b) => position(a) - position(b));
}

function groupKeyOf({ name, bytes, isOwn }: LayerPart, groups: number): number | 'own' {
  if (isOwn || bytes < MIN_GROUPED_BYTES || groups === 0) return 'own';
  return Number.parseInt(hashOfText(name).slice(0, 8), 16) % groups;
}

/** Orders parts by size, largest first. Sizes are rounded to powers of two, so that the order seldom changes. */
function byRank(a: LayerPart, b: LayerPart): number {
  const magnitude = ({ bytes, isOwn }: LayerPart) => (isOwn ? -1 : Math.floor(Math.log2(bytes + 1)));
  return magnitude(b) - magnitude(a) || byCodePoint(a.name, b.name);
}
