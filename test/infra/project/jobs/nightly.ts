import { defineCrawler, defineWorkflow } from 'mastic';
import clean from './clean.js';
import { score, train } from './model.js';

const crawlers = ['raw', 'audit'].map((name) => defineCrawler({ name, path: 'raw/orders', database: name }));

export default defineWorkflow({ name: 'nightly', runProperties: { currency: 'EUR' } }, (workflow) => {
  const cleaned = workflow.job(clean, { after: crawlers.map((crawler) => workflow.crawler(crawler)) });
  workflow.job(score, { after: [workflow.job(train, { after: [cleaned] })] });
});
