import type { Sample } from '../support/input.js';
import { Random, sigmoid } from './random.js';

const SCHOOL_YEARS = { '11th': 7, 'HS-grad': 9, 'Some-college': 10, Bachelors: 13, Masters: 14, Doctorate: 16 };
const PAY = {
  'Exec-managerial': 0.9,
  'Prof-specialty': 0.7,
  Sales: 0.2,
  'Craft-repair': 0,
  'Adm-clerical': -0.2,
  'Other-service': -1.1,
};

/** People with the columns of the Adult census table, and made-up incomes. */
export const ADULTS: Sample = {
  schema:
    'age int, workclass string, fnlwgt int, education string, `education.num` int, `marital.status` string, ' +
    'occupation string, relationship string, race string, sex string, `capital.gain` int, `capital.loss` int, ' +
    '`hours.per.week` int, `native.country` string, income string',
  *rows(seed) {
    const random = new Random(seed);
    for (let count = 0; count < 4000; count++) {
      const [age, sex] = [random.integer(17, 45) + random.integer(0, 25), random.weighted({ Male: 2, Female: 1 })];
      const education = random.weighted({
        '11th': 12,
        'HS-grad': 33,
        'Some-college': 29,
        Bachelors: 17,
        Masters: 6,
        Doctorate: 3,
      });
      const occupation = random.pick(Object.keys(PAY) as (keyof typeof PAY)[]);
      const isMarried = random.chance(Math.min(0.6, (age - 17) / 30));
      const gain = random.chance(0.08) ? Math.round(Math.exp(random.normal(8.7, 0.8))) : 0;
      const hours = Math.max(1, Math.round(random.normal(40, 11)));
      const odds =
        0.35 * (SCHOOL_YEARS[education] - 10) +
        PAY[occupation] +
        (isMarried ? 2.4 : 0) +
        (gain > 7000 ? 4 : 0) +
        0.035 * (hours - 40) -
        ((age - 50) / 16) ** 2 -
        2.3;
      yield {
        age,
        workclass: random.weighted({ Private: 70, 'Self-emp-not-inc': 11, 'Local-gov': 7, 'State-gov': 6, '?': 6 }),
        fnlwgt: random.integer(20_000, 400_000),
        education,
        'education.num': SCHOOL_YEARS[education],
        'marital.status': isMarried
          ? 'Married-civ-spouse'
          : random.weighted({ 'Never-married': 6, Divorced: 3, Widowed: 1 }),
        occupation,
        relationship: isMarried
          ? sex === 'Male'
            ? 'Husband'
            : 'Wife'
          : random.pick(['Not-in-family', 'Own-child', 'Unmarried']),
        race: random.weighted({ White: 85, Black: 10, 'Asian-Pac-Islander': 3, Other: 2 }),
        sex,
        'capital.gain': gain,
        'capital.loss': random.chance(0.05) ? random.integer(1000, 2500) : 0,
        'hours.per.week': hours,
        'native.country': random.weighted({ 'United-States': 90, Mexico: 4, Canada: 2, India: 2, '?': 2 }),
        income: random.chance(sigmoid(odds)) ? '>50K' : '<=50K',
      };
    }
  },
};
