import { MasticError } from '../../../transforms/errors.js';
import { typeName } from '../../../transforms/type-names.js';
import type { DecimalType } from '../../../transforms/types.js';
import type { Kernel } from './kernel.js';

/** A number as a fraction whose denominator is a power of ten. */
export type Fraction = readonly [numerator: bigint, denominator: bigint];

/** Reads digits such as `-1.50` or `1e+21`. */
export function fractionOf(text: string): Fraction {
  const [digits, exponent = '0'] = text.toLowerCase().split('e');
  const [whole, decimals = ''] = digits.split('.');
  const [numerator, places] = [BigInt(whole + decimals), decimals.length - Number(exponent)];
  return places >= 0 ? [numerator, 10n ** BigInt(places)] : [numerator * 10n ** BigInt(-places), 1n];
}

const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);

/** The digits of a fraction, rounded to `scale` places. */
export function decimalText([numerator, denominator]: Fraction, scale: number, ties: 'up' | 'even' = 'up'): string {
  const [top, bottom] = [magnitude(numerator) * 10n ** BigInt(scale), magnitude(denominator)];
  const [floor, twiceRest] = [top / bottom, (top % bottom) * 2n];
  const goesUp = twiceRest > bottom || (twiceRest === bottom && (ties === 'up' || floor % 2n === 1n));
  const unscaled = goesUp ? floor + 1n : floor;
  const digits = String(unscaled).padStart(scale + 1, '0');
  const sign = unscaled !== 0n && numerator < 0n !== denominator < 0n ? '-' : '';
  return sign + (scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`);
}

const exact = (combine: (a: Fraction, b: Fraction) => Fraction): Kernel => ({
  create({ returns, settings }) {
    const { precision, scale } = returns as DecimalType;
    return (a: string, b: string) => {
      const result = combine(fractionOf(a), fractionOf(b));
      if (result[1] === 0n) return null;
      const text = decimalText(result, scale);
      if (text.replace(/^-?0?|\./g, '').length <= precision) return text;
      if ((settings as { nullOnOverflow: boolean }).nullOnOverflow) return null;
      throw new MasticError({
        code: 'OVERFLOW',
        message: `The result ${text} overflows ${typeName(returns)}`,
        hint: 'Cast the operands to double, or to decimals of a smaller scale.',
      });
    };
  },
});

/** For operands whose exact result needs more than DuckDB's 38 digits on the way. */
export const DECIMAL_KERNELS = {
  add_decimals: exact((a, b) => [a[0] * b[1] + b[0] * a[1], a[1] * b[1]]),
  multiply_decimals: exact((a, b) => [a[0] * b[0], a[1] * b[1]]),
  divide_decimals: exact((a, b) => [a[0] * b[1], a[1] * b[0]]),
};
