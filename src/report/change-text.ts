import type { Affected, AffectedElement } from '../changes/affected.js';
import type { Reason } from '../changes/reason.js';
import { counted, formatCount } from '../diagnostics/wording.js';
import { printable } from './text.js';

/** Returns `file:line`, or '' for a changed file, because the reason's message already names the file. */
export function reasonPosition({ type, file, line }: Reason): string {
  return type === 'file' ? '' : [file, line].filter(Boolean).join(':');
}

export function reasonLines(reasons: readonly Reason[]): string[] {
  return reasons.map((reason) =>
    printable(`  ${reason.message}${reasonPosition(reason) && ` (${reasonPosition(reason)})`}`),
  );
}

export function affectedTally({ elements, base = '' }: Affected): string {
  const cached = elements.filter(({ isCached }) => isCached).length;
  const reusable = elements.filter(({ mayBeReused }) => mayBeReused).length;
  const since = `since ${base.slice(0, 12)}`;
  if (elements.length === 0) return `No key has changed ${since}`;
  const all = `${counted(elements.length, 'element')} affected ${since}`;
  const toBuild = formatCount(elements.length - cached - reusable);
  return [
    cached > 0 ? `${all}, ${formatCount(cached)} of them cached already` : all,
    ...(reusable > 0 ? [`${toBuild} must be built, and ${formatCount(reusable)} may be reused`] : []),
  ].join(': ');
}

/** Returns the suffix for an affected element's name, such as ` (cached)`. */
export function affectedNote({ isCached, mayBeReused }: AffectedElement): string {
  return isCached ? ' (cached)' : mayBeReused ? ' (may be reused)' : '';
}

/** Lists the root causes with their reasons, then the elements that changed only through their dependencies. */
export function affectedLines(affected: Affected): string[] {
  const roots = new Set(affected.causes.map(({ name }) => name));
  const indirect = affected.elements.filter(({ name }) => !roots.has(name));
  return [
    ...affected.causes.flatMap(({ name, reasons, reach }) => [
      printable(`${name}${reach > 1 ? `, and ${counted(reach - 1, 'element')} after it` : ''}`),
      ...reasonLines(reasons),
    ]),
    ...(indirect.length > 0 ? ['Through their dependencies:'] : []),
    ...indirect.map((each) => printable(`  ${each.name}${affectedNote(each)}`)),
    `${affectedTally(affected)}.`,
  ];
}
