import { invalidArgument, quoted } from '../../transforms/errors.js';

/** Names go into paths and into the names of AWS resources. */
export function checkDefinitionName(what: string, name: string): string {
  if (typeof name === 'string' && /^[A-Za-z0-9][\w-]{0,63}$/.test(name)) return name;
  throw invalidArgument(
    `A ${what} cannot be called ${quoted(String(name))}`,
    'Give it a name of up to 64 letters, digits, - and _.',
  );
}
