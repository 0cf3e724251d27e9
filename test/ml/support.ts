import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createContext, Vector } from 'mastic';
import { afterAll, expect } from 'vitest';

/** A context for a whole file, with its lake and its log. */
export async function sharedContext(options = {}) {
  const lake = mkdtempSync(join(tmpdir(), 'mastic-ml-'));
  const log: string[] = [];
  const ctx = await createContext({ lake, onLog: ({ message }) => log.push(message), ...options });
  afterAll(async () => {
    await ctx.close();
    rmSync(lake, { recursive: true, force: true });
  });
  return { ctx, lake, log };
}

/** The values of one column, in the order of `id`. */
export const columnOf = async (frame, name = 'out') => (await frame.sort('id').collect()).map((row) => row[name]);

/** A vector as JSON has it: an array, or `{ size, indices, values }`. */
export function plain(value) {
  if (Array.isArray(value)) return value.map(plain);
  if (!(value instanceof Vector)) return Number.isNaN(value) ? 'NaN' : value;
  return value.indices
    ? { size: value.size, indices: value.indices, values: plain(value.values) }
    : plain(value.values);
}

/** Deep equality, with numbers within `tolerance`: absolute up to 1, and relative above. */
export function expectClose(actual, expected, tolerance) {
  const snapped = (own, wanted) => {
    if (typeof own === 'number')
      return Math.abs(own - wanted) <= tolerance * Math.max(1, Math.abs(wanted)) ? wanted : own;
    if (Array.isArray(own)) return own.map((item, at) => snapped(item, wanted?.[at]));
    if (own === null || typeof own !== 'object') return own;
    return Object.fromEntries(Object.entries(own).map(([key, item]) => [key, snapped(item, wanted?.[key])]));
  };
  expect(snapped(actual, expected)).toEqual(expected);
}

/** The cause and the next step of a failure, as one text. */
export async function failure(action) {
  try {
    await (typeof action === 'function' ? action() : action);
  } catch (error) {
    expect(error, error.stack).toMatchObject({ name: 'MasticError', hint: expect.any(String) });
    return `${error.message}. ${error.hint}`;
  }
  throw new Error('It did not fail');
}
