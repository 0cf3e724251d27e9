import { defineCrawler, defineJob, defineWorkflow } from 'mastic';
import { describe, expect, it } from 'vitest';

const jobWith = (trigger: object) =>
  defineJob({ name: 'load', args: { day: { type: 'number' } }, triggers: [trigger as never] }, () => {});

describe('triggers', () => {
  it.each([
    { schedule: 'cron(0 3 * * ? *)' },
    { schedule: 'cron(0/15 8-17 ? jan,JUL MON-FRI 2027-2030)', timeZone: 'Europe/Paris' },
    { schedule: 'cron(0 0 L * ? *)' },
    { schedule: 'cron(0 0 15W * ? *)' },
    { schedule: 'cron(0 0 ? * 2#1 *)' },
    { schedule: 'cron(0 0 ? * FRIL *)' },
    { schedule: 'rate(1 hour)', args: { day: 3 } },
    { newObjects: 'raw/orders', batchWindow: 900 },
    { after: ['clean', { name: 'crawl', state: 'FAILED' }] },
    { after: ['clean', { name: 'clean', state: 'TIMEOUT' }], logical: 'ANY' },
  ])('takes %j', (trigger) => {
    expect(jobWith(trigger).triggers).toEqual([trigger]);
  });

  it.each([
    [{ schedule: '0 3 * * *' }, /cron\(minute hour day month weekday year\)/],
    [{ schedule: 'cron(0 3 * * * *)' }, /Exactly one of the day and the weekday/],
    [{ schedule: 'cron(0 24 * * ? *)' }, /Its hour is "24". Use 0 to 23/],
    [{ schedule: 'cron(0 3 ? * 0 *)' }, /Use 1 to 7, or SUN to SAT/],
    [{ schedule: 'cron(*/0 3 * * ? *)' }, /Its minute/],
    [{ schedule: 'rate(30 seconds)' }, /minutes\|hours\|days/],
    [{ schedule: 'rate(1 day)', timeZone: 'Paris' }, /not a time zone/],
    [{ schedule: 'rate(1 day)', newObjects: 'raw' }, /no option "newObjects"/],
    [{ schedule: 'rate(1 day)', args: { dya: 1 } }, /Did you mean "day"/],
    [{ shedule: 'rate(1 day)' }, /Did you mean "schedule"/],
    [{}, /needs schedule, newObjects or after/],
    [{ newObjects: 'raw/*.csv' }, /Give a folder/],
    [{ newObjects: 'raw', batchWindow: 901 }, /1 to 900 seconds/],
    [{ after: 'clean' }, /must list/],
    [{ after: ['load'] }, /cannot run after itself/],
    [{ after: [{ name: 'clean', state: 'DONE' }] }, /SUCCEEDED, FAILED, STOPPED, TIMEOUT/],
    [{ after: ['clean', { name: 'clean', state: 'FAILED' }] }, /two ways at once/],
  ])('refuses %j', async (trigger, words) => {
    const error = await Promise.resolve(trigger)
      .then(jobWith)
      .catch((thrown) => thrown);
    expect(`${error.message}. ${error.hint}`).toMatch(words);
  });

  it('are checked on workflows and crawlers too', () => {
    const triggers = [{ schedule: 'nightly' }];
    expect(() => defineWorkflow({ name: 'all', triggers }, () => {})).toThrow(/not a schedule/);
    expect(() => defineCrawler({ name: 'raw', path: 'raw', database: 'shop', triggers })).toThrow(/not a schedule/);
  });
});
