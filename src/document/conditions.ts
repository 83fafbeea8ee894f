import { type Warn, warning } from '../diagnostics/diagnostic.js';
import { choiceHint, quoted } from '../diagnostics/wording.js';
import { getOrCreate } from '../host/collections.js';
import { compose } from './compose.js';
import { ExpressionError, parseExpression, type ExpressionValue } from './expression-syntax.js';
import { isSatisfied, type OptionValues } from './expression.js';
import { type ImpossibleValue, impossibleValues } from './impossible-comparisons.js';
import { Contains, mapChildren, Mapping, type Node, Scalar } from './nodes.js';

export interface ChosenOption {
  readonly value: ExpressionValue;
  /** The option's allowed values, or for a list option the allowed items. */
  readonly values: readonly string[];
}

/** Evaluates the conditions `(?)` and assertions `(!)` in a document, for one set of option values. */
export class Conditions {
  private readonly values: OptionValues;
  private readonly results = new Map<string, { isMet: boolean; impossible: ImpossibleValue[] }>();

  /** `warn` receives a warning for each comparison with a value that the option can never have. */
  constructor(
    private readonly options: ReadonlyMap<string, ChosenOption>,
    private readonly warn?: Warn,
  ) {
    this.values = new Map([...options].map(([name, { value }]) => [name, value]));
  }

  /** `fixedKeys` are the top-level keys that no condition may set. */
  apply(mapping: Mapping, fixedKeys: readonly string[] = []): Mapping {
    if (!(mapping.contains & Contains.conditions)) return mapping;
    let current = mapping;
    // A chosen branch may add further conditions to this same mapping.
    while (current.get('(?)') ?? current.get('(!)')) current = this.applyLevel(current, fixedKeys);
    return mapChildren(current, (child) => this.applyBelow(child)).asMapping();
  }

  private applyBelow(node: Node): Node {
    if (node instanceof Scalar || !(node.contains & Contains.conditions)) return node;
    return node instanceof Mapping ? this.apply(node) : mapChildren(node, (child) => this.applyBelow(child));
  }

  private applyLevel(mapping: Mapping, fixedKeys: readonly string[]): Mapping {
    const assertion = mapping.optionalScalar('(!)');
    if (assertion) throw assertion.error('user-assertion', assertion.text);
    let result = mapping.without('(?)');
    for (const condition of mapping.mappings('(?)')) {
      const { expression, branch } = readCondition(condition, fixedKeys);
      if (this.isMet(expression, condition)) result = compose(result, branch);
    }
    return result;
  }

  private isMet(expression: string, condition: Mapping): boolean {
    const { isMet, impossible } = getOrCreate(this.results, expression, () => this.evaluate(expression, condition));
    for (const { option, value, choices } of impossible) {
      const hint = choices.length > 0 ? choiceHint(value, choices) : 'it is a boolean: compare without quotes';
      this.warn?.(
        warning('impossible-comparison', `the option ${option} is never ${quoted(value)}`, {
          ...condition.place,
          hint,
        }),
      );
    }
    return isMet;
  }

  private evaluate(text: string, condition: Mapping) {
    const choicesOf = (name: string) => {
      const option = this.options.get(name);
      return option && { values: option.values, isList: Array.isArray(option.value) };
    };
    try {
      const expression = parseExpression(text);
      return { isMet: isSatisfied(expression, this.values), impossible: impossibleValues(expression, choicesOf) };
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      throw condition.error('expression-failed', `cannot evaluate \`${text}\`: ${error.message}`, error.hint);
    }
  }
}

function readCondition(condition: Mapping, fixedKeys: readonly string[]): { expression: string; branch: Mapping } {
  const [entry, extra] = condition.entries;
  if (!entry || extra) {
    const hint = 'indent the values further than their condition, and start each condition with "- "';
    throw condition.error('invalid-condition', 'an item of (?) must have exactly one condition', hint);
  }
  const [expression, branch] = entry;
  if (!(branch instanceof Mapping)) {
    throw condition.error('illegal-composite', `what follows a condition must be a mapping, not ${branch.noun}`);
  }
  const fixed = fixedKeys.find((key) => branch.entries.has(key));
  if (fixed) throw branch.required(fixed).error('illegal-composite', `${quoted(fixed)} cannot depend on a condition`);
  return { expression, branch };
}
