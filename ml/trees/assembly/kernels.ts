// AssemblyScript, compiled to WebAssembly by scripts/build-wasm.js. Arguments are byte addresses in the module's memory.

/** The address of the 16-byte cell that byte number `byte` of `word` picks. */
function cellOf(column: usize, word: u32, byte: u32): usize {
  return column + (((word >> (byte * 8)) & 0xff) << 4);
}

/**
 * Adds each row's pair of doubles to one cell of each column, and to the totals at address 0. A row is `stride` bins;
 * `columns` holds the address of each column's first cell. Four columns at a time keep the cells in the nearest cache.
 */
export function addRows(bins: usize, stride: usize, pairs: usize, rowCount: usize, columns: usize): void {
  const pairsEnd = pairs + (rowCount << 4);
  let total = v128.load(0);
  for (let next = pairs; next < pairsEnd; next += 16) total = f64x2.add(total, v128.load(next));
  v128.store(0, total);
  for (let byte: usize = 0; byte < stride; byte += 4) {
    const column0 = load<usize>(columns + (byte << 2));
    const column1 = load<usize>(columns + (byte << 2), 4);
    const column2 = load<usize>(columns + (byte << 2), 8);
    const column3 = load<usize>(columns + (byte << 2), 12);
    for (let at = bins + byte, next = pairs; next < pairsEnd; at += stride, next += 16) {
      const word = load<u32>(at);
      const pair = v128.load(next);
      const cell0 = inline.always(cellOf(column0, word, 0));
      const cell1 = inline.always(cellOf(column1, word, 1));
      const cell2 = inline.always(cellOf(column2, word, 2));
      const cell3 = inline.always(cellOf(column3, word, 3));
      // Loads come before stores, so that none has to wait to learn whether it overlaps one.
      const sum0 = f64x2.add(v128.load(cell0), pair);
      const sum1 = f64x2.add(v128.load(cell1), pair);
      const sum2 = f64x2.add(v128.load(cell2), pair);
      const sum3 = f64x2.add(v128.load(cell3), pair);
      v128.store(cell0, sum0);
      v128.store(cell1, sum1);
      v128.store(cell2, sum2);
      v128.store(cell3, sum3);
    }
  }
}

/**
 * As `addRows`, for cells of `cellBytes` with a sum for each class. A row's pair is its weight and its class, and the
 * weight is added to that class's sum alone.
 */
export function addClassRows(
  bins: usize,
  stride: usize,
  pairs: usize,
  rowCount: usize,
  columns: usize,
  cellBytes: usize,
): void {
  for (let row = bins, next = pairs; next < pairs + (rowCount << 4); row += stride, next += 16) {
    const weight = load<f64>(next);
    const own = usize(i32(load<f64>(next, 8))) << 3;
    store<f64>(own, load<f64>(own) + weight);
    for (let byte: usize = 0; byte < stride; byte++) {
      const sum = load<usize>(columns + (byte << 2)) + usize(load<u8>(row + byte)) * cellBytes + own;
      store<f64>(sum, load<f64>(sum) + weight);
    }
  }
}

/** Writes, for 16 rows, the leaf from `left` where `goesLeft` is all ones and otherwise the one from `right`. */
function choose(goesLeft: v128, left: usize, right: usize, result: usize, row: usize): void {
  v128.store(result + row, v128.bitselect(v128.load(left + row), v128.load(right + row), goesLeft));
}

function isWithin(ranks: usize, shift: v128, limit: v128): v128 {
  return i8x16.le_u(i8x16.add(v128.load(ranks), shift), limit);
}

/** All ones for each rank whose bit is set in the 32 bytes at `set`. An index past 15 makes a swizzle give 0. */
function isListed(ranks: v128, set: usize): v128 {
  const byte = i8x16.shr_u(ranks, 3);
  const low = i8x16.swizzle(v128.load(set), byte);
  const high = i8x16.swizzle(v128.load(set, 16), i8x16.sub(byte, i8x16.splat(16)));
  const bit = i8x16.swizzle(
    i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0),
    v128.and(ranks, i8x16.splat(7)),
  );
  return i8x16.eq(v128.and(v128.or(low, high), bit), bit);
}

/**
 * Runs one tree's nodes on a block of rows. An instruction is 16 words: the lanes of the ranks, of the left and right
 * children and of the result; the last rank that goes left, or −1 for a set; what to add to ranks first; two unused
 * words; and the set's 256 bits.
 */
export function chooseLeaves(instructions: usize, count: usize, rowCount: usize): void {
  for (let at = instructions; at < instructions + (count << 6); at += 64) {
    const ranks = load<usize>(at);
    const left = load<usize>(at, 4);
    const right = load<usize>(at, 8);
    const result = load<usize>(at, 12);
    if (load<i32>(at, 16) < 0) {
      for (let row: usize = 0; row < rowCount; row += 16) {
        inline.always(choose(inline.always(isListed(v128.load(ranks + row), at + 32)), left, right, result, row));
      }
      continue;
    }
    const limit = v128.load8_splat(at, 16);
    const shift = v128.load8_splat(at, 20);
    for (let row: usize = 0; row < rowCount; row += 32) {
      inline.always(choose(inline.always(isWithin(ranks + row, shift, limit)), left, right, result, row));
      inline.always(choose(inline.always(isWithin(ranks + row + 16, shift, limit)), left, right, result, row + 16));
    }
  }
}

/** Adds to each row's output the value of the leaf that `leaves` gives it. */
export function addLeaves(
  leaves: usize,
  rowCount: usize,
  values: usize,
  valueStep: usize,
  outputs: usize,
  outputStep: usize,
): void {
  for (let at = leaves, output = outputs; at < leaves + rowCount; at++, output += outputStep) {
    store<f64>(output, load<f64>(output) + load<f64>(values + usize(load<u8>(at)) * valueStep));
  }
}

function sideOf(rows: usize, position: usize, bins: usize, goesLeft: usize): u32 {
  return u32(load<u8>(goesLeft + load<u8>(bins + load<u16>(rows + (position << 1))))) << u32(position);
}

/**
 * Partitions `count` 16-bit row numbers, a multiple of 8, by `goesLeft[bins[row]]`. Those that go left stay at the front
 * of `rows`, and the others go to `rights`. Returns how many went left. `shuffles` holds, for each set of 8 bits, the
 * byte shuffle that moves those rows to the front.
 */
export function separateRows(
  rows: usize,
  count: usize,
  bins: usize,
  goesLeft: usize,
  rights: usize,
  shuffles: usize,
): usize {
  let left = rows;
  let right = rights;
  for (let at = rows; at < rows + (count << 1); at += 16) {
    const eight = v128.load(at);
    const sides =
      inline.always(sideOf(at, 0, bins, goesLeft)) |
      inline.always(sideOf(at, 1, bins, goesLeft)) |
      inline.always(sideOf(at, 2, bins, goesLeft)) |
      inline.always(sideOf(at, 3, bins, goesLeft)) |
      inline.always(sideOf(at, 4, bins, goesLeft)) |
      inline.always(sideOf(at, 5, bins, goesLeft)) |
      inline.always(sideOf(at, 6, bins, goesLeft)) |
      inline.always(sideOf(at, 7, bins, goesLeft));
    const toLeft = i8x16.swizzle(eight, v128.load(shuffles + (sides << 4)));
    const toRight = i8x16.swizzle(eight, v128.load(shuffles + ((sides ^ 0xff) << 4)));
    v128.store(left, toLeft);
    v128.store(right, toRight);
    left += popcnt(sides) << 1;
    right += 16 - (popcnt(sides) << 1);
  }
  return (left - rows) >> 1;
}
