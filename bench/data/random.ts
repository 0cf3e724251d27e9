// Seeded draws as DuckDB SQL. Each is a hash of the row number `i` and a name, so threads do not change the data.

/** Uniform between 0 and 1, never either. */
export const uniform = (name: string): string =>
  `(((hash(hash(i, '${name}')) >> 11)::DOUBLE + 0.5) / 9007199254740993)`;

export const normal = (name: string): string =>
  `(sqrt(-2 * ln(${uniform(`${name} radius`)})) * cos(2 * pi() * ${uniform(`${name} angle`)}))`;

/** A table of `count` row numbers `i`. */
export const rowNumbers = (count: number, first = 0): string => `range(${first}, ${first + count}) AS numbers(i)`;
