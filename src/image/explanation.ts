// Puts a `FileOrigin` into words: why an artifact has or lacks a path, and how to get a missing path in.
import type { Place } from '../diagnostics/diagnostic.js';
import { listed, quoted } from '../diagnostics/wording.js';
import { globMatcher } from '../document/glob.js';
import type { Element } from '../elements/element.js';
import { buildScope, fullScope, identityOf, pathBetween } from '../elements/scope.js';
import { type DomainChoice, isChosen, readDomainChoice } from '../elements/split-rules.js';
import { present } from '../host/collections.js';
import type { FileOrigin } from '../store/facts.js';

export interface SplitRule extends Partial<Pick<Place, 'file' | 'path' | 'line'>> {
  readonly domain: string;
  /** The pattern, with its variables expanded. A rule without a `file` is one of BuildStream's defaults. */
  readonly pattern: string;
}

/** Why an artifact has a path, or lacks it. */
export interface FileExplanation {
  readonly path: string;
  readonly isPresent: boolean;
  /** The explanation, as one sentence. */
  readonly reason: string;
  /** The element whose artifact provides the file. */
  readonly element?: string;
  readonly domains: readonly string[];
  /** The compose or filter element that kept or dropped the file. */
  readonly decidedBy?: string;
  readonly rule?: SplitRule;
  /** The chain of dependencies from the artifact's element to `element`. */
  readonly dependencyPath: readonly string[];
  /** How to get a missing file into the artifact. */
  readonly fix?: string;
  /** The split rule to add to `element`, if the fix needs one. `isNew` is true if `element` lacks the domain. */
  readonly addTo?: { readonly domain: string; readonly isNew: boolean; readonly patterns: readonly string[] };
}

export function explainPath(
  target: Element,
  path: string,
  isPresent: boolean,
  origin: FileOrigin | undefined,
): FileExplanation {
  const known = fullScope([target]);
  const [holder, decider] = [origin?.holder, origin?.cutter].map((identity) =>
    known.find((each) => identityOf(each) === identity),
  );
  if (!origin || !holder) return { path, isPresent, reason: 'no dependency has it', domains: [], dependencyPath: [] };
  const { domains } = origin;
  const dependencyPath = pathBetween(target, holder).map(({ name }) => name);
  const explanation = {
    path,
    isPresent,
    element: holder.name,
    domains,
    dependencyPath,
    rule: ruleOf(holder, path, domains[0]),
  };
  if (decider)
    return { ...explanation, decidedBy: decider.name, ...explainDecision({ ...origin, isPresent }, holder, decider) };
  if (isPresent)
    return {
      ...explanation,
      reason: target.kind === 'compose' ? 'an integration command made it' : `${holder.name} made it`,
    };
  const user = buildScope(target).findLast((each) => buildScope(each).includes(holder));
  const fix = user
    ? `list ${holder.name} under \`depends\` in ${user.name}, or under \`build-depends\` in ${target.name}`
    : `list ${holder.name} under \`build-depends\` in ${target.name}`;
  return {
    ...explanation,
    reason: `${holder.name} has it, but is not among what ${target.name} takes files from`,
    fix,
  };
}

