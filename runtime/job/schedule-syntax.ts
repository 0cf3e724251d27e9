import { invalidArgument, quoted } from '../../transforms/errors.js';

export interface CronField {
  readonly name: string;
  readonly lowest: number;
  readonly highest: number;
  /** Names for the values, from the lowest up. */
  readonly words?: readonly string[];
  /** Forms that stand alone. The first group, if it matched, is a value. */
  readonly special?: RegExp;
}

export const CRON_FIELDS: readonly CronField[] = [
  { name: 'minute', lowest: 0, highest: 59 },
  { name: 'hour', lowest: 0, highest: 23 },
  { name: 'day', lowest: 1, highest: 31, special: /^(?:\?|LW?|(\d+)W)$/ },
  { name: 'month', lowest: 1, highest: 12, words: 'JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC'.split(' ') },
  {
    name: 'weekday',
    lowest: 1,
    highest: 7,
    words: 'SUN MON TUE WED THU FRI SAT'.split(' '),
    special: /^(?:\?|L|(\w+?)(?:L|#[1-5]))$/,
  },
  { name: 'year', lowest: 1970, highest: 2199 },
];

/** Refuses what EventBridge Scheduler would, long before a deployment does. */
export function checkSchedule(schedule: string): void {
  const refuse = (hint: string): never => {
    throw invalidArgument(`${quoted(String(schedule))} is not a schedule`, hint);
  };
  if (typeof schedule === 'string' && /^rate\([1-9]\d* (minute|hour|day)s?\)$/.test(schedule)) return;
  const fields = /^cron\((.*)\)$/.exec(schedule)?.[1].toUpperCase().split(' ') ?? [];
  if (fields.length !== CRON_FIELDS.length)
    refuse('Write cron(minute hour day month weekday year), as in cron(0 3 * * ? *), or rate(N minutes|hours|days).');
  for (const [index, field] of CRON_FIELDS.entries()) {
    if (isValid(field, fields[index])) continue;
    const words = field.words ? `, or ${field.words[0]} to ${field.words.at(-1)}` : '';
    refuse(`Its ${field.name} is ${quoted(fields[index])}. Use ${field.lowest} to ${field.highest}${words}.`);
  }
  if ((fields[2] === '?') === (fields[4] === '?'))
    refuse('Exactly one of the day and the weekday must be "?", as in cron(0 3 * * ? *) or cron(0 3 ? * MON *).');
}

function isValid({ lowest, highest, words = [], special }: CronField, text: string): boolean {
  const isValue = (value: string | undefined): boolean =>
    value === undefined || words.includes(value) || (Number(value) >= lowest && Number(value) <= highest);
  const alone = special?.exec(text);
  if (alone) return isValue(alone[1]);
  return text.split(',').every((part) => {
    const range = /^(?:\*|(\w+)(?:-(\w+))?)(?:\/0*[1-9]\d*)?$/.exec(part);
    return range !== null && isValue(range[1]) && isValue(range[2]);
  });
}
