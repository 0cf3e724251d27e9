import type { Sample } from '../support/input.js';
import { Random, rounded, sigmoid } from './random.js';

const PLANS = { basic: { fee: 12, risk: 0.7 }, plus: { fee: 25, risk: 0 }, pro: { fee: 60, risk: -0.8 } };

/** Subscribers, some of whom left. It has an id, a timestamp, gaps, and effects that no straight line can follow. */
export const CUSTOMERS: Sample = {
  schema:
    'customer_id string, signed_up timestamp, plan string, region string, age int, monthly_fee double, ' +
    'logins_last_month int, support_tickets int, auto_pay boolean, churned string',
  *rows(seed) {
    const random = new Random(seed);
    for (let id = 1; id <= 5000; id++) {
      const plan = random.weighted({ basic: 5, plus: 3, pro: 2 });
      const [days, age, autoPay] = [random.uniform() * 1400, random.integer(18, 75), random.chance(0.55)];
      const [logins, tickets] = [
        Math.floor(Math.exp(random.normal(2, 0.9))),
        Math.floor(Math.exp(random.normal(0, 0.8))),
      ];
      const risk =
        PLANS[plan].risk -
        days / 900 +
        (logins < 4 ? 2 : 0) +
        (autoPay ? -1.2 : 0.7 * tickets) +
        ((age - 45) / 20) ** 2;
      yield {
        customer_id: `C${100_000 + id}`,
        signed_up: new Date(Date.UTC(2025, 0, 1) - Math.floor(days * 86_400) * 1000),
        plan,
        region: random.chance(0.03) ? null : random.pick(['north', 'south', 'east', 'west']),
        age: random.chance(0.06) ? null : age,
        monthly_fee: rounded(PLANS[plan].fee * (0.9 + 0.3 * random.uniform()), 2),
        logins_last_month: logins,
        support_tickets: tickets,
        auto_pay: autoPay,
        churned: random.chance(sigmoid(1.4 * risk - 2.6)) ? 'yes' : 'no',
      };
    }
  },
};
