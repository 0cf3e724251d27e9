import { locate, MasticError, messageOf, type Place } from '../../transforms/errors.js';
import { userLine } from '../../transforms/site.js';
import { portedNameHint } from './ported-names.js';

/** Anything thrown out of the user's code, as an error that says where. */
export function asMasticError(thrown: unknown, place: Place = {}): MasticError {
  const line = userLine((thrown as Error | undefined)?.stack);
  if (thrown instanceof MasticError) return locate(locate(thrown, { line }), place);
  const kind = thrown instanceof Error && thrown.name !== 'Error' ? `${thrown.name}: ` : '';
  const nextStep = portedNameHint(messageOf(thrown)) ?? (line && 'Fix the code at that line.');
  return new MasticError({
    code: 'UNCAUGHT',
    message: `${kind}${messageOf(thrown)}`,
    hint: `${nextStep ? `${nextStep} ` : ''}--debug shows the whole stack.`,
    node: place.node,
    line: line ?? place.line,
    cause: thrown,
  });
}
