import { invalidArgument, quoted } from '../transforms/errors.js';
import type { JsonObject } from '../transforms/json.js';
import { checkOptionNames } from '../transforms/suggest.js';
import { CRAWL_OPTION_NAMES, type CrawlOptions, checkCrawlOptions } from './crawl-options.js';

export interface CrawlerOptions extends CrawlOptions {
  readonly name: string;
  /** When it runs by itself, as for a job: `[{ schedule: 'cron(0 2 * * ? *)' }]`. */
  readonly triggers?: readonly JsonObject[];
}

/** A named crawl, as plain data. */
export interface CrawlerDefinition {
  readonly kind: 'crawler';
  readonly name: string;
  readonly options: CrawlOptions;
  readonly triggers: readonly JsonObject[];
}

/**
 * Defines a crawler. Export it as a file's default, and run it with `mastic crawl FILE`.
 *
 * @example
 * export default defineCrawler({ name: 'raw', path: 'raw', database: 'shop', exclude: ['**.tmp'] });
 */
export function defineCrawler(settings: CrawlerOptions): CrawlerDefinition {
  checkOptionNames('defineCrawler', settings, ['name', ...CRAWL_OPTION_NAMES, 'triggers']);
  const { name, triggers = [], ...options } = settings;
  if (typeof name !== 'string' || !/^[A-Za-z0-9][\w-]{0,63}$/.test(name)) {
    throw invalidArgument(
      name === undefined ? 'defineCrawler needs a name' : `${quoted(String(name))} cannot be the name of a crawler`,
      'Use up to 64 letters, digits, "-" and "_", as in name: \'raw-orders\'.',
    );
  }
  if (!Array.isArray(triggers) || triggers.some((trigger) => typeof trigger !== 'object' || trigger === null)) {
    throw invalidArgument('triggers must be a list of objects', "For example: [{ schedule: 'cron(0 2 * * ? *)' }].");
  }
  return Object.freeze({ kind: 'crawler', name, options: checkCrawlOptions('defineCrawler', options), triggers });
}

export function isCrawlerDefinition(value: unknown): value is CrawlerDefinition {
  return (value as CrawlerDefinition | null | undefined)?.kind === 'crawler';
}
