import { locate, MasticError, messageOf, type Place } from '../../transforms/errors.js';
import { userLine } from '../../transforms/site.js';

/** Anything thrown out of the user's code, as an error that says where. */
export function asMasticError(thrown: unknown, place: Place = {}): MasticError {
  const line = userLine((thrown as Error | undefined)?.stack);
  if (thrown instanceof MasticError) return locate(locate(thrown, { line }), place);
  const kind = thrown instanceof Error && thrown.name !== 'Error' ? `${thrown.name}: ` : '';
  return new MasticError({
    code: 'UNCAUGHT',
    message: `${kind}${messageOf(thrown)}`,
    hint: line ? 'Fix the code at that line. --debug shows the whole stack.' : '--debug shows the whole stack.',
    node: place.node,
    line: line ?? place.line,
    cause: thrown,
  });
}
