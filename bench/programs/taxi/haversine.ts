import { udf } from 'mastic';

const RADIANS = Math.PI / 180;

export const distance = udf({ args: ['double', 'double', 'double', 'double'], returns: 'double' }, (x1, y1, x2, y2) => {
  if (x1 === null || y1 === null || x2 === null || y2 === null) return null;
  const chord =
    Math.sin(((y2 - y1) * RADIANS) / 2) ** 2 +
    Math.cos(y1 * RADIANS) * Math.cos(y2 * RADIANS) * Math.sin(((x2 - x1) * RADIANS) / 2) ** 2;
  return 0.6213712 * 12_742 * Math.asin(Math.sqrt(chord));
});
