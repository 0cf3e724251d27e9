import { Cron } from 'croner';
import { CRON_FIELDS, type CronField } from '../job/schedule-syntax.js';
import type { ScheduleTrigger } from '../job/triggers.js';

const DAY_MS = 86_400_000;
const UNIT_MS: Readonly<Record<string, number>> = { minute: 60_000, hour: 3_600_000, day: DAY_MS };

/** The period of a `rate(…)`, in milliseconds. Undefined for a `cron(…)`. */
export function periodOf(schedule: string): number | undefined {
  const rate = /^rate\((\d+) (minute|hour|day)/.exec(schedule);
  return rate ? Number(rate[1]) * UNIT_MS[rate[2]] : undefined;
}

/**
 * The first time after `after` that a `cron(…)` names, if there is one. As in EventBridge Scheduler, a time that summer
 * time skips does not come, and one that it repeats comes once.
 */
export function nextCronTime({ schedule, timeZone = 'UTC' }: ScheduleTrigger, after: number): number | undefined {
  const fields = schedule.slice('cron('.length, -1).toUpperCase().split(' ');
  const pattern = ['0', ...fields.map((text, at) => forCroner(CRON_FIELDS[at], text))].join(' ');
  // Croner is given the wall clock as if it were UTC, since its own rules for summer time differ.
  const cron = new Cron(pattern, { utcOffset: 0, alternativeWeekdays: true });
  const wallClockAt = wallClock(timeZone);
  for (let wall = cron.nextRun(new Date(wallClockAt(after))); wall; wall = cron.nextRun(wall)) {
    const shown = wall.getTime();
    const offsets = [shown - DAY_MS, shown + DAY_MS].map((near) => wallClockAt(near) - near);
    const first = Math.min(...offsets.map((offset) => shown - offset).filter((time) => wallClockAt(time) === shown));
    if (Number.isFinite(first) && first > after) return first;
  }
  return undefined;
}

/** Spells out each value, since croner takes neither `5/20` nor a range that wraps, such as `22-2`. */
function forCroner({ name, lowest, highest, words = [], special }: CronField, text: string): string {
  if (text === '?' || text === '*') return '*';
  if (special?.test(text)) return name === 'weekday' && text === 'L' ? String(highest) : text;
  const size = highest - lowest + 1;
  const numberOf = (value: string): number => (words.includes(value) ? lowest + words.indexOf(value) : Number(value));
  const values = text.split(',').flatMap((part) => {
    const [range, step] = part.split('/');
    const [from, to = step === undefined ? from : highest] =
      range === '*' ? [lowest, highest] : range.split('-').map(numberOf);
    const all = Array.from(
      { length: ((to - from + size) % size) + 1 },
      (_, at) => lowest + ((from - lowest + at) % size),
    );
    return all.filter((_, at) => at % Number(step ?? 1) === 0);
  });
  return values.join(',');
}

/** What a zone's clocks show at a time, to the second, as if that were UTC. */
function wallClock(timeZone: string): (time: number) => number {
  const format = new Intl.DateTimeFormat('en-US', {
    timeZone,
    hourCycle: 'h23',
    year: 'numeric',
    month: 'numeric',
    day: 'numeric',
    hour: 'numeric',
    minute: 'numeric',
    second: 'numeric',
  });
  return (time) => {
    const parts = Object.fromEntries(format.formatToParts(time).map(({ type, value }) => [type, Number(value)]));
    return Date.UTC(parts.year, parts.month - 1, parts.day, parts.hour, parts.minute, parts.second);
  };
}
