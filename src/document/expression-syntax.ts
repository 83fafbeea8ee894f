import { quoted } from '../diagnostics/wording.js';

export type ExpressionValue = string | number | boolean | null | readonly ExpressionValue[];

const COMPARISONS = ['==', '!=', '<=', '>=', '<', '>', 'in', 'not in'] as const;
export type Comparison = (typeof COMPARISONS)[number];

/** The syntax tree of a `(?)` condition. The language is the subset of Jinja expressions that is useful on options. */
export type Expression =
  | { readonly type: 'literal'; readonly value: ExpressionValue }
  | { readonly type: 'option'; readonly name: string }
  | { readonly type: 'defined'; readonly name: string }
  | { readonly type: 'list'; readonly items: readonly Expression[] }
  | { readonly type: 'not'; readonly operand: Expression }
  | { readonly type: 'and' | 'or' | '~'; readonly left: Expression; readonly right: Expression }
  | { readonly type: 'compare'; readonly operator: Comparison; readonly left: Expression; readonly right: Expression }
  | { readonly type: 'if'; readonly test: Expression; readonly yes: Expression; readonly no: Expression }
  | { readonly type: 'call'; readonly name: string; readonly operands: readonly Expression[] };

export class ExpressionError extends Error {
  constructor(
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

/** This limit also bounds the depth of the syntax tree, and so the recursion over it. */
const MAX_TOKENS = 1000;
const TOKEN = /\s*("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\w+|[=!<>]=|\S)/gsy;
const NAME = /^[A-Za-z_]\w*$/;
const KEYWORDS = ['and', 'or', 'not', 'in', 'is', 'if', 'else'];
const CONSTANTS = new Map(
  Object.entries({ True: true, true: true, False: false, false: false, None: null, none: null }),
);
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', '\\': '\\', '"': '"', "'": "'" };

export function parseExpression(text: string): Expression {
  const tokens = [...text.trim().matchAll(TOKEN)].map((match) => match[1] ?? '');
  if (tokens.length > MAX_TOKENS) throw new ExpressionError(`it is longer than the limit of ${MAX_TOKENS} words`);
  return new Parser(tokens).parse();
}

/** A recursive descent parser, with one method per level of precedence, loosest first. */
class Parser {
  private position = 0;

  constructor(private readonly tokens: readonly string[]) {}

  parse(): Expression {
    const expression = this.or();
    if (this.position < this.tokens.length) throw this.unexpected();
    return expression;
  }

  private choice(): Expression {
    const yes = this.or();
    if (!this.take('if')) return yes;
    const test = this.or();
    this.expect('else');
    return { type: 'if', test, yes, no: this.choice() };
  }

  private or(): Expression {
    return this.chain('or', () => this.chain('and', () => this.not()));
  }

  private not(): Expression {
    return this.take('not') ? { type: 'not', operand: this.not() } : this.comparison();
  }

  /** `a < b < c` means `a < b and b < c`. */
  private comparison(): Expression {
    let left = this.concatenation();
    let result: Expression | undefined;
    for (let operator; (operator = COMPARISONS.find((each) => this.take(...each.split(' '))));) {
      const right = this.concatenation();
      const step: Expression = { type: 'compare', operator, left, right };
      result = result ? { type: 'and', left: result, right: step } : step;
      left = right;
    }
    return result ?? left;
  }

  private concatenation(): Expression {
    return this.chain('~', () => this.suffixed());
  }

  private suffixed(): Expression {
    let subject = this.atom();
    while (this.take('.') || this.take('|')) {
      const name = this.name();
      subject = { type: 'call', name, operands: [subject, ...(this.take('(') ? this.items(')') : [])] };
    }
    if (subject.type !== 'option' || !this.take('is')) return subject;
    const negated = this.take('not');
    const asksUndefined = this.take('undefined');
    if (!asksUndefined) this.expect('defined');
    const defined: Expression = { type: 'defined', name: subject.name };
    return negated === asksUndefined ? defined : { type: 'not', operand: defined };
  }

  private atom(): Expression {
    if (this.take('[')) return { type: 'list', items: this.items(']') };
    if (this.take('(')) {
      const items = this.items(')');
      const isTuple = items.length !== 1 || this.tokens[this.position - 2] === ',';
      return isTuple || !items[0] ? { type: 'list', items } : items[0];
    }
    const value = literalValue(this.tokens[this.position] ?? '');
    if (value === undefined) return { type: 'option', name: this.name() };
    this.position++;
    return { type: 'literal', value };
  }

  private items(closer: string): Expression[] {
    const items: Expression[] = [];
    while (!this.take(closer)) {
      items.push(this.choice());
      if (this.tokens[this.position] !== closer) this.expect(',');
    }
    return items;
  }

  private chain(type: 'and' | 'or' | '~', operand: () => Expression): Expression {
    let left = operand();
    while (this.take(type)) left = { type, left, right: operand() };
    return left;
  }

  private name(): string {
    const token = this.tokens[this.position] ?? '';
    if (!NAME.test(token) || KEYWORDS.includes(token)) throw this.unexpected();
    this.position++;
    return token;
  }

  private take(...words: string[]): boolean {
    const matches = words.every((word, index) => this.tokens[this.position + index] === word);
    if (matches) this.position += words.length;
    return matches;
  }

  private expect(word: string): void {
    if (!this.take(word)) throw this.unexpected();
  }

  private unexpected(): ExpressionError {
    const token = this.tokens[this.position];
    return new ExpressionError(token === undefined ? 'it ends too early' : `${quoted(token)} is out of place`);
  }
}

function literalValue(token: string): ExpressionValue | undefined {
  if (/^\d+$/.test(token)) return Number(token);
  if (!/^["']./s.test(token)) return CONSTANTS.get(token);
  return token.slice(1, -1).replace(/\\(.)/gs, (escape, letter: string) => ESCAPES[letter] ?? escape);
}
