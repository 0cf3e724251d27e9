import fc from 'fast-check';
import { col, createContext, type Row, type Value, Vector } from 'mastic';
import * as F from 'mastic/functions';
import { describe, expect, it } from 'vitest';
import { sharedContext, typesOf } from '../support/shared-context.js';

const shared = sharedContext();
const seeded = (numRuns: number) => ({ seed: 20_240_229, numRuns });
const nullable = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { freq: 5 });
const record = <T>(fields: { [K in keyof T]: fc.Arbitrary<T[K]> }) => fc.record(fields, { noNullPrototype: true });
const sortedText = (rows: Row[]) => rows.map((row) => JSON.stringify(row)).sort();

describe('write then read', () => {
  const text = fc.string({ unit: 'binary', maxLength: 20 });
  const instant = fc.date({ min: new Date('0001-01-01Z'), max: new Date('9999-12-31Z'), noInvalidDate: true });
  const decimal = (digits: number) =>
    fc.bigInt(-(10n ** BigInt(digits)) + 1n, 10n ** BigInt(digits) - 1n).map(
      (n) =>
        `${n < 0 ? '-' : ''}${String(n < 0 ? -n : n)
          .padStart(3, '0')
          .replace(/(..)$/, '.$1')}`,
    );
  const COLUMNS: Record<string, fc.Arbitrary<Value>> = {
    boolean: fc.boolean(),
    byte: fc.integer({ min: -128, max: 127 }),
    short: fc.integer({ min: -32768, max: 32767 }),
    int: fc.integer(),
    long: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map((n) => (Number.isSafeInteger(Number(n)) ? Number(n) : n)),
    float: fc.float(),
    double: fc.double(),
    'decimal(4,2)': decimal(4),
    'decimal(9,2)': decimal(9),
    'decimal(18,2)': decimal(18),
    'decimal(38,2)': decimal(38),
    string: text,
    binary: fc.uint8Array({ maxLength: 20 }),
    date: instant.map((date) => date.toISOString().slice(0, 10)),
    timestamp: instant,
    'array<array<int>>': fc.array(nullable(fc.array(nullable(fc.integer()), { maxLength: 3 })), { maxLength: 3 }),
    'map<string,double>': fc
      .uniqueArray(fc.tuple(text, nullable(fc.double())), { selector: ([key]) => key, maxLength: 3 })
      .map((entries) => new Map(entries)),
    'struct<`a "b"`:string,t:array<timestamp>>': record({
      'a "b"': nullable(text),
      t: nullable(fc.array(instant, { maxLength: 2 })),
    }),
    vector: fc.oneof(
      fc.array(fc.double(), { maxLength: 3 }).map(Vector.dense),
      fc.double().map((value) => Vector.sparse(9, [4], [value])),
    ),
  };
  const types = Object.keys(COLUMNS);
  const schemaOf = (chosen: string[]) => chosen.map((type) => `c${types.indexOf(type)} ${type}`).join(', ');
  const rowsOf = (chosen: string[]) =>
    fc.array(record(Object.fromEntries(chosen.map((type) => [`c${types.indexOf(type)}`, nullable(COLUMNS[type])]))), {
      maxLength: 12,
    });

  it.each(['parquet', 'arrow'] as const)('is the identity for every type in %s', async (format) => {
    await fc.assert(
      fc.asyncProperty(rowsOf(types), async (rows) => {
        const path = shared.newPath();
        await shared.ctx.write(shared.ctx.fromRows(rows, { schema: schemaOf(types) }), { path, format });
        const back = shared.ctx.read.path(path);
        expect(await typesOf(back)).toBe(schemaOf(types));
        expect(await back.collect()).toEqual(rows);
      }),
      seeded(8),
    );
  });

  it.each(['csv', 'json'] as const)('is the identity for every plain type in a %s table', async (format) => {
    const plain = types.filter((type) => !/<|vector|binary/.test(type));
    await fc.assert(
      fc.asyncProperty(rowsOf(plain), async (rows) => {
        const path = shared.newPath();
        const table = `db.${path.replace('/', '')}`;
        await shared.ctx.write(shared.ctx.fromRows(rows, { schema: schemaOf(plain) }), { path, format, table });
        const back = shared.ctx.read.table(table);
        expect(await typesOf(back)).toBe(schemaOf(plain));
        expect(await back.collect()).toEqual(rows);
      }),
      seeded(8),
    );
  });

  it('is the identity through map, and through Arrow in memory', async () => {
    await fc.assert(
      fc.asyncProperty(rowsOf(types), async (rows) => {
        const frame = shared.ctx.fromRows(rows, { schema: schemaOf(types) });
        for (const back of [
          frame.map((row) => row),
          frame.mapBatches((batch) => batch),
          shared.ctx.fromArrow(await frame.toArrow()),
        ]) {
          expect(await typesOf(back)).toBe(schemaOf(types));
          expect(await back.collect()).toEqual(rows);
        }
      }),
      seeded(8),
    );
  });
});

