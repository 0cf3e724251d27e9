/** Kendall's tau-b by Knight's method, in O(n log n). The pairs must be sorted by `x`, then `y`. */
export function kendallTau(x: Float64Array, y: Float64Array): number {
  const pairs = (x.length * (x.length - 1)) / 2;
  const tiedInX = tiedPairs(x.length, (at) => x[at] === x[at - 1]);
  const tiedInBoth = tiedPairs(x.length, (at) => x[at] === x[at - 1] && y[at] === y[at - 1]);
  const { sorted, inversions } = mergeSort(y);
  const tiedInY = tiedPairs(x.length, (at) => sorted[at] === sorted[at - 1]);
  const concordantLessDiscordant = pairs - tiedInX - tiedInY + tiedInBoth - 2 * inversions;
  return concordantLessDiscordant / Math.sqrt((pairs - tiedInX) * (pairs - tiedInY));
}

function tiedPairs(length: number, tiesWithPrevious: (at: number) => boolean): number {
  let pairs = 0;
  let run = 0;
  for (let at = 1; at < length; at++) {
    run = tiesWithPrevious(at) ? run + 1 : 0;
    pairs += run;
  }
  return pairs;
}

function mergeSort(values: Float64Array): { sorted: Float64Array; inversions: number } {
  let from = values.slice();
  let to = new Float64Array(values.length);
  let inversions = 0;
  for (let width = 1; width < values.length; width *= 2) {
    for (let start = 0; start < values.length; start += 2 * width) {
      const middle = Math.min(start + width, values.length);
      const end = Math.min(middle + width, values.length);
      for (let at = start, left = start, right = middle; at < end; at++) {
        const takesRight = left === middle || (right < end && from[right] < from[left]);
        if (takesRight) inversions += middle - left;
        to[at] = takesRight ? from[right++] : from[left++];
      }
    }
    [from, to] = [to, from];
  }
  return { sorted: from, inversions };
}
