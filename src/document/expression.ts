import { choiceHint, quoted } from '../diagnostics/wording.js';
import { byCodePoint } from '../host/collections.js';
import { type Comparison, type Expression, ExpressionError, type ExpressionValue } from './expression-syntax.js';

export type OptionValues = ReadonlyMap<string, ExpressionValue>;

type Operation = (subject: ExpressionValue, argument: ExpressionValue) => ExpressionValue;

/** The methods and filters that may follow a `.` or a `|`. */
const OPERATIONS = new Map<string, Operation>([
  ['startswith', (subject, prefixes) => anyOf(prefixes).some((prefix) => text(subject).startsWith(prefix))],
  ['endswith', (subject, suffixes) => anyOf(suffixes).some((suffix) => text(subject).endsWith(suffix))],
  ['lower', (subject) => text(subject).toLowerCase()],
  ['upper', (subject) => text(subject).toUpperCase()],
  ['length', (subject) => (isList(subject) ? subject : text(subject)).length],
]);

export function isSatisfied(expression: Expression, options: OptionValues): boolean {
  return isTrue(evaluate(expression, options));
}

function evaluate(expression: Expression, options: OptionValues): ExpressionValue {
  const valueOf = (operand: Expression) => evaluate(operand, options);
  switch (expression.type) {
    case 'literal':
      return expression.value;
    case 'option':
      return options.get(expression.name) ?? unknown('option', expression.name, options.keys());
    case 'defined':
      return options.has(expression.name);
    case 'list':
      return expression.items.map(valueOf);
    case 'not':
      return !isTrue(valueOf(expression.operand));
    case 'and':
    case 'or': {
      const left = valueOf(expression.left);
      return isTrue(left) === (expression.type === 'or') ? left : valueOf(expression.right);
    }
    case '~':
      return printed(valueOf(expression.left)) + printed(valueOf(expression.right));
    case 'compare':
      return compare(expression.operator, valueOf(expression.left), valueOf(expression.right));
    case 'if':
      return valueOf(isTrue(valueOf(expression.test)) ? expression.yes : expression.no);
    case 'call': {
      const [subject = null, argument = null] = expression.operands.map(valueOf);
      const operation = OPERATIONS.get(expression.name) ?? unknown('function', expression.name, OPERATIONS.keys());
      return operation(subject, argument);
    }
  }
}

function compare(operator: Comparison, left: ExpressionValue, right: ExpressionValue): boolean {
  switch (operator) {
    case '==':
      return equal(left, right);
    case '!=':
      return !equal(left, right);
    case 'in':
      return isList(right) ? right.some((item) => equal(left, item)) : text(right).includes(text(left));
    case 'not in':
      return !compare('in', left, right);
    case '<':
      return order(left, right) < 0;
    case '<=':
      return order(left, right) <= 0;
    case '>':
      return order(left, right) > 0;
    case '>=':
      return order(left, right) >= 0;
  }
}

function equal(left: ExpressionValue, right: ExpressionValue): boolean {
  if (isList(left) && isList(right)) {
    return left.length === right.length && left.every((item, index) => equal(item, right[index] ?? null));
  }
  return isNumeric(left) && isNumeric(right) ? Number(left) === Number(right) : left === right;
}

function order(left: ExpressionValue, right: ExpressionValue): number {
  return isNumeric(left) && isNumeric(right) ? Number(left) - Number(right) : byCodePoint(text(left), text(right));
}

function isTrue(value: ExpressionValue): boolean {
  return isList(value) ? value.length > 0 : Boolean(value);
}

function isList(value: ExpressionValue): value is readonly ExpressionValue[] {
  return Array.isArray(value);
}

/** As in Python, `True` is also 1. */
function isNumeric(value: ExpressionValue): value is number | boolean {
  return typeof value === 'number' || typeof value === 'boolean';
}

function text(value: ExpressionValue): string {
  if (typeof value === 'string') return value;
  throw new ExpressionError(`${JSON.stringify(value)} stands where text is needed`);
}

function printed(value: ExpressionValue): string {
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  return typeof value === 'number' ? String(value) : text(value);
}

function anyOf(value: ExpressionValue): string[] {
  return isList(value) ? value.map(text) : [text(value)];
}

function unknown(noun: string, name: string, known: Iterable<string>): never {
  throw new ExpressionError(`there is no ${noun} ${quoted(name)}`, choiceHint(name, [...known]));
}
