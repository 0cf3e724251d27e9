import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { col, type DynamicFrame, type SinkOptions, Vector } from 'mastic';
import parquet from 'parquetjs-lite';
import { describe, expect, it } from 'vitest';
import { sharedContext, typesOf } from '../support/shared-context.js';

const shared = sharedContext();
const filesIn = (folder: string) =>
  (readdirSync(folder, { recursive: true }) as string[]).filter((name) => statSync(join(folder, name)).isFile()).sort();

async function write(frame: DynamicFrame, options: Partial<SinkOptions> = {}) {
  const { path } = await shared.ctx.write(frame, { path: shared.newPath(), ...options });
  return { path, files: filesIn(path).map((name) => join(path, name)) };
}
const textOf = async (frame: DynamicFrame, options: Partial<SinkOptions>) =>
  readFileSync((await write(frame, options)).files[0], 'utf8');

describe('Parquet', () => {
  it('opens in a reader that is not DuckDB, with equal values', async () => {
    const rows = Array.from({ length: 3000 }, (_, n) => ({
      n,
      x: n / 7,
      word: n % 5 === 0 ? null : `é${n % 3}`,
      id: `row ${n}`,
      even: n % 2 === 0,
      at: new Date(1.7e12 + n * 1001),
    }));
    const { files } = await write(shared.ctx.fromRows(rows));
    const reader = await parquet.ParquetReader.openFile(files[0]);
    const cursor = reader.getCursor();
    const back = [];
    for (let row = await cursor.next(); row; row = await cursor.next())
      back.push({ word: null, ...row, n: Number(row.n) });
    await reader.close();
    expect(files[0]).toMatch(/\.snappy\.parquet$/);
    expect(back).toEqual(rows);
  });

  it.each(['zstd', 'gzip'] as const)('compresses with %s on request', async (compression) => {
    const { files } = await write(shared.json({ a: 1 }), { compression });
    const codec = await shared.ctx
      .sql('SELECT compression FROM parquet_metadata(?)', {}, { params: [files[0]] })
      .first();
    expect(codec).toEqual({ compression: compression.toUpperCase() });
  });

  it('writes a choice as a struct, and warns', async () => {
    const { path } = await write(shared.json({ v: 1 }, { v: 'x' }));
    expect(await typesOf(shared.ctx.read.path(path))).toBe('v struct<long:long,string:string>');
    expect(shared.warnings.join()).toContain('resolveChoice');
  });

  it('refuses names that differ only in case, rather than rename one', async () => {
    await expect(write(shared.ctx.fromRows([{ a: 1, A: 2 }]))).rejects.toMatchObject({ code: 'DUPLICATE_COLUMN' });
  });
});

describe('text formats', () => {
  const rich = () =>
    shared.ctx.fromRows(
      [
        {
          s: 'a,"b"\n',
          e: '',
          n: null,
          big: 9007199254740993n,
          d: '0.10',
          x: Number.NaN,
          at: new Date(5),
          l: [1.5, null],
          v: Vector.sparse(3, [1], [2]),
        },
      ],
      {
        schema:
          's string, e string, n string, big long, d decimal(3,2), x double, at timestamp, l array<double>, v vector',
      },
    );

  it('keeps values exact in CSV', async () => {
    expect(await textOf(rich(), { format: 'csv' })).toBe(
      's,e,n,big,d,x,at,l,v\n"a,""b""\n","",,9007199254740993,0.10,NaN,1970-01-01T00:00:00.005Z,"[1.5,null]","{""size"":3,""indices"":[1],""values"":[2.0]}"\n',
    );
  });

  it('writes valid JSON lines', async () => {
    expect(await textOf(rich(), { format: 'json' })).toBe(
      '{"s":"a,\\"b\\"\\n","e":"","n":null,"big":9007199254740993,"d":0.10,"x":"NaN","at":"1970-01-01T00:00:00.005Z","l":[1.5,null],"v":{"size":3,"indices":[1],"values":[2.0]}}\n',
    );
  });

  it('keeps formulas as text for a spreadsheet, and only then', async () => {
    const frame = shared.ctx.fromRows([{ '=h': '=1+1', n: -5, t: '@x' }]);
    expect(await textOf(frame, { format: 'csv', forSpreadsheet: true, delimiter: ';' })).toBe(
      "'=h;n;t\n'=1+1;-5;'@x\n",
    );
    expect(await textOf(frame, { format: 'csv', header: false })).toBe('=1+1,-5,@x\n');
  });

  it('writes LIBSVM and label-first CSV from dense and sparse vectors', async () => {
    const frame = shared.ctx.fromRows([
      { features: Vector.dense([0, 2.5, 3]), label: 1 },
      { features: Vector.sparse(3, [0], [7]), label: 0 },
    ]);
    expect(await textOf(frame, { format: 'libsvm' })).toBe('1 2:2.5 3:3\n0 1:7\n');
    expect(await textOf(frame, { format: 'sagemaker-csv' })).toBe('1,0,2.5,3\n0,7,0,0\n');
    await expect(write(frame.union(shared.json({ label: 1 })), { format: 'libsvm' })).rejects.toMatchObject({
      hint: expect.stringContaining('dropna'),
    });
  });

  it('compresses with gzip', async () => {
    const { files } = await write(shared.json({ a: 1 }), { format: 'json', compression: 'gzip' });
    expect([files[0].slice(-8), String(gunzipSync(readFileSync(files[0])))]).toEqual(['.json.gz', '{"a":1}\n']);
  });
});

