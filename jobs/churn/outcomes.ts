import { col, type DynamicFrame, MasticError } from 'mastic';
import { type Model, vectorToArray } from 'mastic/ml';

/** Fails, in the log's own terms, unless both frames have users with each label. `event` is what makes the label 1. */
export async function checkClasses(train: DynamicFrame, test: DynamicFrame, event: string): Promise<void> {
  for (const [name, users] of Object.entries({ training: train, test })) {
    const [all, positives] = [await users.count(), await users.filter(col('label').eq(1)).count()];
    if (positives > 0 && positives < all) continue;
    throw new MasticError({
      code: 'INVALID_VALUE',
      message: `${positives} of the ${all} ${name} users have ${event}, and a model needs some with and some without`,
      hint: 'Give a longer log.',
    });
  }
}

/** The users with `prediction` and `score`: the probability of churn, or the margin of a model that gives none. */
export async function scored(model: Model, users: DynamicFrame): Promise<DynamicFrame> {
  const rows = model.transform(users);
  const hasProbability = (await rows.schema()).some(({ name }) => name === 'probability');
  return rows.withColumn('score', vectorToArray(hasProbability ? 'probability' : 'rawPrediction').getItem(1));
}
