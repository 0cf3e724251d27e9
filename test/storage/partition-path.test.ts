import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parsePartitionFolder, partitionFolder } from '#dist/storage/partition-path.js';

describe('partition folder names', () => {
  it.each([
    ['at', '2024-01-05 10:30:00', 'at=2024-01-05 10%3A30%3A00'],
    ['path', 'a/b=c%d', 'path=a%2Fb%3Dc%25d'],
    ['city', 'São Paulo', 'city=São Paulo'],
    ['a=b', 'x\ny', 'a%3Db=x%0Ay'],
    ['k', null, 'k=__HIVE_DEFAULT_PARTITION__'],
    ['k', '', 'k=__HIVE_DEFAULT_PARTITION__'],
  ])('writes %s %j as Spark does', (key, text, folder) => {
    expect(partitionFolder(key, text)).toBe(folder);
  });

  it('reads back any key and value from one visible folder', () => {
    const text = fc.oneof(
      fc.string({ unit: 'binary', minLength: 1 }),
      fc.string({ unit: fc.constantFrom(...'%./=_41C3'), minLength: 1 }),
      fc.constant('__HIVE_DEFAULT_PARTITION__'),
    );
    const property = fc.property(text, fc.option(text), (key, value) => {
      const folder = partitionFolder(key, value);
      expect(folder).toMatch(/^[^./][^/]*$/);
      expect(parsePartitionFolder(folder)).toEqual({ key, text: value });
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it('reads the UTF-8 escapes of other writers, and a bare percent sign', () => {
    expect(parsePartitionFolder('city=S%C3%A3o%20Paulo')?.text).toBe('São Paulo');
    expect(parsePartitionFolder('off=50%')?.text).toBe('50%');
    expect(parsePartitionFolder('2024')).toBeUndefined();
  });
});
