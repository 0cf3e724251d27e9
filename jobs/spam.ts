import { col, defineJob, MasticError } from 'mastic';
import * as F from 'mastic/functions';
import {
  BinaryClassificationEvaluator,
  HashingTF,
  IDF,
  LogisticRegression,
  NaiveBayes,
  Pipeline,
  RegexTokenizer,
  vectorToArray,
} from 'mastic/ml';
import { MESSAGES } from './samples/messages.js';
import { COMMON_ARGS, inputOrSample } from './support/input.js';

const vectorizing = new Pipeline([
  new RegexTokenizer({ inputCol: 'message', outputCol: 'words', pattern: '\\W+' }),
  new HashingTF({ inputCol: 'words', outputCol: 'counts' }),
  new IDF({ inputCol: 'counts', outputCol: 'features' }),
]);

export default defineJob(
  {
    name: 'spam',
    description: 'Tells spam from other messages by their words. The input has the label, then the message.',
    args: COMMON_ARGS,
    access: { write: { models: ['spam'] } },
  },
  (job, { input, seed }) => {
    const raw = inputOrSample(job, 'messages', { input, seed }, MESSAGES);

    const trained = job.transform('train', { raw }, async ({ raw }, ctx) => {
      const [kind, text] = (await raw.schema()).map(({ name }) => col(name));
      if (!text) {
        const hint = 'Give two: the label, then the message.';
        throw new MasticError({ code: 'INVALID_ARGUMENT', message: 'The input has only one column', hint });
      }
      const label = F.lower(kind.cast('string')).isin('spam', '1', 'true').cast('double');
      const messages = raw.select(label.as('label'), text.as('message')).dropna({ subset: ['label'] });
      const [train, test] = messages.randomSplit([0.8, 0.2], { seed });

      const vectorizer = await vectorizing.fit(train);
      const logistic = await new Pipeline([vectorizer, new LogisticRegression({ regParam: 0.01 })]).fit(train);
      // Smoothing is added to each of 262,144 slots, so the default of 1 would drown the words.
      const bayes = await new Pipeline([vectorizer, new NaiveBayes({ smoothing: 0.01 })]).fit(train);
      const evaluator = new BinaryClassificationEvaluator();
      ctx.metric('auc.logistic', await evaluator.evaluate(logistic.transform(test)));
      ctx.metric('auc.bayes', await evaluator.evaluate(bayes.transform(test)));
      await ctx.models.save('spam', logistic);
      await ctx.report.histogram(messages, {
        x: F.length('message').as('characters'),
        by: 'label',
        title: 'Length of messages',
      });
      await ctx.report.model({ logistic, bayes }, test);

      const score = vectorToArray('probability').getItem(1).as('score');
      return {
        features: vectorizer.transform(messages).select('label', 'message', 'features'),
        predictions: logistic.transform(test).select('label', 'message', 'prediction', score),
      };
    });

    const features = trained.select('features');
    job.sink('features', features, { path: 'spam/features', mode: 'overwrite' });
    job.sink('libsvm', features, { path: 'spam/libsvm', format: 'libsvm', mode: 'overwrite' });
    job.sink('predictions', trained.select('predictions'), { path: 'spam/predictions', mode: 'overwrite' });
  },
);
