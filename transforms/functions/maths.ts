import type { Column } from '../column.js';
import { apply, given, type Operand } from './build.js';

/** Picked when the column is made, so that every action sees the same numbers. */
const anySeed = (): number => Math.floor(Math.random() * 2 ** 31);

/** The number without its sign. */
export const abs = (column: Operand): Column => apply('abs', column);

/** -1, 0 or 1, as a double. */
export const signum = (column: Operand): Column => apply('signum', column);

/** Rounds to `scale` decimal places, halves away from zero. */
export const round = (column: Operand, scale = 0): Column => apply('round', column, scale);

/** Rounds to `scale` decimal places, halves to the even neighbour. */
export const bround = (column: Operand, scale = 0): Column => apply('bround', column, scale);

/** The nearest whole double, halves to the even one. */
export const rint = (column: Operand): Column => apply('rint', column);

/** Rounds down to a long, or to a decimal if it was one. */
export const floor = (column: Operand): Column => apply('floor', column);

/** Rounds up to a long, or to a decimal if it was one. */
export const ceil = (column: Operand): Column => apply('ceil', column);

/** The remainder, never negative for a positive divisor. */
export const pmod = (dividend: Operand, divisor: Operand): Column => apply('pmod', dividend, divisor);

/** The square root. NaN below zero. */
export const sqrt = (column: Operand): Column => apply('sqrt', column);

/** The cube root. */
export const cbrt = (column: Operand): Column => apply('cbrt', column);

/** `base` to the power of `exponent`. */
export const pow = (base: Operand, exponent: Operand): Column => apply('pow', base, exponent);

/** e to this power. */
export const exp = (column: Operand): Column => apply('exp', column);

/** `exp(x) - 1`, precise near zero. */
export const expm1 = (column: Operand): Column => apply('expm1', column);

/** The natural logarithm or, as `log(base, column)`, another. Null at or below zero. */
export const log = (columnOrBase: Operand, column?: Operand): Column => apply('log', columnOrBase, ...given(column));

/** The logarithm to base 2. Null at or below zero. */
export const log2 = (column: Operand): Column => apply('log2', column);

/** The logarithm to base 10. Null at or below zero. */
export const log10 = (column: Operand): Column => apply('log10', column);

/** `log(1 + x)`, precise near zero. */
export const log1p = (column: Operand): Column => apply('log1p', column);

/** `sqrt(a² + b²)`. */
export const hypot = (a: Operand, b: Operand): Column => apply('hypot', a, b);

/** The factorial of 0 to 20, else null. */
export const factorial = (column: Operand): Column => apply('factorial', column);

/** The sine of an angle in radians. */
export const sin = (column: Operand): Column => apply('sin', column);

/** The cosine of an angle in radians. */
export const cos = (column: Operand): Column => apply('cos', column);

/** The tangent of an angle in radians. */
export const tan = (column: Operand): Column => apply('tan', column);

/** The inverse sine, in radians. */
export const asin = (column: Operand): Column => apply('asin', column);

/** The inverse cosine, in radians. */
export const acos = (column: Operand): Column => apply('acos', column);

/** The inverse tangent, in radians. */
export const atan = (column: Operand): Column => apply('atan', column);

/** The angle of the point (x, y), in radians. */
export const atan2 = (y: Operand, x: Operand): Column => apply('atan2', y, x);

/** The hyperbolic sine. */
export const sinh = (column: Operand): Column => apply('sinh', column);

/** The hyperbolic cosine. */
export const cosh = (column: Operand): Column => apply('cosh', column);

/** The hyperbolic tangent. */
export const tanh = (column: Operand): Column => apply('tanh', column);

/** Radians as degrees. */
export const degrees = (column: Operand): Column => apply('degrees', column);

/** Degrees as radians. */
export const radians = (column: Operand): Column => apply('radians', column);

/** Which of `count` equal buckets holds the value, from 1. Outside them, 0 or `count + 1`. */
export const widthBucket = (column: Operand, from: Operand, to: Operand, count: Operand): Column =>
  apply('width_bucket', column, from, to, count);

/** The bits set in both. */
export const bitwiseAnd = (a: Operand, b: Operand): Column => apply('&', a, b);

/** The bits set in either. */
export const bitwiseOr = (a: Operand, b: Operand): Column => apply('|', a, b);

/** The bits set in just one. */
export const bitwiseXor = (a: Operand, b: Operand): Column => apply('^', a, b);

/** Every bit flipped. */
export const bitwiseNot = (column: Operand): Column => apply('~', column);

/** The bits moved left. */
export const shiftleft = (column: Operand, bits: Operand): Column => apply('shiftleft', column, bits);

/** The bits moved right, keeping the sign. */
export const shiftright = (column: Operand, bits: Operand): Column => apply('shiftright', column, bits);

/** The bits moved right, with zeros coming in. */
export const shiftrightunsigned = (column: Operand, bits: Operand): Column => apply('shiftrightunsigned', column, bits);

/** A uniform number in [0, 1). With a seed, the same on every run. */
export const rand = (seed: number = anySeed()): Column => apply('rand', seed);

/** A standard normal number. With a seed, the same on every run. */
export const randn = (seed: number = anySeed()): Column => apply('randn', seed);
