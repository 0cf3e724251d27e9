import { defineJob } from 'mastic';

export default defineJob({ name: 'wide', worker: 'G.1X' }, (job) => {
  job.sink('copy', job.source('orders', { path: 'raw/orders' }), { path: 'out/wide' });
});
