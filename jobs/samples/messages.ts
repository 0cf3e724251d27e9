import type { Sample } from '../support/input.js';
import { Random } from './random.js';

const words = (text: string): string[] => text.split(' ');
const COMMON = words('you to the a and now for your is on call at today we have this just get it in of me text can');
const EVERYDAY = words(
  'home later lunch sorry meet tonight thanks running late train mum class coffee tomorrow film tired dinner bus work',
);
const OFFERS = words(
  'free winner prize claim urgent cash voucher reply stop offer selected guaranteed bonus entry mobile £500 150p',
);

/** Short messages. Each kind borrows some of the other's words, so that no one word gives the answer. */
export const MESSAGES: Sample = {
  schema: 'label string, message string',
  *rows(seed) {
    const random = new Random(seed);
    for (let count = 0; count < 3000; count++) {
      const isSpam = random.chance(0.14);
      const word = (): string =>
        random.pick(random.chance(0.6) ? COMMON : random.chance(isSpam ? 0.8 : 0.1) ? OFFERS : EVERYDAY);
      const text = Array.from({ length: random.integer(4, 22) }, word).join(' ');
      yield {
        label: isSpam ? 'spam' : 'ham',
        message: `${text[0].toUpperCase()}${text.slice(1)}${random.pick(['.', '!', '?', ''])}`,
      };
    }
  },
};
