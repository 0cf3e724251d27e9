import { Random } from './random.js';

const MEMBERS = 200;
const CHAMBERS = [
  { id: 'upper', name: 'Upper House', seats: 50 },
  { id: 'lower', name: 'Lower House', seats: 150 },
];

/** A made-up legislature in Popolo's shape. Its members are numbered, not named. */
export function legislature(seed: number): Record<'persons' | 'memberships' | 'organizations', object[]> {
  const random = new Random(seed);
  const some = <T>(most: number, make: (index: number) => T): T[] =>
    Array.from({ length: random.integer(0, most) }, (_, index) => make(index));
  const persons = Array.from({ length: MEMBERS }, (_, number) => ({
    id: `member/${number}`,
    name: `Member ${number}`,
    birth_date: `${random.integer(1940, 1990)}-0${random.integer(1, 9)}-${random.integer(10, 28)}`,
    identifiers: some(3, (index) => ({ scheme: `register-${index}`, identifier: String(random.integer(1000, 9999)) })),
    links: some(2, (index) => ({ note: `page ${index}`, url: `https://example.org/members/${number}/${index}` })),
  }));
  const memberships = persons.flatMap(({ id }) => {
    const chamber = CHAMBERS[random.chance(0.25) ? 0 : 1];
    return some(5, (term) => ({
      person_id: id,
      organization_id: chamber.id,
      role: 'member',
      legislative_period_id: `term/${term + 1}`,
    }));
  });
  return { persons, memberships, organizations: CHAMBERS };
}
