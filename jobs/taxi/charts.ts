import { col, type DynamicFrame, type Report } from 'mastic';

const PERIODS = { year: 'year', month: 'month', weekday: 'weekday (Sunday is 1)', hour: 'hour' };

/** Fares, passengers, times and places. */
export async function drawTrips(report: Report, trips: DynamicFrame): Promise<void> {
  const x = col('fare_amount').as('fare ($)');
  const jfk = trips.filter(col('pickup_jfk').eq(1).or(col('dropoff_jfk').eq(1)));
  await report.histogram(trips, { x, title: 'Fares' });
  await report.histogram(jfk, { x, title: 'Fares to and from JFK' });
  await report.histogram(trips, { x, by: 'pickup_borough', title: 'Fares by borough' });
  await report.map(trips, {
    latitude: 'pickup_latitude',
    longitude: 'pickup_longitude',
    by: 'pickup_borough',
    title: 'Pickups',
  });
  await report.histogram(trips, { x: col('passenger_count').as('passengers'), title: 'Passengers' });
  for (const [name, label] of Object.entries(PERIODS))
    await report.bar(trips, { x: col(name).as(label), title: `Trips per ${name}` });
}
