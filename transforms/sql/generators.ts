import { call, type Expr, literal } from '../expr.js';
import { wholeNumberOf } from './literals.js';
import type { Parser } from './parser.js';
import type { Token } from './tokens.js';

export const GENERATOR_NAMES = ['explode', 'posexplode', 'inline'].flatMap((name) => [name, `${name}_outer`]);

export const isGeneratorCall = (expr: Expr): boolean => expr.kind === 'call' && GENERATOR_NAMES.includes(expr.name);

/** A field without a value is null. */
export const structOf = (names: readonly string[], values: readonly Expr[]): Expr =>
  call('named_struct', ...names.flatMap((name, at) => [literal(name), values[at] ?? literal(null)]));

/** A generator of these rows, whose columns take the widest of their values' types. */
export function inlineRows(names: readonly string[], rows: readonly (readonly Expr[])[]): Expr {
  return call('inline', { kind: 'call', name: 'array', args: rows.map((row) => structOf(names, row)) });
}

export const numberedNames = (prefix: string, count: number, first: number): string[] =>
  Array.from({ length: count }, (_, at) => `${prefix}${first + at}`);

/** `stack` and `json_tuple`, in terms of `inline`, if `name` is one of them. */
export function composedGenerator(parser: Parser, token: Token, name: string, args: Expr[]): Expr | undefined {
  if (name !== 'stack' && name !== 'json_tuple') return undefined;
  const [first, ...rest] = args;
  if (rest.length === 0) throw parser.fail(`${name} takes at least two arguments`, token);
  if (name === 'json_tuple') {
    const values = rest.map((key) => {
      if (key.kind === 'literal' && typeof key.value === 'string' && /^[^'?]+$/.test(key.value))
        return call('get_json_object', first, literal(`$['${key.value}']`));
      throw parser.refuse(
        "json_tuple with a key that is computed, is empty, or holds ' or ?,",
        'Use from_json.',
        token,
      );
    });
    return inlineRows(numberedNames('c', values.length, 0), [values]);
  }
  const height = wholeNumberOf(first) ?? 0;
  if (height < 1 || height > rest.length)
    throw parser.fail(`stack starts with its number of rows, here from 1 to ${rest.length}`, token);
  const width = Math.ceil(rest.length / height);
  const rows = Array.from({ length: height }, (_, row) => rest.slice(row * width, (row + 1) * width));
  return inlineRows(numberedNames('col', width, 0), rows);
}
