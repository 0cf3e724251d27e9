import { childrenOf, type Expr } from '../expr.js';

const MAX_NODES = 1_000_000;
/** Within the call stack, and DuckDB's own limit. */
const MAX_HEIGHT = 500;

interface Size {
  readonly nodes: number;
  readonly height: number;
}

const sizes = new WeakMap<Expr, Size>();

/** Whether `expr` is too much to compile. BETWEEN and CASE repeat an operand, so nesting them multiplies it. */
export function isTooLarge(expr: Expr): boolean {
  const { nodes, height } = sizeOf(expr);
  return nodes > MAX_NODES || height > MAX_HEIGHT;
}

function sizeOf(expr: Expr): Size {
  const size = sizes.get(expr) ?? childrenOf(expr).map(sizeOf).reduce(withChild, { nodes: 1, height: 1 });
  sizes.set(expr, size);
  return size;
}

const withChild = (parent: Size, child: Size): Size => ({
  nodes: parent.nodes + child.nodes,
  height: Math.max(parent.height, child.height + 1),
});
