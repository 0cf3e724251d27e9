import { type Accumulator, col, type DynamicFrame, udf, Window } from 'mastic';
import * as F from 'mastic/functions';

/** These pages give the label away. */
const TELLTALE_PAGES = ['Cancel', 'Cancellation Confirmation', 'Downgrade'];
const DAY_MILLIS = 86_400_000;
const [EARLIEST, LATEST] = [Date.UTC(2000, 0, 1), Date.UTC(2100, 0, 1)];

const isPage = udf({ name: 'isPage', args: ['string', 'string'], returns: 'int' }, (page, wanted) =>
  Number(page === wanted),
);

const browserOf = udf(
  { name: 'browser', args: ['string'], returns: 'string' },
  (agent) => ['Firefox', 'Chrome', 'Safari', 'Trident'].find((name) => agent?.includes(name)) ?? 'other',
);

/** The events of signed-in users, each with whether its user ever cancelled (`label`) or looked at downgrading. */
export function flagged(events: DynamicFrame, badTimestamps: Accumulator): DynamicFrame {
  const checked = udf({ name: 'checkedTime', args: ['double'], returns: 'double' }, (millis) => {
    if (millis !== null && millis >= EARLIEST && millis < LATEST) return millis;
    badTimestamps.add();
    return null;
  });
  const wholeHistory = Window.partitionBy('userId').rowsBetween(Window.unboundedPreceding, Window.unboundedFollowing);
  return events.filter(col('userId').cast('string').neq('')).withColumns({
    ts: checked('ts'),
    label: F.max(isPage('page', F.lit('Cancellation Confirmation'))).over(wholeHistory),
    downgraded: F.max(isPage('page', F.lit('Downgrade'))).over(wholeHistory),
  });
}

/** A row of numbers for each user. */
export function profiles(events: DynamicFrame): DynamicFrame {
  const totals = events
    .groupBy('userId', 'label', 'downgraded')
    .agg(
      F.count('song').as('songs'),
      F.countDistinct('artist').as('artists'),
      F.countDistinct('sessionId').as('sessions'),
      F.max('ts').sub(F.min('registration')).div(DAY_MILLIS).as('days_registered'),
    );
  const pages = events.filter(col('page').isin(TELLTALE_PAGES).not()).groupBy('userId').pivot('page').count();

  const latest = events
    .groupBy('userId')
    .agg(
      ['gender', 'level', 'userAgent', 'location'].map((name) =>
        F.maxBy(name, F.struct('ts', 'itemInSession')).as(name),
      ),
    );
  const traits = {
    gender: col('gender'),
    level: col('level'),
    browser: browserOf('userAgent'),
    state: F.regexpExtract('location', ', (\\w+)', 1),
  };
  const dummies = Object.entries(traits).map(([name, value]) =>
    latest
      .select('userId', F.concat(F.lit(`${name}=`), F.coalesce(value, F.lit('unknown'))).as('trait'))
      .groupBy('userId')
      .pivot('trait')
      .count(),
  );
  return [pages, ...dummies].reduce((all, part) => all.join(part, 'userId', { how: 'outer' }), totals).fillna(0);
}
