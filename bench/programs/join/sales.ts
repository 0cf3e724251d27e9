import { col, defineJob, Window } from 'mastic';
import * as F from 'mastic/functions';

export default defineJob(
  { name: 'sales', args: { orders: { type: 'path' }, customers: { type: 'path' } } },
  (job, args) => {
    const orders = job.source('orders', { path: args.orders });
    const customers = job.source('customers', { path: args.customers });
    const ranked = job.transform('rank', { orders, customers }, ({ orders, customers }) =>
      orders
        .join(customers, 'customer')
        .groupBy('city', 'product')
        .agg(F.sum(col('qty').mul(col('cents'))).as('revenue'), F.count('*').as('orders'))
        .withColumn('place', F.rank().over(Window.partitionBy('city').orderBy(col('revenue').desc()))),
    );
    job.sink('ranked', ranked, { path: 'ranked' });
  },
);
