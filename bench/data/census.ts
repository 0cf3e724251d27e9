import type { Bench } from '../harness/bench.js';
import { normal, rowNumbers, uniform } from './random.js';

/** The Adult census table's text columns, and how many values each has. With six numbers they make 100 features. */
const CATEGORIES = {
  workclass: 9,
  education: 16,
  marital: 7,
  occupation: 15,
  relationship: 6,
  race: 5,
  sex: 2,
  country: 42,
};

/** A CSV file in the shape of the Adult census table. `held_out` marks 30%, so that all contenders test on the same rows. */
export function census(bench: Bench, rowCount: number): Promise<string> {
  const names = Object.keys(CATEGORIES);
  const codes = Object.entries(CATEGORIES).map(
    ([name, count]) => `floor(${count} * pow(${uniform(name)}, 2.5))::INT AS ${name}`,
  );
  const sometimes = (name: string, share: number, mean: number): string =>
    `CASE WHEN ${uniform(name)} < ${share} THEN round(${mean} * exp(0.7 * ${normal(name)})) ELSE 0 END::INT AS ${name}`;
  return bench.file(
    'census.csv',
    `WITH people AS (
       SELECT i, ${codes.join(', ')}, (17 + 60 * pow(${uniform('age')}, 1.5))::INT AS age, (2e4 + 4e5 * ${uniform('weight')})::INT AS fnlwgt,
              greatest(1, 40 + 11 * ${normal('hours')})::INT AS hours, ${sometimes('gain', 0.08, 6000)}, ${sometimes('loss', 0.05, 1500)}
       FROM ${rowNumbers(rowCount)})
     SELECT ${names.map((name) => `'${name}-' || ${name} AS ${name}`).join(', ')}, age, fnlwgt, hours, gain, loss, 1 + (education * 7 + 8) % 16 AS years,
            (${uniform('label')} < 1 / (1 + exp(2.6 - 2.4 * (marital = 0)::INT - 0.3 * (years - 9) - 0.7 * sin(occupation) - 4 * (gain > 7000)::INT
                                               - 0.035 * (hours - 40) + pow((age - 50) / 22, 2))))::INT AS label,
            ${uniform('split')} < 0.3 AS held_out
     FROM people`,
  );
}
