import { col } from 'mastic';
import { describe, expect, it } from 'vitest';
import { sharedContext, typesOf } from '../support/shared-context.js';

const shared = sharedContext();
const { json } = shared;

describe('a choice of whole numbers, fractions and more', () => {
  const mixed = () =>
    json({ v: 12345678 }, { v: 2.5 }, { v: '8' }, { v: { a: 1 } }, { v: { a: 'b' } }, { v: [1, 'x'] });
  const values = async (frame) => (await frame.collect()).map(({ v }) => v);

  it('is cast to the text that the records held', async () => {
    const texts = ['12345678', '2.5', '8', '{"a":1}', '{"a":"b"}', '[1,"x"]'];
    expect(await values(mixed().resolveChoice({ v: 'cast:string' }))).toEqual(texts);
  });

  it('projects to long without cutting a fraction short', async () => {
    expect(await values(mixed().resolveChoice({ v: 'project:long' }))).toEqual([
      12345678,
      null,
      null,
      null,
      null,
      null,
    ]);
    expect(shared.warnings[0]).toMatch(/^5 values of "v"/);
  });

  it('is taken apart by mappings that name its types', async () => {
    const mapped = mixed().applyMapping([
      ['v', 'int', 'whole', 'long'],
      ['v', 'string', 'text', 'string'],
    ]);
    expect(await mapped.limit(3).collect()).toEqual([
      { whole: 12345678, text: null },
      { whole: null, text: null },
      { whole: null, text: '8' },
    ]);
  });

  it('is named when an expression cannot use it', async () => {
    await expect(mixed().filter(col('v').eq(1)).count()).rejects.toThrow(/^"v", a choice</);
  });
});

it('counts the casts that fail inside arrays and structs', async () => {
  const frame = json(
    { l: [{ q: 'x' }, { q: '1' }], s: { a: 'y' } },
    { l: [{ q: null }, null], s: { a: '2' } },
    { l: [] },
  );
  const mapped = frame.applyMapping([
    ['l', 'l', 'array<struct<q:long>>'],
    ['s', 's', 'struct<a:long>'],
  ]);
  expect(await mapped.collect()).toEqual([
    { l: [{ q: null }, { q: 1 }], s: { a: null } },
    { l: [{ q: null }, null], s: { a: 2 } },
    { l: [], s: null },
  ]);
  expect(shared.warnings.map((warning) => warning.slice(0, 14)).sort()).toEqual(['1 value of "l"', '1 value of "s"']);
});

it("gives unbox's schema its fields, even where no value has them", async () => {
  const unboxed = (...texts: (string | null)[]) =>
    shared.ctx
      .fromRows(
        texts.map((j) => ({ j })),
        { schema: 'j string' },
      )
      .unbox('j', 'json', { schema: 'a int, b string' });
  expect(await unboxed('{"c":2,"a":1}', null, '[1]').collect()).toEqual([{ j: { a: 1, b: null, c: 2 } }, { j: null }]);
  expect(await typesOf(unboxed())).toBe('j struct<a:int,b:string>');
});

it('keeps a sorted frame in order through a sample', async () => {
  const sorted = json(...[3, 1, 3, 2, 1, 4].map((n) => ({ n }))).sort(col('n').desc());
  expect((await sorted.sample(1).collect()).map(({ n }) => n)).toEqual([4, 3, 3, 2, 1, 1]);
});

it('splits off a field that is called *', async () => {
  expect(await json({ '*': 1, b: 2 }).splitFields(['*']).select('rest').collect()).toEqual([{ b: 2 }]);
});

it.each([
  [(frame) => frame.splitRows({ n: 2 }), 'splitRows needs a test'],
  [(frame) => frame.dropna({ thresh: 'x' }), 'thresh cannot be x'],
  [(frame) => frame.withColumn(col('n'), col('n')), 'name must be text'],
  [(frame) => frame.join(['n'], ['n'], frame), 'the other frame first'],
  [(frame) => frame.unbox('n', 'csv', { separator: '||' }), 'separator cannot be "||"'],
])('refuses a call that it would misread (%#)', (misuse, message) => {
  expect(() => misuse(json({ n: 1 }))).toThrow(message);
});

it("maps a struct's fields by name, and keeps their names in text", async () => {
  const mapped = json({ s: { a: 1, b: '2' }, l: [{ a: 1, b: 2 }] }).applyMapping([
    ['s', 's', 'struct<b:long,c:long>'],
    ['l', 'l', 'array<struct<b:string>>'],
    ['s', 'text', 'string'],
  ]);
  expect(await mapped.collect()).toEqual([{ s: { b: 2, c: null }, l: [{ b: '2' }], text: '{"a":1,"b":"2"}' }]);
  const nested = shared.ctx
    .fromRows([{ l: [{ m: [{ a: 1, b: '2' }] }] }])
    .resolveChoice({ 'l[].m': 'cast:array<struct<b:long>>' });
  expect(await nested.collect()).toEqual([{ l: [{ m: [{ b: 2 }] }] }]);
});

it('warns of a filler that its column cannot hold', async () => {
  await shared.ctx
    .fromRows([{ b: null }, { b: 1 }], { schema: 'b byte' })
    .fillna({ b: 1000 })
    .collect();
  expect(shared.warnings).toEqual(['1 value of "b" could not be converted and became null, such as "1000".']);
});

it('keeps every digit of a huge long beside a fraction', async () => {
  const expected = [{ v: 9007199254740993n }, { v: 0.5 }];
  const read = json('{"v":9007199254740993}', '{"v":0.5}');
  expect(await read.map((row) => row).collect()).toEqual(expected);
  expect(await read.union(json({ v: 'x' })).collect()).toEqual([...expected, { v: 'x' }]);
  expect(await shared.ctx.fromRows(expected).collect()).toEqual(expected);
  expect(await shared.ctx.fromRows(expected.toReversed()).collect()).toEqual(expected.toReversed());
});

it('keeps the first row of each key when duplicates are dropped after a sort', async () => {
  const rows = shared.ctx.sql('SELECT range AS n, range % 2 AS k FROM range(300000)');
  const sorted = rows.sort(col('n').desc());
  const latest = sorted.dropDuplicates('k').sort('k');
  expect(await sorted.count()).toBe(300000);
  expect(await latest.collect()).toEqual([
    { n: 299998, k: 0 },
    { n: 299999, k: 1 },
  ]);
});
