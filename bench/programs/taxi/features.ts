import { defineJob, udf } from 'mastic';
import { distance } from './haversine.js';

type Places = Record<'landmarks' | 'boroughs', [name: string, box: number[]][]>;

const holds = (box: number[], x: number | null, y: number | null): boolean =>
  x !== null && y !== null && x >= box[0] && x <= box[1] && y >= box[2] && y <= box[3];

export default defineJob(
  { name: 'taxi-features', args: { input: { type: 'path' }, query: { type: 'string' }, places: { type: 'string' } } },
  (job, args) => {
    const { landmarks, boroughs }: Places = JSON.parse(args.places);
    const point = ['double', 'double'] as const;
    const flags = landmarks.map(([name, box]) => [
      `in_${name}`,
      udf({ args: point, returns: 'int' }, (x, y) => Number(holds(box, x, y))),
    ]);
    const borough = udf(
      { args: point, returns: 'string' },
      (x, y) => boroughs.find((place) => holds(place[1], x, y))?.[0] ?? 'others',
    );
    const functions = { distance, borough, ...Object.fromEntries(flags) };

    const trips = job.source('trips', { path: args.input });
    const features = job.transform('featurize', { trips }, ({ trips }, ctx) =>
      ctx.sql(args.query, { trips }, { dialect: 'spark', functions }),
    );
    job.sink('features', features, { path: 'features' });
  },
);