function explainDecision(
  { path, isPresent, isFolder, domains }: FileOrigin & { isPresent: boolean },
  holder: Element,
  decider: Element,
): Pick<FileExplanation, 'reason' | 'fix' | 'addTo'> & { rule?: SplitRule } {
  const choice = readDomainChoice(decider.config);
  const where = (chosen: readonly string[]) =>
    `${holder.name} has it in ${chosen.length === 0 ? 'no domain' : `the domain${chosen.length > 1 ? 's' : ''} ${listed(chosen.map(quoted))}`}`;
  if (isPresent) {
    const included = domains.find((domain) => choice.include.includes(domain));
    if (included)
      return { reason: `${where([included])}, which ${decider.name} includes`, rule: ruleOf(holder, path, included) };
    if (!isChosen(domains, choice))
      return {
        reason: `${where(domains)}, and ${decider.name} keeps it for what it holds, or by another element's rules`,
      };
    return {
      reason: `${where(domains)}, ${domains.length > 0 ? `which ${decider.name} does not exclude` : `and ${decider.name} keeps orphans`}`,
    };
  }
  if (isChosen(domains, choice))
    return { reason: `${where(domains)}, and an integration command or another element's file took its place` };
  const literal = path.replace(/[*?[]/g, '[$&]');
  const addTo = { ...domainToJoin(holder, choice), patterns: isFolder ? [literal, `${literal}/**`] : [literal] };
  const addRuleFix = `add it to the split domain ${quoted(addTo.domain)} of ${holder.name}`;
  const excluded = domains.find((domain) => choice.exclude.includes(domain));
  // `exclude` wins over `include`, so adding a split rule would not be enough.
  if (excluded) {
    const rule = ruleOf(holder, path, excluded);
    const fix = `take ${quoted(excluded)} out of \`exclude\` in ${decider.name}, or narrow ${rule ? describeRule(rule) : 'that domain'}`;
    const reason = `${where([excluded])}, which ${decider.name} excludes`;
    return isChosen(domains, { ...choice, exclude: [] })
      ? { reason, rule, fix }
      : { reason, rule, addTo, fix: `${fix}; then ${addRuleFix}` };
  }
  const dropReason =
    domains.length > 0 ? `which ${decider.name} does not include` : `and ${decider.name} drops orphans`;
  return {
    reason: `${where(domains)}, ${dropReason}`,
    addTo,
    fix: addRuleFix,
  };
}

/** Chooses a domain that the compose or filter element keeps, preferring `runtime`. */
function domainToJoin(holder: Element, { include, exclude }: DomainChoice): { domain: string; isNew: boolean } {
  const kept = (include.length > 0 ? include : ['runtime', 'kept']).filter((domain) => !exclude.includes(domain));
  const domain = kept.includes('runtime') ? 'runtime' : (kept[0] ?? include[0] ?? 'runtime');
  return { domain, isNew: !splitRulesOf(holder).get(domain) };
}

function ruleOf(holder: Element, path: string, domain: string | undefined): SplitRule | undefined {
  const rule = splitRulesOf(holder)
    .scalars(domain ?? '')
    .find(({ text }) => globMatcher([text]).test(path));
  return (
    rule && {
      domain: present(domain),
      pattern: rule.text,
      file: rule.place?.file,
      path: rule.place?.path,
      line: rule.place?.line,
    }
  );
}

function splitRulesOf({ publicData }: Element) {
  return publicData.mapping('bst').mapping('split-rules');
}

export function describeRule({ pattern, file, line }: SplitRule): string {
  return file === undefined
    ? `BuildStream's default rule ${quoted(pattern)}`
    : `the rule ${quoted(pattern)} at ${file}:${line ?? 1}`;
}

/** Returns the suggested split rules as lines of YAML, with one block for each element and domain. */
export function rulesToAdd(explanations: readonly FileExplanation[]): string[] {
  const targets = explanations.map(({ element, addTo }) => addTo && `${element ?? ''} ${addTo.domain}`);
  return explanations.flatMap(({ element = '', addTo }, index) => {
    if (!addTo || targets.indexOf(targets[index]) < index) return [];
    const indent = ' '.repeat(addTo.isNew ? 6 : 8);
    const patterns = explanations
      .filter((_, other) => targets[other] === targets[index])
      .flatMap((explanation) => explanation.addTo?.patterns ?? []);
    return [
      ...[`# ${element}`, 'public:', '  bst:', '    split-rules:', `      ${addTo.domain}:`],
      ...(addTo.isNew ? [] : [`${indent}(>):`]),
      ...patterns.map((pattern) => `${indent}- ${/^[\w/.+-]+$/.test(pattern) ? pattern : quoted(pattern)}`),
    ];
  });
}
