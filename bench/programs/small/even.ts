import { col, defineJob } from 'mastic';

export default defineJob({ name: 'even', args: { input: { type: 'path' } } }, (job, args) => {
  const rows = job.source('rows', { path: args.input });
  const even = job.transform('even', { rows }, ({ rows }) => rows.filter(col('id').mod(2).eq(0)));
  job.sink('out', even, { path: 'out' });
});
