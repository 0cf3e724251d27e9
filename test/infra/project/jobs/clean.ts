import { readFileSync } from 'node:fs';
import { col, defineJob, udf } from 'mastic';

const { perKm } = JSON.parse(readFileSync(new URL('../tariff.json', import.meta.url), 'utf8'));

export default defineJob({ name: 'clean' }, (job) => {
  const orders = job.source('orders', { table: 'raw.orders' });
  const priced = job.transform('price', { orders }, ({ orders }, ctx) => {
    const { currency } = ctx.runProperties;
    const price = udf({ args: ['long', 'long'], returns: 'string' }, (id, km) => {
      if (id === 7) ctx.logger.info('Priced order 7');
      return `${Number(km) * perKm} ${currency}`;
    });
    ctx.logger.info('Pricing the orders');
    return orders.withColumn('price', price(col('id'), col('km')));
  });
  job.sink('priced', priced, {
    path: 'out/orders',
    table: 'shop.orders',
    partitionKeys: ['region'],
    mode: 'overwrite',
  });
});