describe('partitions', () => {
  it("escapes as Spark does, so that no value leaves the sink's folder", async () => {
    const keys = ['../../up', 'a/b', "it's *", '10:30', '日本語', '007', null];
    const { path } = await write(shared.ctx.fromRows(keys.map((k, n) => ({ k, n }))), {
      partitionKeys: ['k'],
      table: 'db.odd',
    });
    expect(readdirSync(path).sort()).toEqual([
      'k=..%2F..%2Fup',
      'k=007',
      'k=10%3A30',
      'k=__HIVE_DEFAULT_PARTITION__',
      'k=a%2Fb',
      'k=it%27s %2A',
      'k=日本語',
    ]);
    expect((await shared.ctx.read.table('db.odd').sort('n').collect()).map(({ k }) => k)).toEqual(keys);
  });

  it('puts every row of a large frame in its own partition, in sorted order', async () => {
    const frame = shared.ctx
      .sql('SELECT range AS n, range % 3 AS a, range % 2 = 0 AS b FROM range(400000)')
      .sort(col('n').desc());
    const { path, files } = await write(frame, { partitionKeys: ['a', 'b'] });
    const back = shared.ctx.read.path(path);
    expect([files.length, await back.count(), await back.filter(col('n').mod(3).neq(col('a'))).count()]).toEqual([
      6, 400_000, 0,
    ]);
    expect(await shared.ctx.read.path(join(path, 'a=0/b=true')).select('n').limit(2).collect()).toEqual([
      { n: 399_996 },
      { n: 399_990 },
    ]);
  });

  it('appends, overwrites, or overwrites only the partitions that get rows', async () => {
    const path = shared.newPath();
    const after = async (mode: SinkOptions['mode'], ...rows: object[]) => {
      await shared.ctx.write(shared.ctx.fromRows(rows), { path, mode, partitionKeys: ['k'] });
      return (await shared.ctx.read.path(path).sort('v').collect()).map(({ v }) => v);
    };
    expect(await after('append', { k: 1, v: 1 }, { k: 2, v: 2 })).toEqual([1, 2]);
    expect(await after('append', { k: 1, v: 3 })).toEqual([1, 2, 3]);
    expect(await after('overwritePartitions', { k: 1, v: 4 })).toEqual([2, 4]);
    expect(await after('overwrite', { k: 3, v: 5 })).toEqual([5]);
  });
});

describe('file counts', () => {
  const frame = () => shared.ctx.sql('SELECT range AS n, md5(range::VARCHAR) AS h FROM range(100000)');

  it('aims at a target size', async () => {
    const { path, files } = await write(frame(), { targetFileSize: '500KB' });
    for (const file of files) expect(Math.abs(statSync(file).size / 512_000 - 1)).toBeLessThan(0.2);
    expect(await shared.ctx.read.path(path).distinct().count()).toBe(100_000);
  });

  it('follows repartition and coalesce', async () => {
    expect((await write(frame().repartition(3))).files).toHaveLength(3);
    expect((await write(frame().coalesce(2), { targetFileSize: '100KB' })).files).toHaveLength(2);
  });

  it('keeps the columns of an empty result, once', async () => {
    const { path } = await write(frame().limit(0));
    await shared.ctx.write(frame().limit(0), { path });
    expect([filesIn(path).length, await typesOf(shared.ctx.read.path(path))]).toEqual([1, 'n long, h string']);
  });
});

it('leaves nothing behind when a late row fails', async () => {
  const path = shared.newPath();
  const frame = shared.ctx.sql('SELECT range AS n FROM range(500000)').select(col('n').mul(2n ** 45n));
  await expect(shared.ctx.write(frame, { path })).rejects.toMatchObject({ code: 'OVERFLOW' });
  expect(existsSync(join(shared.lake, path))).toBe(false);
});
