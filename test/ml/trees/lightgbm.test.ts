import { readFileSync } from 'node:fs';
import { createContext } from 'mastic';
import { BoostedTreesClassifier, BoostedTreesRegressor, Pipeline, StringIndexer, VectorAssembler } from 'mastic/ml';
import { afterAll, expect, it } from 'vitest';

const { columns, cases } = JSON.parse(readFileSync(new URL('recorded/lightgbm.json', import.meta.url), 'utf8'));
const ctx = await createContext();
afterAll(() => ctx.close());
const frame = ctx.fromRows(
  columns.a.map((_, id) => {
    const { kind, ...numbers } = Object.fromEntries(Object.keys(columns).map((name) => [name, columns[name][id]]));
    return { id, kind: `kind ${kind}`, ...numbers };
  }),
);

it.each(cases)('grows the trees that LightGBM grows: $name', async ({ features, params, predictions, importances }) => {
  const Booster = params.labelCol === 'amount' ? BoostedTreesRegressor : BoostedTreesClassifier;
  const model = await new Pipeline([
    new StringIndexer({ inputCol: 'kind', outputCol: 'kindIndex' }),
    new VectorAssembler({
      inputCols: features.map((name) => name.replace('kind', 'kindIndex')),
      outputCol: 'features',
      handleInvalid: 'keep',
    }),
    new Booster(params),
  ]).fit(frame);
  const rows = (await model.transform(frame).collect()).sort((a, b) => a.id - b.id).slice(0, predictions.length);
  const ours = rows.flatMap(
    ({ prediction, probability }) => probability?.values.slice(params.labelCol === 'two' ? 1 : 0) ?? prediction,
  );
  expect(ours).toEqual(predictions.flat().map((value) => expect.closeTo(value, 6)));
  for (const { name, importance } of model.stages[2].featureImportances)
    expect(importance).toBeCloseTo(importances[name], 6);
});
