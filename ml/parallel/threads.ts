import { availableParallelism } from 'node:os';
import { invalidArgument, quoted } from '../../transforms/errors.js';

/** How many threads training may use: `MASTIC_THREADS`, or else one for each core. */
export function threadCount(): number {
  const setting = process.env.MASTIC_THREADS;
  if (!setting) return availableParallelism();
  if (!/^[1-9]\d*$/.test(setting)) {
    throw invalidArgument(`MASTIC_THREADS is ${quoted(setting)}`, 'Set it to a whole number from 1, or unset it.');
  }
  return Number(setting);
}

interface TypedArrayClass<T> {
  readonly BYTES_PER_ELEMENT: number;
  readonly prototype: T;
  new (buffer: SharedArrayBuffer): unknown;
}

/** A zeroed typed array that reaches other threads without being copied. */
export function shared<T>(type: TypedArrayClass<T>, length: number): T {
  return new type(new SharedArrayBuffer(length * type.BYTES_PER_ELEMENT)) as T;
}

const LONGEST_TURN_MS = 50;

/** For long loops on the main thread: await the result often, and timers and signals still get their turn. */
export function turnTaker(): () => Promise<void> {
  let turnStart = performance.now();
  return async () => {
    if (performance.now() - turnStart < LONGEST_TURN_MS) return;
    await new Promise(setImmediate);
    turnStart = performance.now();
  };
}
