// Draws are hashes of a seed and a position, not a stream, so they do not depend on which thread asks, or when.

const UINT32_RANGE = 2 ** 32;

/** MurmurHash3's finaliser. */
function scramble(bits: number): number {
  let x = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

/** A 32-bit seed that is unrelated to `seed`, and different for each `position`. */
export function derive(seed: number, position: number): number {
  return scramble(scramble(seed ^ 0x3c6ef372) + Math.imul(position, 0x9e3779b9));
}

/** Folds a user's seed, which may be any safe integer, into 32 bits. */
export function foldSeed(seed: number): number {
  return derive(seed | 0, Math.floor(seed / UINT32_RANGE));
}

/** Uniform in [0, 1). */
export function uniform(seed: number, position: number): number {
  return (derive(seed, position) >>> 0) / UINT32_RANGE;
}

/** How many times a row enters one tree's sample. */
export interface Sampling {
  readonly rate: number;
  readonly withReplacement: boolean;
}

export const MAX_DRAWS = 12;

/** `limits[k]` is the chance of at most `k` draws: Poisson with replacement, else Bernoulli. */
export function drawLimits({ rate, withReplacement }: Sampling): Float64Array {
  const limits = new Float64Array(MAX_DRAWS + 1).fill(1);
  if (!withReplacement) return limits.fill(1 - rate, 0, 1);
  for (let draws = 0, chance = Math.exp(-rate), total = 0; draws < MAX_DRAWS; draws++) {
    total += chance;
    limits[draws] = total;
    chance *= rate / (draws + 1);
  }
  return limits;
}

export function drawCount(limits: Float64Array, seed: number, row: number): number {
  const chance = uniform(seed, row);
  // The first few are added up without a branch, which a random draw would mispredict.
  let draws = +(chance >= limits[0]) + +(chance >= limits[1]) + +(chance >= limits[2]) + +(chance >= limits[3]);
  while (chance >= limits[draws]) draws++;
  return draws;
}
