import { childrenOf, type Expr } from '../expr.js';

const sizes = new WeakMap<Expr, number>();

/** How many nodes `expr` has when written out. BETWEEN and CASE repeat an operand, so nesting them multiplies it. */
export function sizeOf(expr: Expr): number {
  const size = sizes.get(expr) ?? childrenOf(expr).reduce((total, child) => total + sizeOf(child), 1);
  sizes.set(expr, size);
  return size;
}
