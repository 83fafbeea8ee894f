import type { Expression } from './expression-syntax.js';

/**
 * Returns an option's allowed values, or the allowed items of a list option. Returns undefined for an unknown option.
 */
export type ChoicesOf = (
  option: string,
) => { readonly values: readonly string[]; readonly isList: boolean } | undefined;

export interface ImpossibleValue {
  readonly option: string;
  readonly value: string;
  readonly choices: readonly string[];
}

/**
 * Finds the strings that a condition compares an option with, but that the option can never have. They are likely
 * typos.
 */
export function impossibleValues(expression: Expression, choicesOf: ChoicesOf): ImpossibleValue[] {
  const within = (...parts: readonly Expression[]) => parts.flatMap((part) => impossibleValues(part, choicesOf));
  const check = (subject: Expression, candidates: readonly Expression[], asList: boolean): ImpossibleValue[] => {
    const choices = subject.type === 'option' ? choicesOf(subject.name) : undefined;
    if (subject.type !== 'option' || choices?.isList !== asList) return [];
    return candidates
      .flatMap((each) => (each.type === 'literal' && typeof each.value === 'string' ? [each.value] : []))
      .filter((value) => !choices.values.includes(value))
      .map((value) => ({ option: subject.name, value, choices: choices.values }));
  };
  switch (expression.type) {
    case 'not':
      return within(expression.operand);
    case 'and':
    case 'or':
      return within(expression.left, expression.right);
    case 'if':
      return within(expression.test, expression.yes, expression.no);
    case 'compare': {
      const { operator, left, right } = expression;
      if (operator === '==' || operator === '!=')
        return [...check(left, [right], false), ...check(right, [left], false)];
      if (operator !== 'in' && operator !== 'not in') return [];
      return right.type === 'list' ? check(left, right.items, false) : check(right, [left], true);
    }
    default:
      return [];
  }
}