describe('randomSplit', () => {
  it('partitions its input, whatever the order of the rows', async () => {
    const rows = fc.array(
      record({ k: nullable(fc.integer({ min: 0, max: 3 })), x: fc.constantFrom(0.1, 0.1 + 1e-12, 2.5) }),
      { minLength: 1, maxLength: 60 },
    );
    await fc.assert(
      fc.asyncProperty(
        rows,
        fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 2, maxLength: 3 }),
        fc.integer(),
        async (input, weights, seed) => {
          const split = (given: Row[]) =>
            Promise.all(
              shared.ctx
                .fromRows(given, { schema: 'k int, x double' })
                .randomSplit(weights, { seed })
                .map((part) => part.collect()),
            );
          const parts = await split(input);
          expect(sortedText(parts.flat())).toEqual(sortedText(input));
          expect((await split(input.toReversed())).map(sortedText)).toEqual(parts.map(sortedText));
        },
      ),
      seeded(12),
    );
  });

  it('spreads identical rows, and is the same on any number of threads', async () => {
    const sizes = async (threads: number) => {
      const ctx = await createContext({ lake: shared.lake, threads });
      const parts = ctx.sql('SELECT range % 3 AS k FROM range(300000)').randomSplit([0.8, 0.2], { seed: 1 });
      const counts = await parts[0].groupBy('k').count().sort('k').collect<{ count: number }>();
      await ctx.close();
      return counts.map(({ count }) => count);
    };
    const counts = await sizes(1);
    for (const count of counts) expect(Math.abs(count - 80_000)).toBeLessThan(500);
    expect(await sizes(4)).toEqual(counts);
  });

  it('splits a split afresh with the same seed', async () => {
    const [train] = shared.ctx.sql('SELECT * FROM range(10000)').randomSplit([0.5, 0.5], { seed: 1 });
    expect(Math.abs((await train.randomSplit([0.5, 0.5], { seed: 1 })[1].count()) - 2500)).toBeLessThan(200);
  });

  it('samples by stratum, and with replacement', async () => {
    const frame = shared.ctx.sql('SELECT range AS n, range % 3 AS k FROM range(30000)');
    const counts = await frame
      .sampleBy('k', { 0: 0.1, 1: 1 }, { seed: 2 })
      .groupBy('k')
      .count()
      .sort('k')
      .collect<{ count: number }>();
    expect(counts.map(({ count }) => Math.round(count / 500) * 500)).toEqual([1000, 10_000]);
    const drawn = await frame
      .sample(2, { withReplacement: true })
      .agg(F.count('n').as('rows'), F.countDistinct('n').as('different'))
      .first<Record<string, number>>();
    expect(drawn?.rows).toBeCloseTo(60_000, -3.3);
    expect(drawn?.different).toBeCloseTo(30_000 * (1 - Math.exp(-2)), -3);
  });
});

it('restores the rows when relationalized tables are joined again', async () => {
  const line = record({
    sku: nullable(fc.string({ maxLength: 3 })),
    tags: nullable(fc.array(nullable(fc.integer()), { maxLength: 3 })),
  });
  const orders = fc.array(
    record({ to: record({ zip: nullable(fc.integer()) }), lines: nullable(fc.array(line, { maxLength: 3 })) }),
    { maxLength: 6 },
  );
  const schema = 'n int, to struct<zip:int>, lines array<struct<sku:string,tags:array<int>>>';
  await fc.assert(
    fc.asyncProperty(orders, async (given) => {
      const rows = given.map((order, n) => ({ n, ...order }));
      const [root, lines, tags] = (await shared.ctx.fromRows(rows, { schema }).relationalize('o')).values();
      const flat = await root
        .join(lines.withColumnRenamed('index', 'line'), { lines: 'id' }, { how: 'left' })
        .drop('id')
        .join(tags, { 'lines.val.tags': 'id' }, { how: 'left' })
        .sort('n', 'line', col('index'))
        .collect<Record<string, number>>();

      const restored: { n: number; to: object; lines: { sku: unknown; tags: unknown[] | null }[] | null }[] = [];
      for (const row of flat) {
        restored[row.n] ??= { n: row.n, to: { zip: row['to.zip'] }, lines: row.lines === null ? null : [] };
        const items = restored[row.n].lines;
        if (!items || row.line === null) continue;
        items[row.line] ??= { sku: row['lines.val.sku'], tags: row['lines.val.tags'] === null ? null : [] };
        if (row.index !== null) items[row.line].tags?.push(row['lines.val.tags.val']);
      }
      expect(restored).toEqual(rows);
    }),
    seeded(15),
  );
});
