import { quoted } from '../diagnostics/wording.js';
import type { Scalar } from '../document/nodes.js';
import { readSize } from '../host/typed-input.js';
import type { Amount } from '../store/limits.js';

/**
 * Parses a size or a share, such as `800M`, `20G` or `50%`. Returns undefined for `infinity` and for a missing node.
 */
export function amountOf(node: Scalar | undefined): Amount | undefined {
  if (!node || node.text.toLowerCase() === 'infinity') return undefined;
  const [size, percent] = [readSize(node.text), Number(/^(\d+(?:\.\d+)?) ?%$/.exec(node.text)?.[1])];
  if ('value' in size) return { bytes: size.value };
  if (percent <= 100) return { share: percent / 100 };
  throw node.error('invalid-value', `${quoted(node.text)} is no size`, `${size.advice}, or a share such as 50%`);
}
