// The syntax of expressions, such as `max(q0.t1, 2 * ref_pts[0:1][0])`.
import { z } from 'zod';
import { InputError, messageOf } from '../common/errors.js';

/** A number in SI units, or a formula in variables, sweep parameters and gate parameters. */
export type Expression = number | string;

export type Selector = number | { readonly start?: number; readonly stop?: number; readonly step?: number };

export type SyntaxNode =
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'name'; readonly name: string; readonly owner?: string }
  | { readonly kind: 'list'; readonly items: readonly SyntaxNode[] }
  | { readonly kind: 'select'; readonly of: SyntaxNode; readonly selectors: readonly Selector[] }
  | { readonly kind: 'call'; readonly name: string; readonly args: readonly SyntaxNode[] };

const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[\p{L}_][\p{L}\p{N}_]*|"(?:[^"\\]|\\.)*"?|\*\*|\S/gu;
const PLAIN_NAME = /^[\p{L}_][\p{L}\p{N}_]*$/u;
const MOST_TOKENS = 20_000;
/** Each of these can make the syntax tree, and so the recursion over it, one level deeper. */
const OPERATORS = new Set(['+', '-', '*', '/', '**', '(', '[']);
const MOST_OPERATORS = 500;
const MOST_CACHED = 10_000;

class Parser {
  private position = 0;

  constructor(private readonly tokens: readonly string[]) {}

  whole(): SyntaxNode {
    const node = this.sum();
    if (this.position < this.tokens.length) this.fail('an operator');
    return node;
  }

  private sum(): SyntaxNode {
    return this.chain(['+', '-'], () => this.chain(['*', '/'], () => this.signed()));
  }

  private chain(operators: readonly string[], operand: () => SyntaxNode): SyntaxNode {
    let node = operand();
    while (operators.includes(this.tokens[this.position])) {
      node = { kind: 'call', name: this.tokens[this.position++], args: [node, operand()] };
    }
    return node;
  }

  private signed(): SyntaxNode {
    if (this.take('-')) return { kind: 'call', name: '-', args: [{ kind: 'number', value: 0 }, this.signed()] };
    if (this.take('+')) return this.signed();
    let node = this.atom();
    while (this.take('[')) node = { kind: 'select', of: node, selectors: this.list(']', () => this.selector()) };
    return this.take('**') ? { kind: 'call', name: '**', args: [node, this.signed()] } : node;
  }

  private atom(): SyntaxNode {
    if (this.take('[')) return { kind: 'list', items: this.list(']', () => this.sum()) };
    if (this.take('(')) {
      const node = this.sum();
      if (!this.take(')')) this.fail('")"');
      return node;
    }
    if (/^\.?\d/.test(this.tokens[this.position] ?? '')) {
      return { kind: 'number', value: Number(this.tokens[this.position++]) };
    }
    const name = this.name();
    if (this.take('(')) return { kind: 'call', name, args: this.list(')', () => this.sum()) };
    if (this.take('.')) return { kind: 'name', owner: name, name: this.name() };
    return name === 'pi' ? { kind: 'number', value: Math.PI } : { kind: 'name', name };
  }

  private name(): string {
    const token = this.tokens[this.position] ?? '';
    if (!PLAIN_NAME.test(token) && !/^".+"$/.test(token)) this.fail('a number or a name');
    this.position++;
    return token.startsWith('"') ? JSON.parse(token) : token;
  }

  private selector(): Selector {
    const start = this.integer();
    if (!this.take(':')) return start ?? this.fail('an index');
    const stop = this.integer();
    return { start, stop, step: this.take(':') ? this.integer() : undefined };
  }

  private integer(): number | undefined {
    const sign = this.take('-') ? -1 : 1;
    if (/^\d+$/.test(this.tokens[this.position] ?? '')) return sign * Number(this.tokens[this.position++]);
    return sign < 0 ? this.fail('an index') : undefined;
  }

  private list<Item>(close: string, item: () => Item): Item[] {
    const items = [item()];
    while (this.take(',')) items.push(item());
    if (!this.take(close)) this.fail(`"${close}"`);
    return items;
  }

  private take(token: string): boolean {
    if (this.tokens[this.position] !== token) return false;
    this.position++;
    return true;
  }

  private fail(expected: string): never {
    const found = this.tokens[this.position];
    throw new Error(`expected ${expected} but found ${found === undefined ? 'the end' : `"${found}"`}`);
  }
}

const parsed = new Map<string, SyntaxNode>();

export function parseExpression(text: string): SyntaxNode {
  let node = parsed.get(text);
  if (node) return node;
  try {
    const tokens = text.match(TOKEN) ?? [];
    if (tokens.length > MOST_TOKENS) throw new Error(`it has over ${MOST_TOKENS} parts`);
    if (tokens.filter((token) => OPERATORS.has(token)).length > MOST_OPERATORS) {
      throw new Error(`it has over ${MOST_OPERATORS} operators and brackets`);
    }
    node = new Parser(tokens).whole();
  } catch (error) {
    throw new InputError(`cannot read the expression ${JSON.stringify(text.slice(0, 200))}: ${messageOf(error)}`);
  }
  if (parsed.size >= MOST_CACHED) parsed.clear();
  parsed.set(text, node);
  return node;
}

/** How an expression names one target's variable: `q0.t1`, or `"q0-q1".zz_rates`. */
export function reference(target: string, variable: string): string {
  return [target, variable].map((name) => (PLAIN_NAME.test(name) ? name : JSON.stringify(name))).join('.');
}

export const expressionSchema = z.union(
  [
    z.number(),
    z.string().superRefine((text, context) => {
      try {
        parseExpression(text);
      } catch (error) {
        context.addIssue({ code: 'custom', message: messageOf(error) });
      }
    }),
  ],
  { error: 'expected a number, or an expression as text' },
);
