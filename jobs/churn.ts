import { defineCrawler, defineWorkflow } from 'mastic';
import features from './churn-features.js';
import sample, { SAMPLE_LOG } from './churn-sample.js';
import score from './churn-score.js';
import train from './churn-train.js';
import { COMMON_ARGS, locationOf } from './support/input.js';

export default defineWorkflow(
  {
    name: 'churn',
    description: "Crawls a music service's event log, trains a model of who will downgrade, and scores every user.",
    args: COMMON_ARGS,
    triggers: [{ schedule: 'cron(0 3 * * ? *)' }],
  },
  (workflow, { input, seed }) => {
    const log = input ?? SAMPLE_LOG;
    const written = input === undefined ? [workflow.job(sample, { args: { seed } })] : [];
    const crawler = defineCrawler({ name: 'churn-crawl', path: log, database: 'churn', tableDepth: 0 });
    const crawled = 'path' in locationOf(log) ? [workflow.crawler(crawler, { after: written })] : [];

    const featurized = workflow.job(features, { after: crawled, args: { input: log, crawler: crawled[0]?.name } });
    const trained = workflow.job(train, { after: [featurized], args: { input: 'churn_results.features', seed } });
    workflow.job(score, { after: [trained], args: { input: 'churn_results.features' } });
  },
);
