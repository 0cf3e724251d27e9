import { defineCrawler } from 'mastic';
import { describe, expect, it } from 'vitest';
import { jsonLines, mastic } from '../support/cli.js';
import { tempFolder, writeFiles } from '../support/files.js';

const ORDERS = { 'data/orders/month=01/a.csv': 'id,qty\n1,2\n', 'data/orders/month=02/a.csv': 'id,qty\n2,3\n' };

describe('mastic crawl and mastic catalog', () => {
  it('follow a table from its first crawl to its drop', async () => {
    const cwd = tempFolder(ORDERS);
    const run = async (line: string) => {
      const { code, stdout, stderr } = await mastic(line.split(' '), { cwd });
      expect(code, stderr).toBe(0);
      return stdout;
    };
    expect(JSON.parse(await run('crawl data --database shop --json'))).toEqual({
      tables: [
        {
          name: 'orders',
          format: 'csv',
          location: `${cwd}/data/orders`,
          columns: [
            { name: 'id', type: 'long' },
            { name: 'qty', type: 'long' },
          ],
          partitionKeys: [{ name: 'month', type: 'long' }],
          partitions: 2,
        },
      ],
    });

    writeFiles(cwd, { 'data/orders/month=03/a.csv': 'id,qty,note\n3,0.5,late\n' });
    expect(jsonLines(await run('show shop.orders --format json'))).toContainEqual({
      id: 3,
      qty: 0.5,
      note: 'late',
      month: 3,
    });
    expect(await run('crawl data --database shop')).toMatch(
      /shop.orders +changed .*\n {2}~ qty long -> double\n {2}\+ note string/,
    );
    expect(await run('catalog show shop.orders --version 1 --partitions')).toMatch(/qty +long\n.*month=3/s);
    await run('catalog drop shop.orders');
    expect(await run('catalog history shop.orders')).toMatch(/1: created.*2: changed.*\+ note string.*3: dropped/s);
    expect(JSON.parse(await run('catalog list --json'))).toEqual({ tables: [] });
  });

  it("run a crawler by its name, with flags over the definition's settings", async () => {
    const cwd = tempFolder({
      'lake/raw/a/x.csv': 'id,qty\n1,2\n',
      'lake/raw/b/x.csv': 'id,qty\n1,2\n',
      'jobs/crawler.ts': `import { defineCrawler } from 'mastic';
        export default defineCrawler({ name: 'nightly', path: 'raw', database: 'shop', exclude: ['b'] });`,
    });
    const { stdout } = await mastic(['crawl', 'nightly', '--table-prefix', 'raw_', '--json'], { cwd });
    expect(JSON.parse(stdout).tables).toMatchObject([{ name: 'raw_a', location: `${cwd}/lake/raw/a` }]);
  });

  it.each([
    ['crawl data', 2, /Add --database NAME/],
    ['crawl dtaa --database shop', 1, /Did you mean "data"/],
  ])('explain what is wrong with: %s', async (line, code, message) => {
    const result = await mastic(line.split(' '), { cwd: tempFolder(ORDERS) });
    expect(result).toEqual({ code, stdout: '', stderr: expect.stringMatching(message) });
  });
});

describe('defineCrawler', () => {
  const settings = { name: 'raw', path: 'raw', database: 'shop' };

  it('gives plain data', () => {
    const crawler = defineCrawler({ ...settings, triggers: [{ schedule: 'rate(1 hour)' }] });
    expect(JSON.parse(JSON.stringify(crawler))).toMatchObject({
      kind: 'crawler',
      name: 'raw',
      options: { path: 'raw', database: 'shop' },
      triggers: [{ schedule: 'rate(1 hour)' }],
    });
  });

  it.each([
    [{ name: 'a b' }, /cannot be called/],
    [{ database: undefined }, /needs a database/],
    [{ exclusions: [] }, /no option "exclusions"/],
    [{ readOptions: { header: 'yes' } }, /header cannot be "yes"/],
  ])('refuses %j', (wrong, message) => {
    expect(() => defineCrawler({ ...settings, ...wrong })).toThrow(message);
  });
});
