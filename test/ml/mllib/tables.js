// The seeded tables that MLlib and Mastic are both given. Each has a `schema` and `rows`.
import { Random, rounded, sigmoid } from '#dist/jobs/samples/random.js';

const SENTENCES = [
  'The quick brown fox jumps over the lazy dog',
  "I don't think that a glue job is quick",
  '  Leading and trailing\tspaces  ',
  'Café é naïve 日本語 😀 text',
  'one,two;;three, four,',
  'a a a glue glue é',
  '',
  'non\u00a0breaking space',
  'THE END of the Story',
  'dog dog dog fox',
];

function table(schema, seed, count, row) {
  const random = new Random(seed);
  return { schema, rows: Array.from({ length: count }, (_, id) => ({ id, ...row(random, id) })) };
}

const small = table(
  'id int, colour string, size int, ratio double, x double, y double, gappy double, fixed double, rare double, text string',
  1,
  30,
  (random, id) => ({
    colour: ['red', 'green', 'blue', 'Amber', 'red', 'blue', 'zinc', 'red', 'green', 'teal'][id % 10],
    size: random.integer(0, 4),
    ratio: random.pick([0.5, 2, 1e10, -1e-4]),
    x: rounded(random.normal(5, 3), 3),
    y: rounded(random.normal(1e6, 10), 2),
    gappy: id % 4 === 0 ? null : random.integer(-1, 6),
    fixed: 7,
    rare: random.chance(0.2) ? random.integer(-3, 9) : 0,
    text: SENTENCES[id % SENTENCES.length],
  }),
);

const unseen = {
  ...small,
  rows: small.rows.map((row) => ({
    ...row,
    colour: row.id % 7 ? row.colour : row.id % 2 ? null : 'plum',
    size: row.size + (row.id % 2),
  })),
};

const LEARNING =
  'id int, a double, b double, c double, d double, e double, fixed double, kind string, two double, three double, y double, w double';
function learningRow(random) {
  const [a, b, c, noise] = [random.normal(), random.normal(), random.uniform(), random.normal()];
  const kind = random.integer(0, 5);
  const signal = 1.2 * a - b + 2 * (c > 0.6) + a * b * 0.7 + [0, 1.5, -1, 0.5, -1.5, 1][kind] - 1;
  const scores = [signal + random.normal(), 1.5 * b + random.normal(), random.normal() - a];
  return {
    a: rounded(a, 4),
    b: rounded(50 + 10 * b, 3),
    c: rounded(c, 4),
    d: rounded(0.6 * a + 0.8 * noise, 4),
    e: random.chance(0.2) ? random.integer(1, 5) : 0,
    fixed: 3,
    kind: 'uvwxyz'[kind],
    two: Number(random.chance(sigmoid(1.5 * signal))),
    three: scores.indexOf(Math.max(...scores)),
    y: rounded(20 + 4 * signal + random.normal(0, 2) + (random.chance(0.01) ? 30 : 0), 3),
    w: random.pick([0.5, 1, 1, 3]),
  };
}

const countsRow = (random) => {
  const three = random.pick([0, 0, 0, 1, 1, 2]);
  const counts = [0, 1, 2, 3].map((at) => random.integer(0, at === three ? 6 : 2));
  return {
    ...Object.fromEntries(
      counts.flatMap((count, at) => [
        [`n${at}`, count],
        [`f${at}`, Number(count > 1)],
      ]),
    ),
    three,
    w: random.pick([0.5, 2]),
  };
};

const blobRow = (random) => {
  const [u, v] = random.pick([
    [1, 9],
    [9, 8],
    [8, 0],
    [-6, 2],
  ]);
  return { u: rounded(random.normal(u, 1.5), 3), v: rounded(random.normal(v, 1.5), 3), w: random.pick([1, 2]) };
};

const scoredRow = (random) => {
  const [two, three, y] = [Number(random.chance(0.3)), random.integer(0, 2), rounded(random.normal(100, 5), 2)];
  const guess = random.chance(0.7) ? three : random.integer(0, 2);
  const [p0, p1, p2] = [0, 1, 2].map((label) => (label === guess ? 0.7 : label === (guess + 1) % 3 ? 0.2 : 0.1));
  return {
    two,
    three,
    y,
    guess,
    p0,
    p1,
    p2,
    score: rounded(two + random.normal(), 1),
    estimate: rounded(y + random.normal(1, 2), 2),
    w: random.pick([0.5, 1, 4]),
  };
};

export const TABLES = {
  small,
  unseen,
  train: table(LEARNING, 2, 6000, learningRow),
  test: table(LEARNING, 3, 6000, learningRow),
  counts: table(
    'id int, n0 double, n1 double, n2 double, n3 double, f0 double, f1 double, f2 double, f3 double, three double, w double',
    4,
    200,
    countsRow,
  ),
  blobs: table('id int, u double, v double, w double', 5, 600, blobRow),
  otherBlobs: table('id int, u double, v double, w double', 6, 600, blobRow),
  scored: table(
    'id int, two double, three double, y double, guess double, p0 double, p1 double, p2 double, score double, estimate double, w double',
    7,
    300,
    scoredRow,
  ),
};
