import { type Bench, sqlText } from '../harness/bench.js';
import type { Answer } from '../harness/case.js';
import { normal, rowNumbers, uniform } from './random.js';

const FEATURES = Array.from({ length: 28 }, (_, feature) => `x${feature}`);

/** Bell-shaped, skewed, flat and three-valued features, as in the HIGGS data that boosting is usually timed on. */
function featureSql(name: string, position: number): string {
  if (position % 7 === 6) return `floor(3 * ${uniform(name)})`;
  if (position % 3 === 1) return `exp(0.5 * ${normal(name)})`;
  return position % 3 === 2 ? `(3.5 * ${uniform(name)} - 1.75)` : normal(name);
}

const LOG_ODDS = `0.9 * x0 * x3 + sin(2 * x2) + 0.8 * ln(x1 * x4) + 0.5 * x5 * x5 - 0.4 * x6 + 0.7 * abs(x8 - x9)
  - 0.5 * x7 * x11 + 0.6 * (x12 > 0.5 AND x10 < 1)::INT + 0.3 * x14 - 0.25 * x15 + 0.2 * x16 + 0.15 * x13 * x17 - 1.3`;

/** A Parquet file of `id`, 28 features and a label of 0 or 1. Files with different `first` rows share none. */
export function collisions(bench: Bench, rowCount: number, first = 0): Promise<string> {
  const features = FEATURES.map((name, position) => `${featureSql(name, position)} AS ${name}`);
  return bench.file(
    'collisions.parquet',
    `SELECT i AS id, * EXCLUDE (i), (${uniform('label')} < 1 / (1 + exp(-(${LOG_ODDS}))))::INT AS label
     FROM (SELECT i, ${features.join(', ')} FROM ${rowNumbers(rowCount, first)})`,
  );
}

/** The count and the exact AUC of the `label` and `score` in a folder of Parquet files. */
export function judgeScores(bench: Bench, folder: string): Promise<Answer> {
  return bench.sql(`
    SELECT sum(positives + negatives) AS rows,
           sum(positives * (below - negatives / 2)) / sum(positives) / sum(negatives) AS auc
    FROM (SELECT sum(label) AS positives, sum(1 - label) AS negatives, sum(negatives) OVER (ORDER BY score) AS below
          FROM read_parquet(${sqlText(`${folder}/*.parquet`)}) GROUP BY score)`);
}
