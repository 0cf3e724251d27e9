import { MasticError } from '../transforms/errors.js';
import type { Location } from './store.js';

export function sourceChanged(location: Location): MasticError {
  return new MasticError({
    code: 'SOURCE_CHANGED',
    message: `${location} was changed or removed while it was being read`,
    hint: 'Run again once whatever writes it has finished.',
    retryable: true,
  });
}

export function notFound(location: Location): MasticError {
  return new MasticError({ code: 'PATH_NOT_FOUND', message: `${location} does not exist`, hint: 'Check the path.' });
}

/** The `code` of a Mastic error or of a system error. */
export function codeOf(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}
