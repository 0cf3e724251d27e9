import { type Packed, unpack } from '../core/packed.js';

const tables = new WeakMap<readonly Packed[], Float64Array>();

/** A model's saved weights, one vector for each output, laid out as `multiply` takes them. Worked out once. */
export function weightTable(outputs: readonly Packed[]): Float64Array {
  const known = tables.get(outputs);
  if (known) return known;
  const table = new Float64Array(outputs.length * outputs[0].size);
  for (const [output, packed] of outputs.entries()) {
    const weights = unpack(packed);
    for (let feature = 0; feature < weights.length; feature++)
      table[feature * outputs.length + output] = weights[feature];
  }
  tables.set(outputs, table);
  return table;
}
