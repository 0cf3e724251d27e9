import { col } from 'mastic';
import { expect, it } from 'vitest';
import { sharedContext } from '../support/shared-context.js';

const shared = sharedContext();
const names = Array.from({ length: 550 }, (_, at) => `c${at}`);
const wide = () => shared.ctx.fromRows([Object.fromEntries(names.map((name) => [name, 1]))]);

it('converts hundreds of columns, at once or in a loop', async () => {
  const mapped = wide().applyMapping(names.map((name) => [name, 'long', name, 'double']));
  expect(await mapped.dropna({ how: 'all' }).first()).toMatchObject({ c0: 1, c549: 1 });
  const looped = names.reduce((frame, name) => frame.withColumn(name, col('n').gt(0)), shared.ctx.fromRows([{ n: 1 }]));
  expect(await looped.first()).toMatchObject({ c0: true, c549: true });
});

it('says how to run a chain that is too deep', async () => {
  const chain = (cacheEvery: number) =>
    names.reduce(
      (frame, _, at) => {
        const next = frame.withColumn('n', col('n').add(1));
        return (at + 1) % cacheEvery === 0 ? next.cache() : next;
      },
      shared.ctx.fromRows([{ n: 0 }]),
    );
  await expect(chain(Infinity).collect()).rejects.toMatchObject({ hint: expect.stringContaining('cache()') });
  expect(await chain(100).collect()).toEqual([{ n: 550 }]);
});
