// The lint rules of `compositor check`. Start with `Rule` in rule.ts. To add a rule, define it in a file of rules/, and
// list it here. settings.ts applies a project's checks.yml to what the rules find.
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Rule, RuleContext } from './rule.js';
import { compositeOutside } from './rules/composites.js';
import { danglingOverride, unopenedJunction } from './rules/junctions.js';
import { badCharacters, badSuffix, caseClash, namePattern, reservedName } from './rules/names.js';
import { refusedByBst } from './rules/portability.js';
import { misplacedPublicData, unknownDomain } from './rules/public-data.js';
import { missingRef } from './rules/sources.js';
import { unusedElement, unusedInclude, unusedPatch } from './rules/unused.js';

/** The rules whose results depend on the project's options. */
export const GRAPH_RULES = [
  unopenedJunction,
  danglingOverride,
  missingRef,
  unknownDomain,
  misplacedPublicData,
  compositeOutside,
];
export const RULES = [
  badCharacters,
  badSuffix,
  caseClash,
  reservedName,
  namePattern,
  refusedByBst,
  ...GRAPH_RULES,
  unusedElement,
  unusedInclude,
  unusedPatch,
];

/**
 * The codes to suggest for a misspelt entry of checks.yml: the rules, and the load diagnostics that are often
 * configured.
 */
export const CODES = [
  ...RULES.map(({ code }) => code),
  'missing-file',
  'unaliased-url',
  'dropped-list',
  'impossible-comparison',
  'redundant-ref',
  'deprecated-key',
];

export async function applyRules(rules: readonly Rule[], context: RuleContext): Promise<Diagnostic[]> {
  const found: Diagnostic[][] = [];
  for (const rule of rules)
    found.push((await rule.find(context)).map((finding) => ({ severity: rule.severity, code: rule.code, ...finding })));
  return found.flat();
}
