import type { Diagnostic } from './diagnostic.js';

/** Returns a key for grouping errors. Errors that a single fix would remove have the same key. */
export function causeOf({ code, subject, message, path, line }: Diagnostic): string {
  return JSON.stringify(subject === undefined ? [code, message, path, line] : [code, subject]);
}

/**
 * Merges diagnostics with the same code and `subject` into the first, which lists the other places under `alsoAt`. With
 * `acrossBuilds`, it also merges an error that several builds share, such as that of an integration command.
 */
export function mergeByCause(diagnostics: readonly Diagnostic[], { acrossBuilds = false } = {}): Diagnostic[] {
  const groups = new Map<unknown, Diagnostic[]>();
  for (const each of diagnostics) {
    const isMerged = each.subject !== undefined || (acrossBuilds && each.severity === 'error');
    const key = isMerged ? `${each.severity} ${causeOf(each)}` : each;
    const group = groups.get(key) ?? [];
    groups.set(key, group);
    group.push(each);
  }
  return [...groups.values()].flatMap(([first, ...others]) => {
    if (!first || others.length === 0) return first ?? [];
    const places = others.flatMap(({ file, path, line, element, alsoAt = [] }) => [
      { file, path, line, element },
      ...alsoAt,
    ]);
    return { ...first, alsoAt: [...(first.alsoAt ?? []), ...places] };
  });
}
