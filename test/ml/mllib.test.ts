import { readFileSync } from 'node:fs';
import * as ml from 'mastic/ml';
import { describe, expect, it } from 'vitest';
import { COEFFICIENTS, FEATURES, HELD_OUT, METRICS, TABLES, VOCABULARIES } from './mllib/cases.js';
import { columnOf, expectClose, plain, sharedContext } from './support.js';

const { ctx } = await sharedContext();
const tables = Object.fromEntries(
  Object.entries(TABLES).map(([name, { schema, rows }]) => [name, ctx.fromRows(rows, { schema })]),
);
const classes = { ...ml };
const make = ([name, params]) => new classes[name](params);
const trained = (stages, table) => new ml.Pipeline(stages.map(make)).fit(tables[table]);

function replay(title, file, cases, check) {
  const { answers } = JSON.parse(readFileSync(new URL(`recorded/${file}.json`, import.meta.url), 'utf8'));
  describe(title, () => {
    for (const [name, own] of Object.entries(cases)) {
      it(name, () => {
        expect(answers[name], 'Run npm run record:mllib').toBeDefined();
        return check(own, answers[name]);
      });
    }
  });
}

replay('feature stages agree with MLlib', 'features', FEATURES, async ({ stages, on }, expected) => {
  const values = await columnOf((await trained(stages, 'small')).transform(tables[on]));
  // MLlib stores each result of MinMaxScaler in whichever form is smaller.
  const entries = (value) =>
    value.indices ? ml.Vector.sparse(value.size, value.indices, value.values).toArray() : plain(value);
  if (stages.at(-1)[0] === 'MinMaxScaler') expectClose(values.map(entries), expected.map(entries), 1e-9);
  else expectClose(plain(values), expected, 1e-9);
});

replay('CountVectorizer agrees with MLlib', 'vocabularies', VOCABULARIES, async ({ stages }, expected) => {
  const model = await trained(stages, 'small');
  const { vocabulary } = model.stages.at(-1);
  const vectors = await columnOf(model.transform(tables.small));
  const byTerm = ({ indices, values }) => Object.fromEntries(indices.map((slot, at) => [vocabulary[slot], values[at]]));
  expect(vectors.slice(0, 10).map(byTerm)).toEqual(expected);
});

replay('evaluators agree with MLlib', 'metrics', METRICS, async ({ evaluator }, expected) => {
  const scored = new ml.VectorAssembler({ inputCols: ['p0', 'p1', 'p2'], outputCol: 'probability' }).transform(
    tables.scored,
  );
  expectClose(await make(evaluator).evaluate(scored), expected, 1e-9);
});

replay('coefficients agree with MLlib', 'coefficients', COEFFICIENTS, async ({ stages, on }, expected) => {
  const model = await trained(stages, on);
  const last = model.stages.at(-1);
  const weights = (last.theta ?? last.coefficientMatrix ?? [last.coefficients]).map((vector) => vector.toArray());
  const offsets = (last.pi ?? last.interceptVector)?.toArray() ?? [last.intercept];
  const probability = last.theta && (await columnOf(model.transform(tables[on]), 'probability'))[0].toArray();
  const differences = [weights, offsets, probability ?? []]
    .flat(2)
    .map((value, at) => value - Object.values(expected).flat(2)[at]);
  expect(differences).toHaveLength(Object.values(expected).flat(2).length);
  expect(
    Math.max(...differences.map(Math.abs)),
    JSON.stringify({ weights, offsets, probability, expected }),
  ).toBeLessThan(1e-3);
});

replay(
  'learners do as well as MLlib',
  'held-out',
  HELD_OUT,
  async ({ stages, on, test, evaluator, seeds = [undefined] }, expected) => {
    const judge = make(evaluator);
    const [name, params] = stages.at(-1);
    let metric = 0;
    for (const seed of seeds) {
      const model = await trained(stages.with(-1, [name, seed ? { ...params, seed } : params]), on);
      metric += (await judge.evaluate(model.transform(tables[test]))) / seeds.length;
    }
    if (judge.isLargerBetter) expect(metric).toBeGreaterThanOrEqual(expected - 0.005);
    else expect(metric).toBeLessThanOrEqual(expected * 1.02);
  },
);
